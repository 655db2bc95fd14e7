package scenarios

import (
	"errors"
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"beamsim/scenarios/internal/keys"
)

func TestAllMistakesComeAtOnceWithLineKeyAndFix(t *testing.T) {
	_, err := Load(write(t, `repeats = 0
steps = 100
[channel]
noise = 3
path = "x"
[array]
elements = "16"
[link]
step = 2
[output]
checkpoints = [50, 500]
trace = ["step"]
[[agent]]
policy = "pr-gredy"
explore = 5
[[agent]]
policy = "lse"
explore = 5
slope = 2
[[agent]]
policy = "lse"
[[agent]]
policy = "pr-etc"
gain_min = 0
gain_max = -1
[[agent]]
`))
	want := [][2]string{
		{":1: repeats:", "from 1 to"}, {":2: steps:", "[link]"}, {":4: channel.noise:", `"noise_db"`},
		{":5: channel.path:", "deepmimo"}, {":7: array.elements:", "without quotes"}, {":9: link.step:", "with a unit"},
		{":11: output.checkpoints[1]:", "link.steps"}, {":12: output.trace[0]:", `mean "steps"`}, {":14: agent[0].policy:", `"pr-greedy"`},
		{":18: agent[1].explore:", "pr-etc"}, {":19: agent[1].slope:", "schedule is theory"}, {":20: agent[2].name:", "its own"},
		{":25: agent[3].gain_max:", "swap"}, {":26: agent[4].policy:", "missing"},
	}
	if !errors.Is(err, ErrInput) {
		t.Fatalf("got %v, want bad input", err)
	}
	lines := strings.Split(err.Error(), "\n")
	if len(lines) != len(want) {
		t.Fatalf("%d errors, want %d:\n%v", len(lines), len(want), err)
	}
	for i, w := range want {
		if !strings.Contains(lines[i], "s.toml"+w[0]) || !strings.Contains(lines[i], w[1]) {
			t.Errorf("got %q, want %q", lines[i], w)
		}
	}
}

// refusals checks that each --set list makes Load fail with a text.
func refusals(t *testing.T, scenario string, cases map[string]string) {
	t.Helper()
	for sets, want := range cases {
		if _, err := Load(scenario, strings.Split(sets, ";")...); !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", sets, err, want)
		}
	}
}

func TestBadSetsAreRefused(t *testing.T) {
	refusals(t, "street", map[string]string{
		"seed":                        "key=value",
		"link.stepz=3":                `--set link.stepz=3: link.stepz: unknown key; did you mean`,
		"agent.nobody.explore=3":      "pr-greedy, pr-etc",
		"seed.x=1":                    "is a value",
		"channel.noise_db=nan":        "finite",
		"link.steps=2.5":              "whole",
		"link.ssb_period=5ms":         "period under [link.ssb]",
		"channel.users_m=[3,-20,1.5]": "as in [[3, -20, 1.5]]",
		"output.checkpoints=10,20":    "as in [10, 20]",
		"agent.0={policy='external',command='python3 my.py'}": `as in ["python3", "my.py"]`,
		"format=9":                "later beamsim",
		"agent=":                  "[[agent]]",
		"agent.pr-greedy.paths=3": "hypotheses",
		"repeats=1000000000;link.steps=1000000000": "limit",
	})
}

func TestSetsReachEveryKindOfKey(t *testing.T) {
	p := load(t, "street", "name=5", "link.step=125us", "agent.*.restart_every=7", "agent[2].explore=9", "agent.ucb=", "output.checkpoints=", "Array.Beams=64").points[0]
	if p.Name != "5" || p.Link.Step != 245760 || len(p.Agents) != 8 || p.Agents[6].Every != 7 || p.Output.Checkpoints != nil || p.Array.Beams != 64 {
		t.Errorf("got %+v", p.settings)
	}
	if n, _ := p.resolved.Find("agent[2].explore"); n.Value != int64(9) {
		t.Errorf("explore is %v, want 9", n)
	}
}

func TestListsOnTheCommandLineNeedNoQuotes(t *testing.T) {
	got := load(t, "drive", "output.trace=[steps, events]", "sweep.link.ssb.period=[5ms,10ms]", "name=[draft]").Scenario()
	if want := load(t, "drive", `output.trace=["steps","events"]`, `sweep.link.ssb.period=["5ms","10ms"]`, `name="[draft]"`).Scenario(); got != want {
		t.Errorf("the scenario is\n%s\nwant\n%s", got, want)
	}
}

func TestOtherEncodingsAndLetterCasesReadTheSame(t *testing.T) {
	text := "name = \"µ\"\n" + oneRay + "[[agent]]\npolicy = \"pr-etc\"\n"
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	want := load(t, write(t, text)).Scenario()
	for form, saved := range map[string]string{
		"BOM": "\ufeff" + text, "CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "UTF-16": string(wide),
		"case": strings.NewReplacer("pr-etc", "PR-ETC", "gain_db", "Gain_dB").Replace(text),
	} {
		if got := load(t, write(t, saved)).Scenario(); got != want {
			t.Errorf("%s reads as\n%s", form, got)
		}
	}
}

func TestKeyReferenceIsCurrent(t *testing.T) {
	const path = "../docs/keys.md"
	want := "# Scenario keys\n\n`make docs` writes this page from the code. [Scenarios](scenarios.md) gives the rules.\n" + keys.Markdown(describeKeys())
	want = strings.Replace(want, " spy,", "", 1) // the policy that these tests register
	if os.Getenv("UPDATE_DOCS") != "" {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s is out of date (%v); run make docs", path, err)
	}
}
