package agents

import "beamsim/sim"

func init() {
	Register("exhaustive", "sweep the beams in order, then commit to the best", func() Spec { return &exhaustiveSpec{Rounds: 1, Stride: 1} })
}

type exhaustiveSpec struct {
	Rounds int `toml:"rounds" min:"1" max:"100000" help:"how many times it sweeps"`
	Stride int `toml:"stride" min:"1" max:"4096" help:"sweep only every so many beams"`
}

func (s *exhaustiveSpec) Prepare(env Env) (Factory, error) {
	beams := env.Codebook.Beams()
	stride := min(s.Stride, beams)
	return Factory{New: func() Policy { return &exhaustive{arms: newArms(beams), rounds: s.Rounds, stride: stride} }}, nil
}

// exhaustive takes `rounds` readings of each beam, and then plays the best mean. Readings of the
// sweep that come late still count; further ones do not.
type exhaustive struct {
	arms
	rounds, stride int
	sent           int
	best           int // -1 until it is worked out from the readings so far
}

func (e *exhaustive) Reset(rng *sim.Stream) {
	e.arms.Reset(rng)
	e.sent, e.best = 0, -1
}

func (e *exhaustive) Choose(Request) int {
	if perRound := len(e.mean) / e.stride; e.sent < e.rounds*perRound {
		e.sent++
		return (e.sent-1)%perRound*e.stride + e.stride/2
	}
	if e.best < 0 {
		e.best = argmax(e.mean, e.rng)
	}
	return e.best
}

func (e *exhaustive) Observe(f Feedback) {
	if f.Status != Unreported && e.count[f.Beam] < float64(e.rounds) {
		e.arms.Observe(f)
		e.best = -1
	}
}
