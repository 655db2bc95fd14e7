package results

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// WriteJSON writes an array with an object per row.
func (s *Summary) WriteJSON(w io.Writer) error {
	objects := []map[string]any{}
	for _, row := range s.Rows {
		o := map[string]any{"agent": row.Agent, "step": row.Step, "final": row.Final, "runs": row.Runs, "complete": s.Manifest.Complete}
		for name, e := range row.Figures {
			o[name], o[name+"_se"] = jsonNumber(e.Mean), jsonNumber(e.SE)
		}
		objects = append(objects, o)
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	return encoder.Encode(objects)
}

func jsonNumber(x float64) any {
	if math.IsNaN(x) {
		return nil
	}
	return x
}

// WriteText writes a table for a terminal.
func (s *Summary) WriteText(w io.Writer) error {
	var b strings.Builder
	if note := s.Unfinished(); note != "" {
		b.WriteString(note + "\n\n")
	}
	columns := tabwriter.NewWriter(&b, 0, 0, 3, ' ', 0)
	for _, cells := range s.cells() {
		fmt.Fprintln(columns, strings.Join(cells, "\t"))
	}
	_ = columns.Flush() // a Builder cannot fail
	b.WriteString("\nMean ± standard error. n_regret is 0 for the best beam and 1 for a random one.\n")
	_, err := io.WriteString(w, b.String())
	return err
}

// cells returns the main figures as text, headings first.
func (s *Summary) cells() [][]string {
	shown := slices.DeleteFunc(slices.Clone(figures), func(fig figure) bool {
		return fig.heading == "" || !slices.ContainsFunc(s.Rows, func(r Row) bool { _, has := r.Figures[fig.column]; return has })
	})
	headings := []string{"step", "agent", "runs"}
	for _, fig := range shown {
		headings = append(headings, fig.heading)
	}
	cells := [][]string{headings}
	for _, row := range s.Rows {
		line := []string{strconv.Itoa(row.Step), row.Agent, strconv.Itoa(row.Runs)}
		for _, fig := range shown {
			e, has := row.Figures[fig.column]
			if !has {
				e.Mean = math.NaN()
			}
			line = append(line, e.format(fig.decimals))
		}
		cells = append(cells, line)
	}
	return cells
}

func (e Estimate) format(decimals int) string {
	switch {
	case math.IsNaN(e.Mean):
		return "-"
	case math.IsNaN(e.SE):
		return fmt.Sprintf("%.*f", decimals, e.Mean)
	}
	return fmt.Sprintf("%.*f ± %.*f", decimals, e.Mean, decimals, e.SE)
}
