package results

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// WriteText writes a table of the main figures, for a terminal.
func (s *Summary) WriteText(w io.Writer) error {
	var b strings.Builder
	columns := tabwriter.NewWriter(&b, 0, 0, 3, ' ', 0)
	for _, cells := range s.cells() {
		fmt.Fprintln(columns, strings.Join(cells, "\t"))
	}
	_ = columns.Flush() // a Builder cannot fail
	return s.writeFramed(w, b.String(), s.caption())
}

var markdownEscaper = strings.NewReplacer(`\`, `\\`, "|", `\|`, "<", "&lt;", ">", "&gt;", "&", "&amp;", "*", `\*`, "`", "\\`", "[", `\[`, "]", `\]`, "_", `\_`, "~", `\~`, "$", `\$`)

// WriteMarkdown writes the same as WriteText.
func (s *Summary) WriteMarkdown(w io.Writer) error {
	var b strings.Builder
	for i, cells := range s.cells() {
		for _, cell := range cells {
			b.WriteString("| " + markdownEscaper.Replace(cell) + " ")
		}
		if b.WriteString("|\n"); i == 0 {
			b.WriteString(strings.Repeat("|---", len(cells)) + "|\n")
		}
	}
	return s.writeFramed(w, b.String(), markdownEscaper.Replace(s.caption()))
}

func (s *Summary) writeFramed(w io.Writer, table, caption string) error {
	if note := s.Unfinished(); note != "" {
		table = note + "\n\n" + table
	}
	_, err := io.WriteString(w, table+"\n"+caption+"\n")
	return err
}

// shown returns the figures of the table.
func (s *Summary) shown() []figure {
	return slices.DeleteFunc(s.present(), func(fig figure) bool { return fig.heading == "" })
}

// units names the independent units, and counts them if all points have as many.
func (s *Summary) units() string {
	names := map[string]bool{}
	for _, p := range s.Manifest.Points {
		if p.Links > 1 && !s.OverRepeats {
			names[fmt.Sprint(p.Links, " links")] = true
		} else {
			names[fmt.Sprint(p.Repeats, " repeats")] = true
		}
	}
	if len(names) > 1 || !s.Manifest.Complete {
		if s.OverRepeats {
			return "the repeats"
		}
		return s.Manifest.unitName()
	}
	return slices.Collect(maps.Keys(names))[0]
}

func (s *Summary) caption() string {
	var hasErrors, hasGaps, hasLatency bool
	for _, fig := range s.shown() {
		for _, r := range s.Rows {
			e := r.figure(fig.column)
			hasErrors, hasGaps = hasErrors || !math.IsNaN(e.SE), hasGaps || e.omits(r.Runs)
		}
		hasLatency = hasLatency || fig.column == "latency_p99_ms"
	}
	var text string
	switch {
	case s.Against != "" && hasErrors:
		text = fmt.Sprintf("Each agent minus %s, with the 95%% interval, paired over %s.", s.Against, s.units())
	case s.Against != "":
		text = fmt.Sprintf("Each agent minus %s. Intervals need more links or repeats.", s.Against)
	case hasErrors:
		text = "Mean ± standard error over " + s.units() + ". n_regret is 0 for the best beam and 1 for a random one."
	default:
		text = "Standard errors need more links or repeats. n_regret is 0 for the best beam and 1 for a random one."
	}
	if hasLatency {
		text += "\np99 is the mean of each run's own, over the packets it delivered: read it beside the drops."
	}
	if hasGaps {
		text += "\n[n]: only n runs have this figure, and the others are left out."
	}
	return text
}

// cells returns the main figures as text, headings first.
func (s *Summary) cells() [][]string {
	shown := s.shown()
	var headings []string
	for _, key := range s.Manifest.Sweep {
		headings = append(headings, key.Column)
	}
	headings = append(headings, "step", "agent", "runs")
	for _, fig := range shown {
		headings = append(headings, fig.heading)
	}
	cells := [][]string{headings}
	for _, row := range s.Rows {
		var line []string
		point := &s.Manifest.Points[row.Point]
		for _, value := range point.Values {
			line = append(line, valueText(value))
		}
		line = append(line, point.checkpointName(row.Step, row.Final), row.Agent, strconv.Itoa(row.Runs))
		for _, fig := range shown {
			e := row.figure(fig.column)
			cell := e.format(fig.decimals, s.Against != "")
			if e.omits(row.Runs) {
				cell += fmt.Sprintf(" [%d]", e.Runs)
			}
			line = append(line, cell)
		}
		cells = append(cells, line)
	}
	return cells
}

func (e Estimate) format(decimals int, asInterval bool) string {
	switch {
	case math.IsNaN(e.Mean):
		return "-"
	case math.IsNaN(e.SE):
		return fmt.Sprintf("%.*f", decimals, e.Mean)
	case asInterval:
		low, high := e.Interval()
		return fmt.Sprintf("%+.*f (%+.*f to %+.*f)", decimals, e.Mean, decimals, low, decimals, high)
	}
	return fmt.Sprintf("%.*f ± %.*f", decimals, e.Mean, decimals, e.SE)
}
