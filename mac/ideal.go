package mac

import (
	"beamsim/agents"
	"beamsim/mac/record"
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
	p.onStep = p.step
	return p
}

func (p *ideal) start(users []*user) {
	p.user = users[0]
	p.kernel.At(0, phaseDecision, p.onStep)
}

// step is one event for the last step's feedback and this step's decision, in that order.
func (p *ideal) step() {
	u, now, link := p.user, p.kernel.Now(), &p.config.Link
	if u.step > 0 {
		u.observe(&p.inFlight)
	}
	u.step++
	u.channel.Seek(now)
	u.switchTo(u.decide(), "transparent")
	expected := u.channel.RSS(u.serving)
	reading := expected + p.config.NoiseDB*u.noise.NormFloat64()
	f := &p.inFlight
	f.Sent, f.Now, f.Beam, f.RSSDBm = now, now+link.Step, u.serving, reading
	u.count(now, u.serving, expected)
	if p.config.TraceSteps {
		u.describe(&p.trace, u.serving, reading)
		p.sink.Step(&p.trace)
	}
	if now+link.Step >= p.length {
		return
	}
	if u.atCheckpoint() {
		p.sink.Run(u.scoreSoFar(now+link.Step, false))
	}
	p.kernel.After(link.Step, phaseDecision, p.onStep)
}

func (p *ideal) finish() { p.sink.Run(p.user.scoreSoFar(p.kernel.Now(), true)) }
