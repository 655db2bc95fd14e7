package scenarios

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

var smallStreet = []string{"channel.max_links=12", "repeats=2", `output.trace=["steps"]`}

func TestRowsDoNotDependOnTheWorkers(t *testing.T) {
	one, two := run(t, "street", Options{Jobs: 1}, smallStreet...), run(t, "street", Options{Jobs: 2}, smallStreet...)
	for _, table := range []string{"links", "runs", "steps"} {
		if !reflect.DeepEqual(rows(t, one, table), rows(t, two, table)) {
			t.Errorf("%s differs", table)
		}
	}
}

func TestAddingAgentsChangesNoOtherAgentsRows(t *testing.T) {
	alone := run(t, "street", Options{}, append(smallStreet, `agent=[{policy="pr-etc"}]`)...)
	among := run(t, "street", Options{}, smallStreet...)
	for _, table := range []string{"runs", "steps"} {
		if !reflect.DeepEqual(rows(t, alone, table), where(rows(t, among, table), "agent", "pr-etc")) {
			t.Errorf("%s differs", table)
		}
	}
}

func TestEveryExampleRunsAndItsSavedScenarioRepeatsIt(t *testing.T) {
	for _, name := range Examples() {
		t.Run(name, func(t *testing.T) {
			if strings.HasPrefix(name, "paper-") { // they need a download, and must say so
				if _, err := Load(name); err == nil || !strings.Contains(err.Error(), "--set channel.path=") {
					t.Errorf("got %v", err)
				}
				return
			}
			if len(ExampleFiles(name)) > 0 { // it needs Python, and its user's leave
				if _, err := load(t, name).Run(t.Context(), t.TempDir(), Options{}); !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), "--allow-external") {
					t.Errorf("got %v", err)
				}
				return
			}
			first := run(t, name, Options{}, "repeats=1", "output.trace=[]")
			again := run(t, filepath.Join(first, "scenario.toml"), Options{})
			if !reflect.DeepEqual(rows(t, first, "runs"), rows(t, again, "runs")) {
				t.Error("runs differs")
			}
		})
	}
}

func TestNoiseHasItsDeviationAndIsTheSameForAllAgents(t *testing.T) {
	steps := rows(t, run(t, write(t, oneRay), Options{}, `agent=[{policy="random"},{policy="oracle"}]`, "link.steps=5000", `output.trace=["steps"]`), "steps")
	noise := func(r row) float64 { return r["rss_dbm"].(float64) - r["expected_dbm"].(float64) }
	var draws []float64
	oracle := where(steps, "agent", "oracle")
	for i, r := range where(steps, "agent", "random") {
		if draws = append(draws, noise(r)); math.Abs(noise(r)-noise(oracle[i])) > 1e-9 {
			t.Fatalf("step %d: the agents meet different noise", i+1)
		}
	}
	if mean, sd := stat.MeanStdDev(draws, nil); math.Abs(mean) > 0.2 || math.Abs(sd-3.6) > 0.15 {
		t.Errorf("noise has mean %g and deviation %g, want 0 and 3.6", mean, sd)
	}
}

func TestNormalisedRegretIsNullWhenAllBeamsAreAlike(t *testing.T) {
	dir := run(t, write(t, oneRay), Options{}, `agent=[{policy="random"}]`, "array.elements=1")
	if got := rows(t, dir, "runs")[0]["n_regret"]; got != nil {
		t.Errorf("n_regret is %v, want null", got)
	}
}

func TestAnInterruptedRunLeavesOnlyWholeFilesAndSaysSo(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	dir := t.TempDir()
	_, err := load(t, "street").Run(ctx, dir, Options{Progress: func(done float64) {
		if done > 0.3 {
			cancel()
		}
	}})
	drafts, _ := filepath.Glob(filepath.Join(dir, "*", ".*"))
	if !errors.Is(err, context.Canceled) || len(drafts) > 0 {
		t.Fatalf("error %v, drafts %v", err, drafts)
	}
	summary, counted := summarise(t, dir), 0
	for _, r := range summary.Rows {
		counted += r.Runs
	}
	if counted != len(rows(t, dir, "runs")) || !strings.Contains(summary.Unfinished(), "unfinished") {
		t.Errorf("the summary counts %d rows and says %q", counted, summary.Unfinished())
	}
}
