package vec

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"beamsim/sim"
)

func noise(rng *sim.Stream, n int) []float32 {
	values := make([]float32, n)
	for i := range values {
		values[i] = float32(10 * rng.NormFloat64())
	}
	return values
}

func TestVectorAndPortableKernelsAgreeToTheBit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, width := rapid.IntRange(1, 70).Draw(t, "rows"), Pad(rapid.IntRange(1, 200).Draw(t, "width"))
		rng := sim.NewStream(rapid.Int64().Draw(t, "seed"), "", 0, 0)
		m, u, v, out := noise(rng, rows*width), noise(rng, rows), noise(rng, width), noise(rng, width)
		twinM, twinV, twinOut := slices.Clone(m), slices.Clone(v), slices.Clone(out)
		RankOne(m, 0.97, u, v)
		rankOnePortable(twinM, 0.97, u, v)
		Combine(out, m, u)
		combinePortable(twinOut, twinM, u)
		Moments(out, v, m, m[len(m)-width:], 3, 0.3)
		momentsPortable(twinOut, twinV, twinM, twinM[len(m)-width:], 3, 0.3)
		if !slices.Equal(m, twinM) || !slices.Equal(out, twinOut) || !slices.Equal(v, twinV) {
			t.Fatal("the kernels differ")
		}
	})
}

// BenchmarkKernels does the matrix work of one step of the tracker at 180 beams.
func BenchmarkKernels(b *testing.B) {
	const width, hypotheses, rank = 192, 64, 32
	rng := sim.NewStream(1, "", 0, 0)
	z, basis, u, v := noise(rng, hypotheses*width), noise(rng, rank*width), noise(rng, hypotheses), noise(rng, width)
	first, second := make([]float32, width), make([]float32, width)
	step := func(rankOne func([]float32, float32, []float32, []float32), combine func(out, m, w []float32), moments func(first, second, a, b []float32, offset, w float32)) func(*testing.B) {
		return func(b *testing.B) {
			for b.Loop() {
				combine(first, basis, u[:rank])
				rankOne(z, 0.5, u, v)
				for h := range 8 {
					moments(first, second, z[h*width:], basis[h*width:], 1, 0.1)
				}
			}
		}
	}
	b.Run("chosen", step(RankOne, Combine, Moments))
	b.Run("portable", step(rankOnePortable, combinePortable, momentsPortable))
}
