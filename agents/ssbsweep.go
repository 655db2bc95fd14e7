package agents

import (
	"math"

	"beamsim/sim"
)

func init() {
	Register("ssb-sweep", "the standard procedure: follow the best reported SSB, with hysteresis",
		func() Spec { return &sweepSpec{HysteresisDB: 3, SweepShare: 0.1} })
}

type sweepSpec struct {
	HysteresisDB float64 `toml:"hysteresis_db" min:"0" max:"30" help:"how much better than the serving beam another must be reported"`
	SweepShare   float64 `toml:"sweep_share" min:"0.0001" max:"0.9" when:"link.protocol=ideal" help:"without SSBs, the share of steps spent on sweeping"`
}

func (s *sweepSpec) Prepare(env Env) (Factory, error) {
	beams, cycle := env.Codebook.Beams(), 0
	if !env.SSB {
		cycle = int(math.Ceil(float64(beams) / s.SweepShare))
	}
	return Factory{HandlesSilence: true, ReportsOnly: true, New: func() Policy {
		return &ssbSweep{hysteresisDB: s.HysteresisDB, cycle: cycle, levels: make([]float64, beams)}
	}}, nil
}

// ssbSweep measures every SSB. It moves to the best beam of a report if that beats the serving
// beam's last reported level by the hysteresis, or if the serving beam was measured and did not
// make the report. Without SSBs it spends the first steps of each cycle on a sweep of its own.
type ssbSweep struct {
	hysteresisDB float64
	cycle, step  int
	levels       []float64
	best         int // among the readings not yet acted on, or -1
	kept         int // the beam it wants, or -1 before the first sweep
	serving      int
}

func (s *ssbSweep) Reset(*sim.Stream) {
	s.step, s.best, s.kept, s.serving = 0, -1, -1, -1
	for beam := range s.levels {
		s.levels[beam] = math.Inf(-1)
	}
}

func (*ssbSweep) Probe(_ sim.Time, _ []int, measure []bool) {
	for i := range measure {
		measure[i] = true
	}
}

func (s *ssbSweep) Choose(r Request) int {
	if s.cycle > 0 {
		turn := s.step % s.cycle
		if s.step++; turn < len(s.levels) {
			return turn
		}
	} else if r.Serving != s.serving { // by its own wish, or by a recovery
		s.serving, s.kept = r.Serving, r.Serving
	}
	if s.best >= 0 && (s.kept < 0 || s.levels[s.best] > s.levels[s.kept]+s.hysteresisDB) {
		s.kept = s.best
	}
	if s.best = -1; s.kept < 0 { // no reading has come
		return r.Serving
	}
	return s.kept
}

func (s *ssbSweep) Observe(f Feedback) {
	swept := f.Probe || s.cycle > 0 && (s.step-1)%s.cycle < len(s.levels)
	switch {
	case f.Status == Measured && swept:
		if s.levels[f.Beam] = f.RSSDBm; s.best < 0 || f.RSSDBm > s.levels[s.best] {
			s.best = f.Beam
		}
	case f.Status == Silent || swept:
		s.levels[f.Beam] = math.Inf(-1)
	}
}
