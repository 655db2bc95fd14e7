package sim

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestStreamsOfNeighbouringNamesAreUncorrelated(t *testing.T) {
	const n = 20000
	first := func(name func(i int) *Stream) []float64 {
		draws := make([]float64, n)
		for i := range draws {
			draws[i] = name(i).NormFloat64()
		}
		return draws
	}
	base := first(func(i int) *Stream { return NewStream(1, "noise", i, 0) })
	if mean, sd := stat.MeanStdDev(base, nil); math.Abs(mean) > 0.03 || math.Abs(sd-1) > 0.03 {
		t.Errorf("mean %g, deviation %g", mean, sd)
	}
	for part, name := range map[string]func(i int) *Stream{
		"seed":    func(i int) *Stream { return NewStream(2, "noise", i, 0) },
		"purpose": func(i int) *Stream { return NewStream(1, "agent", i, 0) },
		"link":    func(i int) *Stream { return NewStream(1, "noise", i+1, 0) },
		"repeat":  func(i int) *Stream { return NewStream(1, "noise", i, 1) },
	} {
		if r := stat.Correlation(base, first(name), nil); math.Abs(r) > 4/math.Sqrt(n) {
			t.Errorf("changing the %s leaves a correlation of %g", part, r)
		}
	}
}

func TestJumpIgnoresEarlierDraws(t *testing.T) {
	a, b := NewStream(1, "noise", 2, 3), NewStream(1, "noise", 2, 3)
	a.Jump(8)
	other := a.Uint64()
	a.Jump(9)
	b.Jump(9)
	if x, y := a.Uint64(), b.Uint64(); x != y || x == other {
		t.Errorf("branch 9 gives %d and %d, branch 8 gives %d", x, y, other)
	}
}
