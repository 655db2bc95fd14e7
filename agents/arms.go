package agents

import (
	"math"

	"beamsim/sim"
)

// noiseKey is the key of policies whose rule holds the noise level.
type noiseKey struct {
	NoiseDB *float64 `toml:"noise_db" min:"0.01" max:"100" help:"the noise the policy assumes; unset means channel.noise_db, but at least 1 dB"`
}

// sigma is never 0: recorded and moving channels vary even when no noise is added.
func (k noiseKey) sigma(env Env) float64 { return valueOr(k.NoiseDB, max(env.NoiseDB, 1)) }

// arms is the count and mean of each beam's readings, and an opening sweep in random order.
type arms struct {
	rng   *sim.Stream
	count []float64
	// mean is -Inf for a beam without readings; 0 would beat every dBm value.
	mean  []float64
	order []int
	swept int
}

func newArms(beams int) arms {
	return arms{count: make([]float64, beams), mean: make([]float64, beams), order: make([]int, beams)}
}

func (a *arms) Reset(rng *sim.Stream) {
	a.rng, a.swept = rng, 0
	for beam := range a.order {
		a.order[beam], a.count[beam], a.mean[beam] = beam, 0, math.Inf(-1)
	}
}

func (a *arms) Observe(f Feedback) {
	if f.Status == Unreported {
		return
	}
	if a.count[f.Beam]++; a.count[f.Beam] == 1 {
		a.mean[f.Beam] = f.RSSDBm
	} else {
		a.mean[f.Beam] += (f.RSSDBm - a.mean[f.Beam]) / a.count[f.Beam]
	}
}

// sweep returns the next beam of the opening sweep, until each has been sent once.
func (a *arms) sweep() (beam int, ok bool) {
	i := a.swept
	if i == len(a.order) {
		return 0, false
	}
	j := i + a.rng.IntN(len(a.order)-i)
	a.order[i], a.order[j] = a.order[j], a.order[i]
	a.swept++
	return a.order[i], true
}

// argmax returns the index of the largest score, drawn uniformly among ties.
func argmax(scores []float64, rng *sim.Stream) int {
	best, top, ties := 0, scores[0], 1
	for i := 1; i < len(scores); i++ {
		if score := scores[i]; score > top {
			best, top, ties = i, score, 1
		} else if score == top {
			ties++
		}
	}
	if ties > 1 {
		for skip := rng.IntN(ties); skip > 0; {
			if best++; scores[best] == top {
				skip--
			}
		}
	}
	return best
}
