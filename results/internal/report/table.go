package report

import (
	"fmt"
	"html/template"
	"math"
	"strconv"
)

const maxTableRows = 300

// table is the comparison in numbers.
type table struct {
	Keys, Metrics []string
	Rows          []tableRow
	Caption       string
}

type tableRow struct {
	Point             int
	Values            []string
	Checkpoint, Agent string
	Colour            template.CSS
	Runs              int
	StartsGroup       bool
	Cells             []cell
}

type cell struct {
	Column, Mean, Interval string
	Only                   int // the runs that have the figure, if some do not
}

func (d *Data) table() *table {
	if len(d.Rows) == 0 {
		return nil
	}
	t := &table{Keys: d.Keys, Caption: fmt.Sprintf("Means, with 95%% intervals over %s where there are at least two. "+
		"To tell two agents apart, use the paired intervals of beamsim summary --against.", d.Unit)}
	rows := d.Rows
	if len(rows) > maxTableRows {
		rows = d.rowsWhere(func(r Row) bool { return r.Final })
		rows = rows[:min(len(rows), maxTableRows)]
		t.Caption += fmt.Sprintf(" Only %d of %d rows are shown, all from the end of the run; beamsim summary prints every one.", len(rows), len(d.Rows))
	}
	metrics := present(rows, regretMetric, lossMetric, goodputMetric, blerMetric, outageMetric, latencyMetric, dropsMetric, missesMetric)
	t.Caption += latencyCaveat(rows)
	for _, m := range metrics {
		t.Metrics = append(t.Metrics, m.label)
	}
	for i, r := range rows {
		c := agentColour(r.Agent)
		row := tableRow{
			Point: r.Point, Values: d.Points[r.Point], Checkpoint: r.Checkpoint, Agent: d.Agents[r.Agent], Runs: r.Runs,
			Colour:      template.CSS(fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)),
			StartsGroup: i > 0 && (r.Point != rows[i-1].Point || r.Agent <= rows[i-1].Agent),
		}
		for _, m := range metrics {
			entry := m.cell(r.Figure(m.column))
			entry.Only = r.Only[m.column]
			row.Cells = append(row.Cells, entry)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (m metric) cell(e Estimate) cell {
	format := func(x float64) string {
		if math.Abs(x) < 0.5*math.Pow10(-m.decimals) {
			x = 0 // rather than -0.000
		}
		return strconv.FormatFloat(x, 'f', m.decimals, 64)
	}
	c := cell{Column: m.column, Mean: "–"}
	if finite(e.Mean) {
		c.Mean = format(e.Mean)
	}
	if finite(e.Low + e.High) {
		c.Interval = "[" + format(e.Low) + ", " + format(e.High) + "]"
	}
	return c
}
