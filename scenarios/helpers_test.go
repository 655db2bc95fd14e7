package scenarios

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"

	"beamsim/results"
)

const oneRay = `
[channel]
source = "rays"
[[channel.ray]]
azimuth_deg = 20
gain_db = -90
`

func write(t testing.TB, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "s.toml")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func load(t testing.TB, scenario string, sets ...string) *Plan {
	t.Helper()
	plan, err := Load(scenario, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// run returns the folder that a scenario's results are in.
func run(t testing.TB, scenario string, options Options, sets ...string) string {
	t.Helper()
	dir := t.TempDir()
	if _, err := load(t, scenario, sets...).Run(t.Context(), dir, options); err != nil {
		t.Fatal(err)
	}
	return dir
}

func summarise(t testing.TB, dir string) *results.Summary {
	t.Helper()
	folder, err := results.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	summary, err := folder.Summarise()
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

type row = map[string]any

// rows reads a whole table, row by row, without the results package.
func rows(t testing.TB, dir, table string) (all []row) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(dir, table, "*.parquet"))
	for _, path := range paths {
		part, err := parquet.ReadFile[any](path)
		if err != nil {
			t.Fatal(err)
		}
		for _, r := range part {
			all = append(all, r.(row))
		}
	}
	if len(all) == 0 {
		t.Fatalf("%s has no rows", table)
	}
	return all
}

func where(all []row, column string, value any) []row {
	return slices.DeleteFunc(slices.Clone(all), func(r row) bool { return r[column] != value })
}
