package fit

import "math"

// pass holds the arguments of the fit's inner loop. All slices have the same length, a multiple
// of lanes.
//
// Each kernel here is the plain twin of one in assembly, and the two must agree to the bit. The
// float64 conversions around products forbid fused multiply-adds, which would round differently.
type pass struct {
	shapes       []float32
	s1, s2, errs []float64
	lowest       []float64
	highest      float64
	centre       float64 // the level that reading and the sums are relative to
	reading      float64
	count        float64 // readings, this one included
}

// runPortable adds the reading to the sums, writes each hypothesis's error at its best level,
// and returns the least.
func (p *pass) runPortable() float64 {
	n := len(p.shapes)
	s1, s2, errs, lowest := p.s1[:n], p.s2[:n], p.errs[:n], p.lowest[:n]
	reading, count, centre := p.reading, p.count, p.centre
	inverse, highest, least := 1/count, p.highest-centre, math.Inf(1)
	for h, shape := range p.shapes {
		e := reading - float64(shape)
		sum, squares := s1[h]+e, s2[h]+float64(e*e)
		s1[h], s2[h] = sum, squares
		level := math.RoundToEven(sum * inverse)
		if low := lowest[h] - centre; level < low {
			level = low
		} else if level > highest {
			level = highest
		}
		err := squares + float64(level*(float64(count*level)-(sum+sum)))
		errs[h] = err
		if err < least {
			least = err
		}
	}
	return least
}

// markPortable sets bit h of the mask where errs[h] <= limit, and clears the others.
func markPortable(errs []float64, limit float64, mask []uint64) {
	clear(mask)
	for h, err := range errs {
		if err <= limit {
			mask[h/64] |= 1 << (h % 64)
		}
	}
}
