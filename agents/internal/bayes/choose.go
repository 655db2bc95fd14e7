package bayes

import (
	"math"

	"beamsim/agents/internal/vec"
)

// negligible is the weight below which a hypothesis is left out of a choice.
const negligible = 1e-3

// Begun reports whether there has been a reading.
func (t *Tracker) Begun() bool { return t.begun }

// mix sets first and second to each beam's mean and mean square over the hypotheses, about the
// level of the last peak.
func (t *Tracker) mix() {
	clear(t.first)
	clear(t.second)
	total := 0.0
	for _, w := range t.weights {
		if w >= negligible {
			total += w
		}
	}
	for h, w := range t.weights {
		if w >= negligible {
			vec.Moments(t.first, t.second, t.shapes[h*t.width:], t.z[h*t.width:], float32(t.levels[h]-t.peak), float32(w/total))
		}
	}
}

// Means writes the RSS expected of each beam into dBm.
func (t *Tracker) Means(dBm []float64) {
	t.mix()
	for beam := range dBm {
		dBm[beam] = t.centre + t.peak + float64(t.first[beam])
	}
}

// Best returns the beam with the highest mean plus bonus standard deviations. It needs a reading.
func (t *Tracker) Best(bonus float32) int {
	t.mix()
	best, top, highest := 0, float32(math.Inf(-1)), float32(math.Inf(-1))
	for beam, mean := range t.first[:t.beams] {
		variance := t.second[beam] - float32(mean*mean) + t.zVariance[beam] + 2*t.zLevel[beam] + t.levelVariance
		if t.waiting {
			variance *= t.open[beam]
		}
		if score := mean + float32(bonus*float32(math.Sqrt(float64(max(variance, 0))))); score > top {
			best, top = beam, score
		}
		if mean > highest {
			highest = mean
		}
	}
	t.peak += float64(highest)
	return best
}

// Await notes that a reading of a beam is on its way. It will settle some of the doubt about that
// beam and those like it, so they deserve less of a bonus meanwhile.
func (t *Tracker) Await(beam int) {
	if !t.waiting {
		t.waiting = true
		for b := range t.open {
			t.open[b] = 1
		}
	}
	vec.Combine(t.gain, t.basis, t.feature(beam))
	scale := 1 / float32(echoDB*echoDB)
	for b, covariance := range t.gain {
		alike := covariance * scale
		t.open[b] *= max(1-float32(alike*alike), 0)
		if t.open[b] < 1e-6 { // keep clear of slow subnormals
			t.open[b] = 0
		}
	}
}

// Arrived ends the waiting for all readings: they come in batches.
func (t *Tracker) Arrived() { t.waiting = false }
