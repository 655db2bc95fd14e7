package mac

import (
	"fmt"
	"math"

	"beamsim/agents"
	"beamsim/mac/record"
	"beamsim/radio"
	"beamsim/radio/channel"
	"beamsim/sim"
)

// user is what every protocol keeps for one link: its channel, its agent and its score.
type user struct {
	engine      *Engine
	id          record.ID
	channel     *channel.Channel
	agent       *agents.Agent
	finisher    agents.Finisher // nil unless the policy is one
	beams       int
	clairvoyant bool

	serving  int
	switches int64
	// A decision that takes compute time is `thought` until `readyAt`.
	thinking bool
	thought  int
	readyAt  sim.Time

	// The streams leave out the agent's name, so that all agents meet the same luck.
	noise, policyRNG *sim.Stream

	step        int
	checkpoints []int // those still ahead
	score       score
	run         record.Run
	trace       record.Event
	curves      record.Curves
	nextMark    sim.Time     // of the curves' next point
	delivered   func() int64 // bytes so far; nil under ideal
	painter     *painter     // nil unless this run has its portrait taken
	stopwatch   stopwatch
}

func newUser(e *Engine) *user {
	u := &user{
		engine:    e,
		channel:   channel.New(&e.config.Channel),
		agent:     agents.NewAgent(e.agent.Factory, e.agent.Env, e.agent.Restarts),
		beams:     e.config.Channel.Codebook.Beams(),
		noise:     sim.NewStream(0, "", 0, 0),
		policyRNG: sim.NewStream(0, "", 0, 0),
	}
	u.finisher, _ = u.agent.Policy().(agents.Finisher)
	if oracle, ok := u.agent.Policy().(agents.Clairvoyant); ok {
		u.clairvoyant = true
		oracle.Reveal(func() int {
			beam, _ := u.channel.Best()
			return beam
		})
	}
	u.channel.OnEvent = u.blockageEvent
	return u
}

func (u *user) start(link *radio.Link, id record.ID) {
	config := u.engine.config
	u.id, u.step, u.checkpoints, u.score = id, 0, config.Checkpoints, score{}
	u.curves, u.nextMark = record.Curves{NRegret: u.curves.NRegret[:0], DeliveredBytes: u.curves.DeliveredBytes[:0], Latencies: u.curves.Latencies[:0]}, config.marks[0]
	u.channel.Start(&u.engine.kernel, link, channel.Run{Seed: config.Seed, Link: id.Link, Repeat: id.Repeat})
	u.serving, u.switches, u.thinking = config.Link.InitialBeam, 0, false
	switch u.serving {
	case startRandom:
		u.noise.Reseed(config.Seed, "initial beam", id.Link, id.Repeat)
		u.serving = u.noise.IntN(u.beams)
	case startBest:
		u.serving, _ = u.channel.Best()
	}
	u.noise.Reseed(config.Seed, "noise", id.Link, id.Repeat)
	u.policyRNG.Reseed(config.Seed, "agent", id.Link, id.Repeat)
	u.agent.Reset(u.policyRNG)
}

// decide returns the beam that the agent wants now. With a compute time the agent works on one
// decision at a time, from what it knew when it began, and the old beam stays until it is done.
func (u *user) decide() int {
	computeTime := u.engine.agent.ComputeTime
	if computeTime == 0 {
		return u.choose(u.serving)
	}
	beam, now := u.serving, u.engine.kernel.Now()
	if u.thinking {
		if now < u.readyAt {
			return beam
		}
		beam = u.thought
	}
	u.thinking, u.thought, u.readyAt = true, u.choose(beam), now+computeTime
	return beam
}

// choose asks the agent for a beam. If the policy fails, the run ends and the beam stays.
func (u *user) choose(serving int) int {
	beam, request := 0, agents.Request{Now: u.engine.kernel.Now(), Serving: serving}
	if u.stopwatch.running {
		u.stopwatch.time(1, func() { beam = u.agent.Choose(request) })
	} else {
		beam = u.agent.Choose(request)
	}
	if u.finisher != nil && u.finisher.Err() != nil {
		u.engine.fail(u.id, u.finisher.Err())
		return serving
	}
	if beam < 0 || beam >= u.beams {
		u.engine.fail(u.id, fmt.Errorf("the policy chose beam %d, but the beams are 0 to %d", beam, u.beams-1))
		return serving
	}
	return beam
}

func (u *user) observe(f *agents.Feedback) {
	if u.stopwatch.running {
		u.stopwatch.time(0, func() { u.agent.Observe(f) })
	} else {
		u.agent.Observe(f)
	}
}

func (u *user) switchTo(beam int, how string) {
	if beam != u.serving {
		u.event("beam-switch", how, u.serving, beam)
		u.serving, u.switches = beam, u.switches+1
	}
}

func (u *user) event(kind, details string, fromBeam, beam int) {
	if e := u.engine; e.config.TraceEvents {
		u.trace = record.Event{ID: u.id, Time: e.kernel.Now(), Kind: kind, Details: details, FromBeam: fromBeam, Beam: beam, LossDB: math.NaN()}
		e.sink.Event(&u.trace)
	}
}

func (u *user) blockageEvent(b channel.Event) {
	if u.painter != nil {
		u.painter.blockage(b)
	}
	if !u.engine.config.TraceEvents {
		return
	}
	u.trace = record.Event{ID: u.id, Time: u.engine.kernel.Now(), Kind: "blockage-end", Details: b.Cause, FromBeam: -1, Beam: -1, LossDB: b.LossDB}
	if b.Start {
		u.trace.Kind = "blockage-start"
	}
	u.engine.sink.Event(&u.trace)
}

// describe fills in what every protocol records about the use of a beam that starts now.
func (u *user) describe(s *record.Step, beam int, readingDBm float64) {
	*s = record.Step{ID: u.id, Step: u.step, Start: u.engine.kernel.Now(), Beam: beam, RSSDBm: readingDBm,
		ExpectedDBm: u.channel.RSS(beam), MeanDBm: u.channel.Mean()}
	s.BestBeam, s.BestDBm = u.channel.Best()
}
