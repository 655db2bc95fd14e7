package scenarios

import (
	"fmt"
	"math"

	"beamsim/results"
)

// A part is the unit of parallel work and of output: a range of one point's jobs, written as one
// file a table. The division depends on the scenario alone, never on the machine, so any number of
// workers leaves the same files.
const (
	wantedParts      = 64         // enough to keep a large machine busy
	minPartSteps     = 20_000     // below this a file's overhead shows
	maxPartSteps     = 20_000_000 // a few seconds of work
	maxTracedSteps   = 2_000_000
	maxScenarioSteps = 1e15
)

// jobs returns the number of engine runs. They are ordered by cell, then repeat, then agent.
func (p *point) jobs() int { return (len(p.cells) - 1) * p.Repeats * len(p.Agents) }

func (p *point) steps() float64 {
	return float64(len(p.links)) * float64(p.Repeats) * float64(len(p.Agents)) * float64(p.config.Slots())
}

// jobRange returns the jobs of one of the point's parts.
func (p *point) jobRange(part int) (from, to int) {
	size, extra, i := p.jobs()/p.parts, p.jobs()%p.parts, part-p.firstPart
	return i*size + min(i, extra), (i+1)*size + min(i+1, extra)
}

func (p *Plan) steps() (total float64) {
	for _, pt := range p.points {
		total += pt.steps()
	}
	return total
}

func (p *Plan) divide() error {
	total := p.steps()
	if total > maxScenarioSteps {
		return fmt.Errorf("repeats: the scenario has %.3g steps in all, and the limit is %.0e; lower the repeats, the links or the length of a run", total, maxScenarioSteps)
	}
	for _, pt := range p.points {
		most := float64(maxPartSteps)
		if len(pt.Output.Trace) > 0 {
			most = maxTracedSteps
		}
		size := max(min(total/wantedParts, most), minPartSteps, 2*total/results.MaxParts)
		pt.firstPart, pt.parts = p.parts, min(int(math.Ceil(pt.steps()/size)), pt.jobs())
		p.parts += pt.parts
	}
	return nil
}
