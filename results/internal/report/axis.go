package report

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
)

// axis maps values to a panel's side. Its constructors make min less than max, whatever the data.
type axis struct {
	label    string
	min, max float64
	log      bool
	// fixed replaces the round numbers, unless it is nil.
	fixed []tick
	// whole keeps the ticks to integers.
	whole bool
	plain bool // no grid lines
}

type tick struct {
	at    float64
	label string
}

// finite also refuses numbers so large that an axis's arithmetic would overflow.
func finite(x float64) bool { return math.Abs(x) < 1e100 }

func clamp(x, low, high float64) float64 { return min(max(x, low), high) }

// span is the range of some numbers. Its zero value is empty.
type span struct {
	low, high float64
	any       bool
}

func spanOf(values ...float64) (s span) {
	s.add(values...)
	return s
}

func (s *span) add(values ...float64) {
	for _, x := range values {
		if !finite(x) {
			continue
		}
		if !s.any {
			*s = span{x, x, true}
		}
		s.low, s.high = min(s.low, x), max(s.high, x)
	}
}

func (s span) size() float64   { return s.high - s.low }
func (s span) middle() float64 { return (s.low + s.high) / 2 }

// linearAxis covers a span exactly.
func linearAxis(label string, s span) axis {
	if s.size() <= 1e-9*max(math.Abs(s.high), 1e-6) {
		s.high = s.low + max(1, math.Abs(s.low)/10)
	}
	return axis{label: label, min: s.low, max: s.high}
}

// amountAxis runs from 0, for a quantity that cannot be negative, to a little over a span.
func amountAxis(label string, s span) axis {
	return linearAxis(label, spanOf(0, max(s.high, 0))).padded(0, 0.05)
}

// logAxis covers a span of positive numbers exactly.
func logAxis(label string, s span) axis {
	if s.low <= 0 {
		s.low = 1
	}
	return axis{label: label, min: s.low, max: max(s.high, 2*s.low), log: true}
}

// listAxis puts name i at -i, so that the first is on top.
func listAxis(names []string) axis {
	a := axis{min: 0.4 - float64(max(len(names), 1)), max: 0.6, fixed: []tick{}, plain: true}
	for i, name := range names {
		a.fixed = append(a.fixed, tick{-float64(i), shorten(name, tickText, maxNameWidth)})
	}
	return a
}

// padded extends the ends by shares of the length.
func (a axis) padded(below, above float64) axis {
	if a.log {
		ratio := a.max / a.min
		a.min, a.max = a.min/math.Pow(ratio, below), a.max*math.Pow(ratio, above)
	} else {
		size := a.max - a.min
		a.min, a.max = a.min-below*size, a.max+above*size
	}
	return a
}

// share is 0 at min and 1 at max.
func (a axis) share(x float64) float64 {
	if a.log {
		return math.Log(x/a.min) / math.Log(a.max/a.min)
	}
	return (x - a.min) / (a.max - a.min)
}

// ticks returns round numbers that are about a distance apart on an axis of some length.
func (a axis) ticks(length, apart vg.Length) (ticks []tick) {
	most := max(float64(length/apart), 3.2)
	switch {
	case a.fixed != nil:
		return a.fixed
	case a.log:
		return a.logTicks(most)
	}
	rough := (a.max - a.min) / most
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough*0.85 {
			step *= factor
			break
		}
	}
	if a.whole {
		step = max(step, 1)
	}
	first := math.Ceil(a.min/step - 1e-9)
	for i := 0.0; i < 2*most && (first+i)*step <= a.max+1e-9*step; i++ {
		ticks = append(ticks, tick{(first + i) * step, number((first + i) * step)})
	}
	return ticks
}

func (a axis) logTicks(most float64) (ticks []tick) {
	decades, factors := math.Log10(a.max/a.min), []float64{1}
	if decades <= clamp(2*most/3, 1.7, 3) {
		factors = []float64{1, 2, 5}
	}
	for power := math.Floor(math.Log10(a.min)); power <= math.Log10(a.max)+1e-9; power += math.Ceil(decades / most / 1.5) {
		for _, factor := range factors {
			if x := factor * math.Pow(10, power); a.share(x) > -1e-9 && a.share(x) < 1+1e-9 {
				ticks = append(ticks, tick{x, number(x)})
			}
		}
	}
	return ticks
}

var numberTidier = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−")

// number prints a tick without the noise of its last bits.
func number(x float64) string {
	if x == 0 {
		return "0"
	}
	return numberTidier.Replace(strconv.FormatFloat(x, 'g', 10, 64))
}
