package report

import (
	"math"
	"slices"

	"beamsim/mac/record"
)

// survival returns the staircase of the share of packets that are later than each latency.
func survival(bins []record.LatencyBin) (stairs []xy, packets float64) {
	for _, b := range bins {
		packets += float64(b.Count)
	}
	left := packets
	for _, b := range bins {
		stairs = append(stairs, xy{b.Ms, left / packets}, xy{b.Ms, (left - float64(b.Count)) / packets})
		left -= float64(b.Count)
	}
	return stairs, packets
}

func (d *Data) latencies() []*chart {
	c := &chart{name: "latency", title: "Latency of delivered packets", columns: 2, height: 150,
		caption: "The distribution over the packets of all runs, and its tail. Dropped packets are not in it, so an agent that drops many can look fast."}
	agents := first(c, d.agentsWith(func(a *AgentDetail) bool { return len(a.Latencies) > 0 }), maxAgents, "agents")
	if len(agents) == 0 {
		return nil
	}
	var times span
	curves, most := map[int][]xy{}, 10.0
	for _, agent := range agents {
		stairs, packets := survival(d.CloseUp.Agents[agent].Latencies)
		curves[agent], most = stairs, max(most, packets)
		times.add(stairs[0][0], stairs[len(stairs)-1][0])
	}
	x := logAxis("Latency (ms)", times).padded(0.04, 0.04)
	plot := func(y func(later float64) float64) func(*frame) {
		return func(f *frame) {
			for _, agent := range agents {
				points := slices.Clone(curves[agent])
				for i := range points {
					points[i][1] = y(points[i][1])
				}
				f.line(agentLine(agent), points...)
			}
		}
	}
	rarest := math.Pow(10, -math.Ceil(math.Log10(most)))
	c.legend = d.lineLegend(agents)
	c.panels = []panel{
		{"Distribution", x, linearAxis("Share of packets within", spanOf(0, 1)).padded(0, 0.02), plot(func(later float64) float64 { return 1 - later })},
		{"Tail", x, logAxis("Share of packets later", spanOf(rarest, 1)).padded(0, 0.02), plot(func(later float64) float64 { return max(later, rarest) })},
	}
	return []*chart{c}
}

var latencyParts = [record.LatencyParts]string{"alignment", "queueing", "transmission", "retransmission", "decoding"}

func (d *Data) latencyBreakdown() []*chart {
	rows := slices.DeleteFunc(d.finalRows(), func(r Row) bool { return !finite(r.Figure("latency_mean_ms").Mean) })
	if len(rows) == 0 {
		return nil
	}
	c := &chart{name: "latency-parts", title: "Where the latency comes from", columns: 2,
		caption: "The parts of each run's mean and 99th percentile, averaged over the runs."}
	agents, list := d.listChart(c, agentsOf(rows))
	for i, part := range latencyParts {
		c.legend = append(c.legend, entry{label: part, patch: viridis[1+i*(shades-1)/(len(latencyParts)-1)]})
	}
	for _, statistic := range []struct{ name, label string }{{"mean", "Mean latency (ms)"}, {"p99", latencyMetric.label}} {
		var bars [record.LatencyParts][]box
		var totals span
		for _, r := range rows {
			line, end := float64(slices.Index(agents, r.Agent)), 0.0
			for i, part := range latencyParts {
				if ms := r.Figure("latency_" + statistic.name + "_" + part + "_ms").Mean; line >= 0 && finite(ms) {
					bars[i], end = append(bars[i], box{end, -line - 0.32, end + ms, -line + 0.32}), end+ms
				}
			}
			totals.add(end)
		}
		c.panels = append(c.panels, panel{"", amountAxis(statistic.label, totals), list, func(f *frame) {
			for i := range bars {
				f.boxes(c.legend[i].patch, bars[i]...)
			}
		}})
	}
	return []*chart{c}
}
