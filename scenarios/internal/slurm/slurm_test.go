package slurm

import (
	"os/exec"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestBashReadsQuotedWordsBack(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip(err)
	}
	piece := rapid.SampledFrom([]string{"a", "f", "'", `"`, " ", "\n", "\r", "\t", `\`, "$", "HOME", "`", "%j", ";", "#", "*", "~", "!", "{1,2}", "é", "\xff"})
	word := rapid.Map(rapid.SliceOfN(piece, 0, 8), func(pieces []string) string { return strings.Join(pieces, "") })
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfN(word, 1, 4).Draw(t, "words")
		line := Quote(words...)
		got, err := exec.Command("bash", "-c", Script(nil, `printf '%s\0' `+line)).Output()
		if want := strings.Join(words, "\x00") + "\x00"; err != nil || string(got) != want || strings.ContainsAny(line, "\r\n") {
			t.Fatalf("%s gives %q, %v; want %q", line, got, err, want)
		}
	})
}

func TestCheckOption(t *testing.T) {
	for option, good := range map[string]bool{
		"--exclusive": true, "--comment=a'; b": true, "--wait-all-nodes=1": true,
		"--time=90": true, "--time=2:00:00": true, "--time=1-12": true, "--time=UNLIMITED": true, "--time=2h": false,
		"": false, "--": false, "-p": false, "--qos high": false, "--wait": false, "--comment=a\nb": false,
	} {
		if err := CheckOption(option); (err == nil) != good {
			t.Errorf("%q: got %v, want it accepted: %v", option, err, good)
		}
	}
}
