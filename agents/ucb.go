package agents

import (
	"math"

	"beamsim/sim"
)

func init() {
	Register("ucb", "try every beam once, then play the highest upper confidence bound",
		func() Spec { return &ucbSpec{ScaleDB: 1} })
}

type ucbSpec struct {
	ScaleDB float64 `toml:"scale_db" min:"0" max:"1000" help:"c, the scale of the confidence bonus; the paper has 1, and the noise level fits the theory"`
}

func (s *ucbSpec) Prepare(env Env) (Factory, error) {
	beams, bonus := env.Codebook.Beams(), s.ScaleDB*math.Sqrt(2*math.Log(float64(env.Horizon)))
	return Factory{New: func() Policy {
		return &ucb{arms: newArms(beams), bonus: bonus, bound: make([]float64, beams)}
	}}, nil
}

// ucb (Auer et al. 2002, as Qin et al. state it) plays argmax_a mean[a] + c sqrt(2 ln T / n[a]).
type ucb struct {
	arms
	bonus float64
	bound []float64
}

func (u *ucb) Reset(rng *sim.Stream) {
	u.arms.Reset(rng)
	for beam := range u.bound {
		u.bound[beam] = math.Inf(1)
	}
}

func (u *ucb) Choose(Request) int {
	if beam, ok := u.sweep(); ok {
		return beam
	}
	return argmax(u.bound, u.rng)
}

func (u *ucb) Observe(f Feedback) {
	if u.arms.Observe(f); u.count[f.Beam] > 0 {
		u.bound[f.Beam] = u.mean[f.Beam] + u.bonus/math.Sqrt(u.count[f.Beam])
	}
}
