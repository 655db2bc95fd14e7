package fit

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"beamsim/radio"
	"beamsim/sim"
)

func TestFitReachesTheEnumerationsLeastError(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		elements, beams := rapid.IntRange(1, 17).Draw(t, "elements"), rapid.IntRange(2, 24).Draw(t, "beams")
		codebook := radio.NewULA(elements, beams, 0.5, radio.Axis(0, 0))
		g := Grid{Paths: rapid.IntRange(1, 2).Draw(t, "paths"), GainStep: rapid.SampledFrom([]float64{0.5, 0.9}).Draw(t, "step"), Phases: 1}
		g.AnglesDeg = codebook.Angles(2)
		from, to := -40, 15 // wide enough to stand for no ends
		if rapid.Bool().Draw(t, "bounded") {
			g.Origin, g.Levels = rapid.Float64Range(-14, -8).Draw(t, "origin"), rapid.IntRange(1, 8).Draw(t, "levels")
			from, to = 0, g.Levels-1
		}
		if g.Paths == 2 {
			g.AnglesDeg, g.Phases = codebook.Angles(26), rapid.IntRange(1, 3).Draw(t, "phases")
			g.MaxDrop = min(3, to-from)
		}
		table := map[[2]int]complex128{}
		for a, angle := range g.AnglesDeg {
			for beam := range beams {
				table[[2]int{beam, a}] = paperResponse(elements, beams, beam, angle)
			}
		}
		f := New(NewModel(g, codebook, 30))
		var samples []sample
		for range rapid.IntRange(1, 12).Draw(t, "readings") {
			s := sample{rapid.IntRange(0, beams-1).Draw(t, "beam"), rapid.Float64Range(-95, -55).Draw(t, "dBm")}
			samples = append(samples, s)
			f.Add(s.beam, s.dBm)
		}
		want := enumerate(g, func(beam, a int) complex128 { return table[[2]int{beam, a}] }, from, to, samples)
		curve, achieved := make([]float64, beams), 0.0
		f.Curve(f.Best(sim.NewStream(1, "", 0, 0)), curve)
		for _, s := range samples {
			achieved += (s.dBm - curve[s.beam]) * (s.dBm - curve[s.beam])
		}
		// The table holds float32, good to about 1e-5 dB.
		for _, got := range []float64{f.LeastError(), achieved} {
			if math.Abs(got-want) > 1e-5*(1+want) {
				t.Fatalf("least error %g, enumeration %g", got, want)
			}
		}
	})
}

func TestHypothesesCountsWhatEachVisits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := Grid{
			Paths: rapid.IntRange(1, 4).Draw(t, "paths"), AnglesDeg: make([]float64, rapid.IntRange(1, 5).Draw(t, "angles")),
			MaxDrop: rapid.IntRange(0, 3).Draw(t, "drop"), Phases: rapid.IntRange(1, 3).Draw(t, "phases"),
		}
		visited := 0.0
		g.Each(func([]Path) { visited++ })
		if got := g.Hypotheses(); got != visited {
			t.Fatalf("counted %g, visited %g", got, visited)
		}
	})
}

func TestTiesGoToBothSides(t *testing.T) {
	// The broadside beam cannot tell an angle from its mirror image.
	codebook := radio.NewULA(16, 180, 0.5, radio.Axis(0, 0))
	f := New(NewModel(Grid{Paths: 1, AnglesDeg: []float64{86, 94}, GainStep: 0.5, Phases: 1}, codebook, 30))
	f.Add(90, -70)
	rng, upper := sim.NewStream(1, "", 0, 0), 0
	for range 1000 {
		upper += f.Best(rng)
	}
	if upper < 430 || upper > 570 {
		t.Errorf("the upper angle won %d of 1000 ties, want about half", upper)
	}
}

func TestVectorAndPortableKernelsAgreeToTheBit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		codebook := radio.NewULA(rapid.IntRange(1, 32).Draw(t, "elements"), 32, 0.5, radio.Axis(0, 0))
		g := Grid{Paths: 1, AnglesDeg: codebook.Angles(rapid.Float64Range(0.5, 90).Draw(t, "step")), GainStep: 0.5, Phases: 1}
		if rapid.Bool().Draw(t, "bounded") {
			g.Origin, g.Levels = -12, 4
		}
		f := New(NewModel(g, codebook, 30))
		for range rapid.IntRange(1, 30).Draw(t, "readings") {
			s1, s2 := slices.Clone(f.pass.s1), slices.Clone(f.pass.s2)
			f.Add(rapid.IntRange(0, 31).Draw(t, "beam"), rapid.Float64Range(-300, 0).Draw(t, "dBm"))
			twin := f.pass
			twin.s1, twin.s2, twin.errs = s1, s2, make([]float64, len(s1))
			if twin.runPortable() != f.least || !slices.Equal(twin.errs, f.pass.errs) || !slices.Equal(s1, f.pass.s1) || !slices.Equal(s2, f.pass.s2) {
				t.Fatal("the passes differ")
			}
			limit, want := rapid.SampledFrom(twin.errs).Draw(t, "limit"), make([]uint64, len(f.ties))
			mark(twin.errs, limit, f.ties)
			if markPortable(twin.errs, limit, want); !slices.Equal(f.ties, want) {
				t.Fatalf("mask %x, portable %x", f.ties, want)
			}
		}
	})
}
