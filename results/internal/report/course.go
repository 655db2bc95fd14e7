package report

import "fmt"

// maxBands is the most agents whose bands can still be told apart.
const maxBands = 10

func (d *Data) lineLegend(agents []int) (legend []entry) {
	for _, agent := range agents {
		legend = append(legend, entry{label: d.Agents[agent], line: agentLine(agent)})
	}
	return legend
}

// course plots a curve of each agent against time. Point i is drawn at i+offset intervals.
func (d *Data) course(c *chart, label string, offset float64, curve func(*AgentDetail) []Estimate) []*chart {
	p := d.CloseUp
	agents := first(c, d.agentsWith(func(a *AgentDetail) bool { return len(curve(a)) > 0 }), maxAgents, "agents")
	if len(agents) == 0 {
		return nil
	}
	banded := len(agents) <= maxBands
	if banded {
		c.note("Bands are pointwise 95%% intervals over %s, where there are at least two.", d.Unit)
	} else {
		c.note("With more than %d agents the 95%% bands are left out.", maxBands)
	}
	length, timeLabel := p.LengthS, "Time (s)"
	if p.Steps > 0 {
		length, timeLabel = float64(p.Steps), "Time (steps)"
	}
	var xs []float64
	var means, highs span
	for _, agent := range agents {
		for i, e := range curve(&p.Agents[agent]) {
			if i == len(xs) {
				xs = append(xs, length*(float64(i)+offset)/float64(p.CurvePoints))
			}
			if means.add(e.Mean); banded {
				highs.add(e.High)
			}
		}
	}
	means.add(min(highs.high, 1.3*means.high)) // a band over two or three units would flatten the curves
	x := linearAxis(timeLabel, spanOf(0, length))
	x.whole = p.Steps > 0
	c.columns, c.height, c.legend = 1, 170, d.lineLegend(agents)
	c.panels = []panel{{"", x, amountAxis(label, means).padded(0.02, 0), func(f *frame) {
		for _, agent := range agents {
			if banded {
				f.band(agentColour(agent), xs, curve(&p.Agents[agent]))
			}
		}
		for _, agent := range agents {
			estimates := curve(&p.Agents[agent])
			if f.means(agentLine(agent), xs, estimates); len(estimates) == 1 {
				f.mark(agentMarker(agent), xs[0], estimates[0].Mean)
			}
		}
	}}}
	return []*chart{c}
}

func (d *Data) regretCourse() []*chart {
	c := &chart{name: "regret", title: "Regret against time", caption: "The normalised regret of the run so far, over the runs that last that long."}
	return d.course(c, regretMetric.label, 1, func(a *AgentDetail) []Estimate { return a.Regret })
}

func (d *Data) goodputCourse() []*chart {
	c := &chart{name: "goodput", title: "Goodput against time",
		caption: fmt.Sprintf("A user's delivered bits, in intervals of %.3g s.", d.CloseUp.LengthS/float64(d.CloseUp.CurvePoints))}
	return d.course(c, goodputMetric.label, 0.5, func(a *AgentDetail) []Estimate { return a.GoodputMbps })
}
