package fit

import (
	"math"
	"math/bits"

	"beamsim/sim"
)

// Fit is the running least-squares fit of one user's readings. It allocates only when made.
type Fit struct {
	model *Model
	pass  pass
	ties  []uint64
	least float64
}

// New returns a fit with no readings.
func New(m *Model) *Fit {
	f := &Fit{model: m, ties: make([]uint64, (m.stride+63)/64)}
	f.pass = pass{
		s1:      make([]float64, m.stride),
		s2:      make([]float64, m.stride),
		errs:    make([]float64, m.stride),
		lowest:  m.lowest,
		highest: m.highest,
	}
	f.Reset()
	return f
}

// Reset forgets the readings.
func (f *Fit) Reset() {
	p := &f.pass
	clear(p.s1)
	clear(p.s2)
	for h := f.model.hypotheses; h < len(p.s2); h++ {
		p.s2[h] = math.Inf(1) // padding never wins
	}
	p.count = 0
}

// Count returns the number of readings.
func (f *Fit) Count() int { return int(f.pass.count) }

// Add takes a reading into the fit.
func (f *Fit) Add(beam int, rssDBm float64) {
	p := &f.pass
	reading := (rssDBm - f.model.originDBm) / f.model.stepDB
	if p.count == 0 {
		// Sums are kept about a whole level near the readings, so that they do not cancel.
		p.centre = math.RoundToEven(reading)
	}
	p.count++
	p.shapes, p.reading = f.model.row(beam), reading-p.centre
	f.least = p.run()
}

// Best returns a hypothesis of least error, drawn uniformly from rng if several tie. It needs at
// least one reading.
func (f *Fit) Best(rng *sim.Stream) int {
	mark(f.pass.errs, tieLimit(f.least), f.ties)
	count := 0
	for _, word := range f.ties {
		count += bits.OnesCount64(word)
	}
	skip := 0
	if count > 1 {
		skip = rng.IntN(count)
	}
	for i, word := range f.ties {
		for ; word != 0; word &= word - 1 {
			if skip == 0 {
				return 64*i + bits.TrailingZeros64(word)
			}
			skip--
		}
	}
	panic("fit: no hypothesis has the least error")
}

// tieLimit counts errors that differ by rounding alone as equal, so that the choice among them
// does not depend on the order of the arithmetic.
func tieLimit(least float64) float64 { return least + float64(1e-9*(1+math.Abs(least))) }

// LeastError returns the sum of squared errors of the best hypothesis, in dB squared.
func (f *Fit) LeastError() float64 { return f.least * f.model.stepDB * f.model.stepDB }

// level returns a hypothesis's best level on the grid, and whether an end of the grid holds it back.
func (f *Fit) level(hypothesis int) (level float64, stuck bool) {
	free := math.RoundToEven(f.pass.s1[hypothesis]/f.pass.count) + f.pass.centre
	level = min(max(free, f.model.lowest[hypothesis]), f.model.highest)
	return level, level != free
}

// Stuck reports whether the readings ask for a gain beyond an end of a bounded grid.
func (f *Fit) Stuck(hypothesis int) bool {
	_, stuck := f.level(hypothesis)
	return stuck
}

// Curve writes the RSS of each beam under a hypothesis, at its best level, into dBm.
func (f *Fit) Curve(hypothesis int, dBm []float64) {
	level, _ := f.level(hypothesis)
	for beam := range dBm {
		dBm[beam] = f.model.originDBm + (level+float64(f.model.row(beam)[hypothesis]))*f.model.stepDB
	}
}

// Sample draws a hypothesis with probability proportional to its likelihood at its best level,
// for readings with the given deviation. It needs at least one reading.
func (f *Fit) Sample(rng *sim.Stream, sigmaDB float64) int {
	const negligible = 20 // nats
	scale := f.model.stepDB * f.model.stepDB / (2 * sigmaDB * sigmaDB)
	chosen, total := 0, 0.0
	for h, err := range f.pass.errs {
		if excess := (err - f.least) * scale; excess < negligible {
			weight := math.Exp(-excess)
			if total += weight; rng.Float64()*total < weight {
				chosen = h
			}
		}
	}
	return chosen
}
