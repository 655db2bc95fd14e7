package fit

import (
	"math"
	"math/cmplx"

	"beamsim/radio"
)

type sample struct {
	beam int
	dBm  float64
}

// paperResponse is f_a' v(theta) of the paper's section III-A, summed element by element with the
// elements numbered about the centre.
func paperResponse(elements, beams, beam int, angleDeg float64) complex128 {
	var sum complex128
	for i := range elements {
		n := float64(i) - float64(elements-1)/2
		f := cmplx.Rect(1/math.Sqrt(float64(elements)), -math.Pi*n*math.Cos(math.Pi*float64(beam)/float64(beams)))
		sum += f * cmplx.Rect(1, math.Pi*n*math.Cos(angleDeg*math.Pi/180))
	}
	return sum
}

// enumerate returns the least value of the paper's objective over every pair (or single) of
// angles and of gains exp(origin + i*step), i = from..to, with no algebra.
func enumerate(g Grid, response func(beam, angle int) complex128, from, to int, samples []sample) float64 {
	least := math.Inf(1)
	gain := func(i int) float64 { return math.Exp(g.Origin + float64(i)*g.GainStep) }
	try := func(strongest float64, h func(beam int) complex128) {
		total := 0.0
		for _, s := range samples {
			r := 30 + 20*math.Log10(max(cmplx.Abs(h(s.beam)), strongest*1e-5))
			total += (s.dBm - r) * (s.dBm - r)
		}
		least = min(least, total)
	}
	for a := range g.AnglesDeg {
		for i := from; i <= to; i++ {
			if g.Paths == 1 {
				try(gain(i), func(beam int) complex128 { return complex(gain(i), 0) * response(beam, a) })
				continue
			}
			for b := range g.AnglesDeg {
				for j := max(from, i-g.MaxDrop); j <= min(to, i+g.MaxDrop); j++ {
					for phase := range g.Phases {
						if a == b && phase > 0 {
							break
						}
						first, second := complex(gain(i), 0), cmplx.Rect(gain(j), 2*math.Pi*float64(phase)/float64(g.Phases))
						try(max(gain(i), gain(j)), func(beam int) complex128 { return first*response(beam, a) + second*response(beam, b) })
					}
				}
			}
		}
	}
	return least
}

// enumerator is the paper's step as a careful programmer would first write it: each hypothesis's
// rewards are tabulated once, and each step scores every one against every reading so far.
type enumerator struct {
	shapes  [][]float64
	levels  [][]float64
	samples []sample
}

func newEnumerator(g Grid, codebook *radio.Codebook, txPowerDBm float64) *enumerator {
	e, shaper := &enumerator{}, NewShaper(g, codebook)
	var levels []float64
	for i := range g.Levels {
		levels = append(levels, txPowerDBm+(g.Origin+float64(i)*g.GainStep)*DBPerNeper)
	}
	g.Each(func(paths []Path) {
		shape, drop := make([]float64, codebook.Beams()), 0
		shaper.Shape(paths, shape)
		for _, p := range paths {
			drop = max(drop, p.Drop)
		}
		e.shapes, e.levels = append(e.shapes, shape), append(e.levels, levels[drop:])
	})
	return e
}

func (e *enumerator) step(s sample) (best int) {
	e.samples = append(e.samples, s)
	least := math.Inf(1)
	for h, shape := range e.shapes {
		for _, level := range e.levels[h] {
			total := 0.0
			for _, s := range e.samples {
				d := s.dBm - level - shape[s.beam]
				total += d * d
			}
			if total < least {
				best, least = h, total
			}
		}
	}
	return best
}
