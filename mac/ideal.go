package mac

import (
	"beamsim/agents"
	"beamsim/mac/record"
	"beamsim/sim"
)

// ideal is the paper's protocol: one beam a step, and its reading back before the next.
type ideal struct {
	*Engine
	onStep   func()
	user     *user
	inFlight agents.Feedback
	trace    record.Step
}

func newIdeal(e *Engine) *ideal {
	p := &ideal{Engine: e}
	p.onStep = p.steps
	return p
}

func (p *ideal) start(users []*user) {
	p.user = users[0]
	p.kernel.At(0, phaseDecision, p.onStep)
}

// steps is the event of a step. On a still channel nothing else is pending, and it runs on.
func (p *ideal) steps() {
	for {
		next := p.step(p.kernel.Now())
		if next >= p.length {
			return
		}
		if p.user.atCheckpoint() {
			p.sink.Run(p.user.scoreSoFar(next, false))
		}
		if !p.kernel.SkipTo(next) {
			p.kernel.At(next, phaseDecision, p.onStep)
			return
		}
	}
}

// step is the last step's feedback and then this step's decision.
func (p *ideal) step(now sim.Time) (next sim.Time) {
	u, next := p.user, now+p.config.Link.Step
	if u.step > 0 {
		u.observe(&p.inFlight)
	}
	u.step++
	u.channel.Seek(now)
	if beam := u.decide(); beam != u.serving {
		u.switchTo(beam, "transparent")
	}
	expected := u.channel.RSS(u.serving)
	reading := expected + p.config.NoiseDB*u.noise.NormFloat64()
	f := &p.inFlight
	f.Sent, f.Now, f.Beam, f.RSSDBm = now, next, u.serving, reading
	u.count(now, u.serving, expected)
	if p.config.TraceSteps {
		u.describe(&p.trace, u.serving, reading)
		p.sink.Step(&p.trace)
	}
	return next
}

func (p *ideal) finish() { p.sink.Run(p.user.scoreSoFar(p.kernel.Now(), true)) }
