package scenarios

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"
)

const smallSweep = `
repeats = 4
channel.max_links = 40
output.trace = ["events"]
[sweep]
"channel.noise_db" = [0, 3.6]
agent.etc.explore = [5, "auto"]
[[agent]]
policy = "pr-greedy"
[[agent]]
name = "etc"
policy = "pr-etc"
`

func sameTables(t *testing.T, got, want string) {
	t.Helper()
	for _, table := range []string{"links", "runs", "events"} {
		if !reflect.DeepEqual(rows(t, got, table), rows(t, want, table)) {
			t.Errorf("%s differs", table)
		}
	}
}

func TestASweepPointIsTheRunOfItsSettings(t *testing.T) {
	scenario := write(t, smallSweep)
	point := where(where(rows(t, run(t, scenario, Options{}), "runs"), "channel.noise_db", 3.6), "agent.etc.explore", "5")
	for _, r := range point {
		if r["point"] != int64(2) {
			t.Fatalf("point %v, want 2", r["point"])
		}
		delete(r, "point")
		delete(r, "channel.noise_db")
		delete(r, "agent.etc.explore")
	}
	if !reflect.DeepEqual(point, rows(t, run(t, scenario, Options{}, "channel.noise_db=3.6", "agent.etc.explore=5"), "runs")) {
		t.Error("the rows differ")
	}
}

func TestKeysThatMatterAtSomePointsAreNotIdleAndTheSavedSweepRunsAgain(t *testing.T) {
	scenario := write(t, smallSweep)
	sets := []string{"sweep=", "channel.max_links=2", "link.steps=30", "link.duration=30ms", `sweep.link.protocol=["ideal","nr"]`,
		"sweep.agent.*.explore=[3,9]", `sweep.agent.0.policy=["ucb","lse"]`, "agent.0.samples=2"}
	first := run(t, scenario, Options{}, sets...)
	saved := filepath.Join(first, "scenario.toml")
	sameTables(t, run(t, saved, Options{}), first)
	if got, want := load(t, saved).Scenario(), load(t, scenario, sets...).Scenario(); got != want {
		t.Errorf("saved again, it reads\n%s\nwant\n%s", got, want)
	}
	if r := where(rows(t, first, "runs"), "link.protocol", "ideal")[0]; r["goodput_mbps"] != nil || r["step"] != int64(30) {
		t.Errorf("an ideal row is %v", r)
	}
}

func TestSetReplacesTheWholeSweep(t *testing.T) {
	scenario := write(t, smallSweep)
	got := load(t, scenario, `sweep={seed=[4,5], array.elements=[8,16]}`).Scenario()
	if want := load(t, scenario, "sweep=", "sweep.seed=[4,5]", "sweep.array.elements=[8,16]").Scenario(); got != want {
		t.Errorf("the scenario is\n%s\nwant\n%s", got, want)
	}
}

func TestASweptPathIsSavedAbsolute(t *testing.T) {
	scenario := write(t, "channel.source = 'rays'\nsweep.channel.path = ['a.csv', 'b.csv']\n[[agent]]\npolicy = 'ucb'")
	for name, gain := range map[string]string{"a.csv": "-90", "b.csv": "-95"} {
		if err := os.WriteFile(filepath.Join(filepath.Dir(scenario), name), []byte("gain_db,azimuth_deg\n"+gain+",20\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	first := run(t, scenario, Options{})
	if !reflect.DeepEqual(rows(t, first, "links"), rows(t, run(t, filepath.Join(first, "scenario.toml"), Options{}), "links")) {
		t.Error("links differs")
	}
}

func TestBadSweepsAreRefused(t *testing.T) {
	refusals(t, write(t, smallSweep), map[string]string{
		"sweep.array.elemnts=[8]":       `did you mean "elements"`,
		"sweep.array.elements=[8,0]":    "out of range",
		"sweep.array.elements=8":        "needs a list",
		"sweep=[1,2]":                   "must be one table",
		"sweep.seed=[1,2,1]":            "twice",
		"sweep.link.tdd=['DDSU']":       "no effect",
		"sweep.agent.*.peaks=[1,2]":     "no effect",
		"sweep.agent.nobody.paths=[1]":  "there is no agent",
		"sweep.agent.etc.paths=[1,2,3]": "hypotheses",
	})
}

func TestShardsThatRunAtOnceMakeTheWhole(t *testing.T) {
	scenario, dir := write(t, smallSweep), filepath.Join(t.TempDir(), "new")
	var shards errgroup.Group
	for shard := range 3 {
		plan := load(t, scenario)
		shards.Go(func() error {
			_, err := plan.Run(t.Context(), dir, Options{Shard: shard, Shards: 3})
			return err
		})
	}
	if err := shards.Wait(); err != nil {
		t.Fatal(err)
	}
	sameTables(t, dir, run(t, scenario, Options{}))
	if manifest, _ := os.ReadFile(filepath.Join(dir, "manifest.json")); !strings.Contains(string(manifest), `"complete": true`) {
		t.Errorf("the manifest is %s", manifest)
	}
	if _, err := load(t, scenario).Run(t.Context(), dir, Options{Shard: 1, Shards: 3}); !errors.Is(err, ErrInput) {
		t.Errorf("a shard ran twice: %v", err)
	}
}

func TestResumeFinishesTheRestAndLeavesCompletePartsAlone(t *testing.T) {
	scenario, dir := write(t, smallSweep), t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := load(t, scenario).Run(ctx, dir, Options{Jobs: 1, Progress: func(done float64) {
		if done > 0.5 {
			cancel()
		}
	}}); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	before, _ := os.Stat(filepath.Join(dir, "runs", "part-000000.parquet"))
	if _, err := load(t, scenario, "repeats=5").Run(t.Context(), dir, Options{Resume: true}); !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), "`repeats = 5`") {
		t.Errorf("a changed scenario: %v", err)
	}
	if _, err := load(t, scenario).Run(t.Context(), dir, Options{Resume: true}); err != nil {
		t.Fatal(err)
	}
	if after, _ := os.Stat(filepath.Join(dir, "runs", "part-000000.parquet")); !os.SameFile(before, after) {
		t.Error("a complete part was written again")
	}
	sameTables(t, dir, run(t, scenario, Options{}))
}

func TestResumeRefusesChangedData(t *testing.T) {
	scenario, dir := write(t, "channel = {source = 'rays', path = 'rays.csv'}\n[[agent]]\npolicy = 'ucb'"), t.TempDir()
	for _, gain := range []string{"-90", "-91"} {
		if err := os.WriteFile(filepath.Join(filepath.Dir(scenario), "rays.csv"), []byte("gain_db,azimuth_deg\n"+gain+",20\n"), 0o644); err != nil {
			t.Fatal(err)
		}
		_, err := load(t, scenario).Run(t.Context(), dir, Options{Resume: true})
		if refused := errors.Is(err, ErrInput) && strings.Contains(err.Error(), "rays.csv"); refused != (gain == "-91") {
			t.Errorf("gain %s: %v", gain, err)
		}
	}
}
