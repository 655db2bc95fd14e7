// Package scenarios turns a TOML scenario into a checked plan, and runs the plan in parallel.
package scenarios

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"beamsim/scenarios/internal/keys"
	"beamsim/scenarios/internal/tomltree"
)

// ErrInput marks an error that lies in the user's scenario, arguments or data.
var ErrInput = errors.New("bad input")

type inputError struct{ error }

func (inputError) Is(target error) bool { return target == ErrInput }
func (e inputError) Unwrap() error      { return e.error }

func badInput(err error) error { return inputError{err} }

// Plan is a scenario that has passed every check, with its data loaded.
type Plan struct {
	points   []*point
	resolved *tomltree.Node
	notices  []string
	parts    int
}

// Load reads a scenario, which is a file or the name of an embedded example, and applies sets of
// the form "key=value". Its error lists every mistake found, and is an ErrInput.
func Load(scenario string, sets ...string) (*Plan, error) {
	doc, err := readDocument(scenario)
	if err != nil {
		return nil, badInput(err)
	}
	problems := applySets(doc.root, sets)
	p, more := newPoint(doc.root, doc.name, &datasets{})
	if problems = append(problems, more...); len(problems) > 0 {
		return nil, badInput(problems)
	}
	plan := &Plan{points: []*point{p}, resolved: p.resolved, notices: append(doc.notices, p.notices...)}
	if err := plan.divide(); err != nil {
		return nil, badInput(keys.Locate(doc.root, "", err))
	}
	return plan, nil
}

// Notices returns what the user should know before the run, though it can go ahead.
func (p *Plan) Notices() []string { return slices.Clone(p.notices) }

// Scenario returns the scenario as TOML with every default filled in and every path absolute.
func (p *Plan) Scenario() string { return p.resolved.Document() }

// Describe returns a few lines on what a run of the plan would do.
func (p *Plan) Describe() string {
	first, runs := p.points[0], 0
	for _, pt := range p.points {
		runs += len(pt.links) * pt.Repeats * len(pt.Agents)
	}
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s of %v under the %s protocol\n", first.Name, count(runs, "run"), first.Link.Length(), first.Link.Protocol)
	fmt.Fprintf(&b, "  %s (%s) x %s x %s\n", count(len(first.links), "link"), first.data.Format, count(first.Repeats, "repeat"), count(len(first.Agents), "agent"))
	return b.String()
}

// count returns "1 run" or "1,200 runs".
func count(n int, noun string) string {
	digits := fmt.Sprint(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if n != 1 {
		noun += "s"
	}
	return digits + " " + noun
}
