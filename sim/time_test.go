package sim

import (
	"testing"

	"pgregory.net/rapid"
)

// TS 38.211 4.1: 1 s = 480000 x 4096 Tc.
func TestParseTime(t *testing.T) {
	for text, want := range map[string]Time{
		"1s": 480000 * 4096, "125us": 245760, "125 µs": 245760, " 1MS ": 1966080, "376.73ms": 740681318, "1ns": 2, "7tc": 7, "0": 0, "1e-3s": 1966080,
	} {
		if got, err := ParseTime(text); got != want || err != nil {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "5", "-1ms", "1,5ms", "1m", "ms", "1e99s"} {
		if got, err := ParseTime(text); err == nil {
			t.Errorf("%q was read as %d", text, got)
		}
	}
}

func TestTimeSurvivesPrinting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := Time(rapid.Int64Range(0, int64(maxParsed)).Draw(t, "tc"))
		if got, err := ParseTime(want.String()); got != want {
			t.Fatalf("%q: got %d, %v; want %d", want, got, err, want)
		}
	})
}
