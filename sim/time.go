package sim

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// Time is an instant or a span, counted in Tc = 1/(480000 x 4096) s (TS 38.211 4.1).
// Every NR symbol boundary is a whole number of Tc.
type Time int64

// Units of time. A microsecond is not a whole number of Tc.
const (
	Millisecond Time = 1_966_080
	Second           = 1000 * Millisecond
	// Never is later than any event.
	Never Time = math.MaxInt64
)

// maxParsed keeps sums of a few parsed times far from overflow.
const maxParsed = 10 * 365 * 24 * 3600 * Second

// FromSeconds returns the Time nearest to s seconds.
func FromSeconds(s float64) Time { return Time(math.Round(s * float64(Second))) }

// Seconds returns t in seconds.
func (t Time) Seconds() float64 { return float64(t) / float64(Second) }

// Milliseconds returns t in milliseconds.
func (t Time) Milliseconds() float64 { return float64(t) / float64(Millisecond) }

var (
	timeSyntax = regexp.MustCompile(`^(\d{1,30}(?:\.\d{0,30})?|\.\d{1,30})(e[+-]?\d{1,2})?\s*([a-zµμ]+)$`)
	tcPerUnit  = map[string]string{
		"tc": "1", "ns": "1.96608", "us": "1966.08", "µs": "1966.08", "μs": "1966.08",
		"ms": "1966080", "s": "1966080000", "min": "117964800000", "h": "7077888000000",
	}
)

// ParseTime reads a number and a unit (tc, ns, us, ms, s, min or h), such as "125us".
// The arithmetic is exact, and the result is rounded to the nearest Tc.
func ParseTime(s string) (Time, error) {
	text := strings.ToLower(strings.TrimSpace(s))
	if text == "0" {
		return 0, nil
	}
	m := timeSyntax.FindStringSubmatch(text)
	if m == nil || tcPerUnit[m[3]] == "" {
		return 0, fmt.Errorf(`%q is not a duration; write a non-negative number and one of the units tc, ns, us, ms, s, min, h, such as "125us"`, s)
	}
	value, _ := new(big.Rat).SetString(m[1] + m[2])
	unit, _ := new(big.Rat).SetString(tcPerUnit[m[3]])
	value.Mul(value, unit).Add(value, big.NewRat(1, 2))
	tc := new(big.Int).Quo(value.Num(), value.Denom())
	if tc.Cmp(big.NewInt(int64(maxParsed))) > 0 {
		return 0, fmt.Errorf("%q is longer than the limit of ten years", s)
	}
	return Time(tc.Int64()), nil
}

// String returns a short text that ParseTime reads back as t, for any t it can return.
func (t Time) String() string {
	if t == 0 {
		return "0s"
	}
	value, unit := t.Milliseconds()*1000, "us"
	switch {
	case t >= Second:
		value, unit = t.Seconds(), "s"
	case t >= Millisecond:
		value, unit = t.Milliseconds(), "ms"
	}
	for digits := range 7 {
		text := strconv.FormatFloat(value, 'f', digits, 64) + unit
		if back, err := ParseTime(text); err == nil && back == t {
			return text
		}
	}
	return strconv.FormatInt(int64(t), 10) + "tc"
}
