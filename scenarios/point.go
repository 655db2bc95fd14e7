package scenarios

import (
	"fmt"
	"slices"

	"beamsim/agents"
	"beamsim/mac"
	"beamsim/radio"
	"beamsim/radio/channel"
	"beamsim/scenarios/internal/keys"
	"beamsim/scenarios/internal/tomltree"
)

// point is one complete set of settings, ready to run.
type point struct {
	settings
	resolved *tomltree.Node
	data     *radio.Dataset
	links    []radio.Link
	config   mac.Config
	notices  []string

	firstPart, parts int
}

// newPoint goes as far as the mistakes allow, so that one pass reports as many as it can.
func newPoint(doc *tomltree.Node, defaultName string, cache *datasets) (*point, keys.Problems) {
	p := &point{}
	p.Defaults()
	p.Name = defaultName
	var problems keys.Problems
	p.resolved, problems = keys.Decode(doc, &p.settings, families)
	for i, a := range p.Agents {
		if entry, ok := p.resolved.Find(fmt.Sprintf("agent[%d]", i)); ok && a.Name == "" {
			entry.Children = slices.Insert(entry.Children, 0, &tomltree.Node{Key: "name", Value: a.name()})
		}
	}
	if !problems.Under("channel") {
		problems = append(problems, keys.Locate(doc, "channel", p.loadLinks(cache))...)
	}
	if problems.Under("array") {
		return p, problems
	}
	p.configure()
	for i := range p.Agents {
		if path := fmt.Sprintf("agent[%d]", i); !problems.Under(path) {
			_, err := p.prepareAgent(i)
			problems = append(problems, keys.Locate(doc, path, err)...)
		}
	}
	return p, problems
}

func (p *point) loadLinks(cache *datasets) (err error) {
	if p.data, err = cache.load(p.Channel.Own); err != nil {
		return err
	}
	p.links, p.notices = p.data.Links, append(p.notices, p.data.Notices...)
	if limit, all := p.Channel.MaxLinks, len(p.links); limit != nil && *limit < all {
		p.links = make([]radio.Link, *limit)
		for i := range p.links {
			p.links[i] = p.data.Links[(2*i+1)*all/(2**limit)]
		}
	}
	return nil
}

func (p *point) configure() {
	a := p.Array
	codebook := radio.NewULA(a.Elements, a.Beams, a.Spacing, radio.Axis(a.OrientationDeg, a.RollDeg))
	p.config = mac.Config{
		Seed:        p.Seed,
		Link:        p.Link,
		Channel:     channel.Setup{Codebook: codebook, TxPowerDBm: a.TxPowerDBm},
		NoiseDB:     p.Channel.NoiseDB,
		Checkpoints: slices.Compact(slices.Sorted(slices.Values(p.Output.Checkpoints))),
		TraceSteps:  p.traces("steps"),
	}
}

// prepareAgent is cheap, and its result holds the policy's tables once used: keep it no longer
// than the point is being run.
func (p *point) prepareAgent(i int) (mac.Agent, error) {
	a := &p.Agents[i]
	env := agents.Env{
		Codebook:   p.config.Channel.Codebook,
		TxPowerDBm: p.config.Channel.TxPowerDBm,
		NoiseDB:    p.config.NoiseDB,
		Horizon:    a.Horizon(p.Link.Decisions(), p.Link.Length()),
	}
	factory, err := a.Own.Prepare(env)
	return mac.Agent{Name: a.name(), Factory: factory, Env: env, Restarts: a.Restarts}, err
}
