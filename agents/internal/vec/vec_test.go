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
