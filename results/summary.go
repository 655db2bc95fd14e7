package results

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"beamsim/results/internal/table"
)

// figure is a column of runs that the summary averages.
type figure struct {
	column, heading string
	decimals        int
}

var figures = append([]figure{
	{"n_regret", "n_regret", 3},
	{"loss_db", "loss dB", 2},
	{"regret_db", "", 1},
	{"n_static_regret", "", 3},
	{"static_regret_db", "", 1},
	{"goodput_mbps", "goodput Mb/s", 1},
	{"bler", "BLER", 3},
	{"outage_s", "outage s", 3},
	{"time_to_align_s", "align s", 3},
	{"latency_p99_ms", "p99 ms", 2},
	{"deadline_misses", "misses", 1},
}, unshown("ssb_overhead", "time_to_recover_s", "feedback_delay_ms", "outages", "beam_switches", "beam_failures",
	"packets_offered", "packets_dropped", "latency_mean_ms", "latency_p50_ms", "latency_p999_ms")...)

// unshown returns the figures that are averaged but left out of the terminal's table: the given
// columns, and the parts of the latencies.
func unshown(columns ...string) (rest []figure) {
	for _, statistic := range latencyStatistics {
		for _, part := range partNames {
			columns = append(columns, latencyColumn(statistic.name, part))
		}
	}
	for _, column := range columns {
		rest = append(rest, figure{column, "", 3})
	}
	return rest
}

// Summary is the mean figures of a folder's runs.
type Summary struct {
	Manifest Manifest // with the parts that were complete when the summary was made
	Rows     []Row
}

// Row is one agent at one checkpoint of one point.
type Row struct {
	Point int
	Agent string
	// Step is the checkpoint. Runs can end at different steps; their final row has the largest.
	Step  int
	Final bool
	Runs  int
	// Figures is keyed by the columns of runs.
	Figures map[string]Estimate
}

type groupKey struct {
	step  int // MaxInt at the end of the run
	agent int
}

type group struct {
	step, runs int
	samples    []sample // by figure
}

// Summarise reads the complete parts.
func (f *Folder) Summarise() (*Summary, error) {
	s := &Summary{Manifest: f.manifest}
	s.Manifest.CompleteParts = f.CompleteParts()
	s.Manifest.Complete = len(s.Manifest.CompleteParts) == s.Manifest.Parts
	names := []string{"agent", "link", "step", "final"}
	for _, fig := range figures {
		names = append(names, fig.column)
	}
	for index, point := range f.manifest.Points {
		groups := map[groupKey]*group{}
		for _, part := range s.Manifest.completeOf(point) {
			path := f.path("runs", part)
			err := table.Read(path, names, func(b *table.Batch) error {
				if !s.tally(groups, point, b) {
					return fmt.Errorf("%s does not belong to this folder's %s", path, manifestName)
				}
				return nil
			})
			if err != nil {
				return nil, err
			}
		}
		s.addRows(index, groups)
	}
	return s, nil
}

func (m *Manifest) completeOf(p Point) []int {
	from, _ := slices.BinarySearch(m.CompleteParts, p.FirstPart)
	to, _ := slices.BinarySearch(m.CompleteParts, p.FirstPart+p.Parts)
	return m.CompleteParts[from:to]
}

// tally adds a batch of runs to their groups, and reports whether they fit the manifest.
func (s *Summary) tally(groups map[groupKey]*group, point Point, b *table.Batch) bool {
	agents, links, steps, finals := b.Texts["agent"], b.Numbers["link"], b.Numbers["step"], b.Numbers["final"]
	if min(len(agents), len(links), len(steps), len(finals)) != b.Rows {
		return false
	}
	columns := make([][]float64, len(figures))
	for i, fig := range figures {
		columns[i] = b.Numbers[fig.column]
	}
	for row := range b.Rows {
		key, link := groupKey{int(steps[row]), slices.Index(s.Manifest.Agents, agents[row])}, int(links[row])
		if key.agent < 0 || link < 0 || link >= point.Links {
			return false
		}
		if finals[row] != 0 {
			key.step = math.MaxInt
		}
		g := groups[key]
		if g == nil {
			g = &group{samples: make([]sample, len(figures))}
			groups[key] = g
		}
		g.step, g.runs = max(g.step, int(steps[row])), g.runs+1
		for i, column := range columns {
			if column != nil {
				g.samples[i].add(link, column[row])
			}
		}
	}
	return true
}

func (s *Summary) addRows(point int, groups map[groupKey]*group) {
	for _, key := range slices.SortedFunc(maps.Keys(groups), func(a, b groupKey) int { return cmp.Or(cmp.Compare(a.step, b.step), a.agent-b.agent) }) {
		g := groups[key]
		row := Row{Point: point, Agent: s.Manifest.Agents[key.agent], Step: g.step, Final: key.step == math.MaxInt, Runs: g.runs, Figures: map[string]Estimate{}}
		for i, fig := range figures {
			if g.samples[i].all.count > 0 || fig.column == "n_regret" {
				row.Figures[fig.column] = g.samples[i].estimate()
			}
		}
		s.Rows = append(s.Rows, row)
	}
}

// Unfinished returns a sentence if some parts are missing, and otherwise "".
func (s *Summary) Unfinished() string {
	if m := s.Manifest; !m.Complete {
		return fmt.Sprintf("These results are unfinished: %d of %d parts are complete.", len(m.CompleteParts), m.Parts)
	}
	return ""
}
