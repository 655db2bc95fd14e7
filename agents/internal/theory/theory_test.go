package theory

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"beamsim/agents/internal/fit"
	"beamsim/radio"
)

func rewards(c *radio.Codebook, angleDeg, logGain float64) []float64 {
	rss := make([]float64, c.Beams())
	c.RSS([]radio.Ray{{Gain: complex(math.Exp(logGain), 0), Departure: radio.Direction(90-angleDeg, 90)}}, 30, rss)
	for beam := range rss {
		rss[beam] = max(rss[beam], 30+logGain*fit.DBPerNeper+fit.FloorDB)
	}
	return rss
}

// The reference evaluates the paper's inequalities at every point, from rays.
func TestConstantsHoldEverywhereAndAreTight(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := radio.NewULA(rapid.IntRange(2, 9).Draw(t, "elements"), rapid.IntRange(5, 20).Draw(t, "beams"), 0.45, radio.Axis(0, 0))
		g := fit.Grid{Paths: 1, AnglesDeg: c.Angles(13), GainStep: 0.5, Origin: -12, Levels: 5, Phases: 1}
		angle, gain := rapid.SampledFrom(g.AnglesDeg).Draw(t, "angle"), -12+0.5*float64(rapid.IntRange(0, 4).Draw(t, "level"))
		truth := rewards(c, angle, gain)
		k := Analyse(g, c, 30, truth)
		if k.Truth.AnglesDeg[0] != angle || k.Truth.LogGains[0] != gain || k.MisfitDB > 1e-6 || math.Abs(k.RMax+slices.Min(truth)) > 1e-6 {
			t.Fatalf("got %+v", k)
		}
		lower, upper, gamma := math.Inf(1), 0.0, math.Inf(1)
		for _, a := range g.AnglesDeg {
			for b := -12.0; b <= -10; b += 0.5 {
				r, meanSquare, largest := rewards(c, a, b), 0.0, 0.0
				for beam := range r {
					d := r[beam] - truth[beam]
					meanSquare, largest = meanSquare+d*d/float64(len(r)), max(largest, math.Abs(d))
				}
				if a != angle || b != gain {
					lower = min(lower, meanSquare/(k.C1*(a-angle)*(a-angle)+k.C2*(b-gain)*(b-gain)))
					upper = max(upper, largest/(k.C3*math.Abs(a-angle)+k.C4*math.Abs(b-gain)))
				}
				if greedy := slices.Index(r, slices.Max(r)); truth[greedy] < slices.Max(truth)-Zero {
					gamma = min(gamma, math.Abs(r[greedy]-truth[greedy]))
				}
			}
		}
		if math.Abs(lower-1) > 1e-6 || math.Abs(upper-1) > 1e-6 || math.Abs(gamma-k.Gamma) > 1e-6 {
			t.Fatalf("Assumption 2 has slack %g and 3 has %g, want 1; gamma %g, want %g", lower, upper, k.Gamma, gamma)
		}
	})
}

// At half a wavelength, 0 and 180 degrees differ by a whole turn per element.
func TestEndfireHasATwin(t *testing.T) {
	c := radio.NewULA(15, 180, 0.5, radio.Axis(0, 0))
	k := Analyse(fit.Grid{Paths: 1, AnglesDeg: c.Angles(0), GainStep: 0.5, Origin: -12, Levels: 5, Phases: 1}, c, 30, rewards(c, 0, -11))
	if k.Twin == nil || k.Twin.AnglesDeg[0]+k.Truth.AnglesDeg[0] != 180 || k.C1 > 1e-12 {
		t.Errorf("got %+v", k)
	}
}
