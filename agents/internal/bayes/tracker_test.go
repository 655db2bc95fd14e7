package bayes

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"beamsim/radio"
	"beamsim/sim"
)

// With no time passing and no surprise, each hypothesis is Gaussian-process regression. The
// reference solves that in one batch, in float64, with the covariance written out by beams.
func TestEachHypothesisIsTheBatchPosterior(t *testing.T) {
	m := NewModel(radio.NewULA(6, 20, 0.5, radio.Axis(0, 0)))
	covariance := func(a, b int) (c float64) {
		for k, x := range m.feature(a) {
			c += float64(x * m.feature(b)[k])
		}
		return c + levelPriorDB*levelPriorDB
	}
	rapid.Check(t, func(t *rapid.T) {
		tracker, h := NewTracker(m, 3), rapid.IntRange(0, m.hypotheses-1).Draw(t, "hypothesis")
		tracker.Reset()
		tracker.peak = -100 // no reading is under the peak, so all have the same noise
		beams := rapid.SliceOfN(rapid.IntRange(0, 19), 1, 12).Draw(t, "beams")
		gram, y := mat.NewDense(len(beams), len(beams), nil), mat.NewVecDense(len(beams), nil)
		for i, beam := range beams {
			dBm := rapid.Float64Range(-72, -68).Draw(t, "dBm")
			tracker.Observe(beam, dBm, 0, false)
			y.SetVec(i, dBm-tracker.centre-float64(m.shapes[h*m.width+beam]))
			for j, other := range beams {
				gram.Set(i, j, covariance(beam, other))
			}
			gram.Set(i, i, gram.At(i, i)+tracker.noise)
		}
		var inverse mat.Dense
		if err := inverse.Inverse(gram); err != nil {
			t.Fatal(err)
		}
		for beam := range m.beams {
			k := mat.NewVecDense(len(beams), nil)
			for i, other := range beams {
				k.SetVec(i, covariance(beam, other))
			}
			mean, variance := mat.Inner(k, &inverse, y), covariance(beam, beam)-mat.Inner(k, &inverse, k)
			if got := tracker.levels[h] + float64(tracker.z[h*m.width+beam]); math.Abs(got-mean) > 0.01 || math.Abs(tracker.variance(beam)-variance) > 0.01 {
				t.Fatalf("beam %d: mean %g and variance %g, want %g and %g", beam, got, tracker.variance(beam), mean, variance)
			}
		}
	})
}

func TestPacerTellsAStillBeamFromAWanderingOne(t *testing.T) {
	for _, pace := range []float64{0, 200, 1500} {
		p, rng, level, logSum := pacer{beams: make([]walk, 1)}, sim.NewStream(1, "", 0, 0), 0.0, 0.0
		p.reset()
		for i := range 5000 {
			level += math.Sqrt(pace*1e-3) * rng.NormFloat64()
			p.observe(0, level+3*rng.NormFloat64(), 9, float64(i)*1e-3)
			logSum += math.Log(p.pace)
		}
		if got := math.Exp(logSum / 5000); got < pace/3 || got > max(3*pace, 15) {
			t.Errorf("pace %g was taken for %g", pace, got)
		}
	}
}

// The worst cases for float32: a very long run with no time for forgetting, and wild readings.
func TestTheBeliefStaysSound(t *testing.T) {
	c, rss := radio.NewULA(16, 64, 0.5, radio.Axis(0, 0)), make([]float64, 64)
	c.RSS([]radio.Ray{{Gain: 1e-5, Departure: radio.Direction(20, 90)}}, 30, rss)
	for _, stepS := range []float64{1e-9, 1e-4, 100} {
		tracker, rng, beam := NewTracker(NewModel(c), 0), sim.NewStream(1, "", 0, 0), 0
		tracker.Reset()
		lost := 0.0
		for i := range 100_000 {
			dBm := rss[beam]
			if i < 2000 && i%7 == 0 {
				dBm = -300 * rng.Float64()
			}
			tracker.Observe(beam, dBm, float64(i)*stepS, false)
			if beam = tracker.Best(1.25); i >= 99_000 {
				lost += (rss[25] - rss[beam]) / 1000
			}
		}
		if math.IsNaN(tracker.peak+tracker.variance(0)) || stepS == 1e-4 && lost > 0.1 {
			t.Errorf("steps of %g s: peak %g, variance %g, loss %g dB", stepS, tracker.peak, tracker.variance(0), lost)
		}
	}
}
