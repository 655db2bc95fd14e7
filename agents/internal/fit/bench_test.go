package fit

import (
	"testing"
	"time"

	"beamsim/radio"
	"beamsim/sim"
)

// BenchmarkGreedyStep plays 200-step runs of PR-Greedy (k = 1, K = 180, 21 gains) with the
// incremental fit and with the enumeration, and reports the ratio of their step times.
func BenchmarkGreedyStep(b *testing.B) {
	const steps = 200
	codebook := radio.NewULA(16, 180, 0.5, radio.Axis(0, 0))
	g := Grid{Paths: 1, AnglesDeg: codebook.Angles(0), GainStep: 0.5, Origin: -15, Levels: 21, Phases: 1}
	model, rss := NewModel(g, codebook, 30), make([]float64, 180)
	codebook.RSS([]radio.Ray{{Gain: radio.Gain(-95, 0), Departure: radio.Direction(21, 90)}}, 30, rss)
	rng := sim.NewStream(1, "", 0, 0)
	play := func(step func(sample) int) {
		beam := rng.IntN(180)
		for range steps {
			beam = model.BestBeam(step(sample{beam, rss[beam] + 3.6*rng.NormFloat64()}))
		}
	}

	plain, start := newEnumerator(g, codebook), time.Now()
	const plainRuns = 10
	for range plainRuns {
		plain.samples = plain.samples[:0]
		play(plain.step)
	}
	plainNs := float64(time.Since(start)) / (plainRuns * steps)

	f := New(model)
	b.ReportAllocs()
	for b.Loop() {
		f.Reset()
		play(func(s sample) int { f.Add(s.beam, s.dBm); return f.Best(rng) })
	}
	fastNs := float64(b.Elapsed()) / float64(b.N*steps)
	b.ReportMetric(fastNs, "ns/step")
	b.ReportMetric(plainNs, "enumeration-ns/step")
	b.ReportMetric(plainNs/fastNs, "x-enumeration")
}
