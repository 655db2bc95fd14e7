package results

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Estimate is a mean and its standard error. Either is NaN when there are too few runs.
type Estimate struct {
	Mean, SE float64
	// Units is the number of independent units behind SE.
	Units int
}

// sample collects one figure over runs. Its memory grows with the links, not with the repeats.
type sample struct {
	links []total
	all   moments
}

type total struct{ sum, count float64 }

// moments is Welford's running mean and sum of squared deviations.
type moments struct{ count, mean, squares float64 }

func (m *moments) add(x float64) {
	m.count++
	d := x - m.mean
	m.mean += d / m.count
	m.squares += d * (x - m.mean)
}

func (m *moments) estimate() Estimate {
	if m.count == 0 {
		return Estimate{Mean: math.NaN(), SE: math.NaN()}
	}
	return Estimate{m.mean, math.Sqrt(m.squares / (m.count - 1) / m.count), int(m.count)}
}

func (s *sample) add(link int, x float64) {
	if math.IsNaN(x) {
		return
	}
	if link >= len(s.links) {
		s.links = append(s.links, make([]total, link+1-len(s.links))...)
	}
	s.links[link].sum += x
	s.links[link].count++
	s.all.add(x)
}

// estimate treats a link as the independent unit, because repeats of one link share its channel.
// With a single link, the repeats are all there is.
func (s *sample) estimate() Estimate {
	e := s.all.estimate()
	var means []float64
	for _, t := range s.links {
		if t.count > 0 {
			means = append(means, t.sum/t.count)
		}
	}
	if len(means) > 1 {
		e.SE, e.Units = stat.StdErr(stat.StdDev(means, nil), float64(len(means))), len(means)
	}
	return e
}
