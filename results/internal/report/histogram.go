package report

import (
	"fmt"
	"slices"
)

const (
	histogramBins  = 30
	maxCheckpoints = 4
	maxPanels      = 16
)

// histogram returns the percentage of values in each bin from 0 to top. The last takes those beyond.
func histogram(values []float32, top float64) (percent [histogramBins]float64, count int) {
	for _, v := range values {
		if x := float64(v); finite(x) {
			percent[int(clamp(x/top*histogramBins, 0, histogramBins-1))]++
			count++
		}
	}
	for i := range percent {
		percent[i] *= 100 / float64(max(count, 1))
	}
	return percent, count
}

// histogramRange returns the least tenth that leaves at most 0.5% of any histogram beyond it.
func histogramRange(checkpoints []Checkpoint) (top float64, overflows bool) {
	tenths, highest := 1, 0.0
	for _, checkpoint := range checkpoints {
		for _, regrets := range checkpoint.Regrets {
			percent, _ := histogram(regrets, histogramBins/10.0)
			for bin, beyond := histogramBins-1, 0.0; bin >= tenths; bin-- {
				if beyond += percent[bin]; beyond > 0.5 {
					tenths = bin + 1
				}
			}
			for _, x := range regrets {
				if float64(x) > highest {
					highest = float64(x)
				}
			}
		}
	}
	top = float64(tenths) / 10
	return top, highest > top
}

// histograms share one horizontal scale, so that checkpoints can be compared.
func (d *Data) histograms() (charts []*chart) {
	var common chart
	checkpoints := spread(&common, d.CloseUp.Checkpoints, maxCheckpoints, "checkpoints")
	top, overflows := histogramRange(checkpoints)
	if overflows {
		common.note("The last bin also holds what lies beyond %v.", top)
	}
	for i, checkpoint := range checkpoints {
		c := &chart{name: fmt.Sprint("histogram-", i+1), title: checkpointTitle(checkpoint.Name) + ": the spread of regret", height: 62, sharedX: true,
			caption: fmt.Sprintf("Normalised regret over %s. Each panel has its own vertical scale.", d.Unit) + common.caption}
		for agent, regrets := range checkpoint.Regrets {
			percent, count := histogram(regrets, top)
			if count < 2 {
				continue
			}
			x, y := linearAxis(regretMetric.label, spanOf(0, top)), amountAxis("Share (%)", spanOf(slices.Max(percent[:])))
			x.plain = true
			c.panels = append(c.panels, panel{d.Agents[agent], x, y, func(f *frame) {
				var bars []box
				for bin, p := range percent {
					bars = append(bars, box{top * float64(bin) / histogramBins, 0, top * (float64(bin) + 0.9) / histogramBins, p})
				}
				f.boxes(agentColour(agent), bars...)
			}})
		}
		if c.panels = first(c, c.panels, maxPanels, "agents"); len(c.panels) > 0 {
			c.columns = balanced(len(c.panels), 4)
			if c.columns < 3 {
				c.height = 100
			}
			charts = append(charts, c)
		}
	}
	return charts
}
