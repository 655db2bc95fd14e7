package nr

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// TDD is a repeating pattern of downlink, special and uplink slots (TS 38.213 11.1).
type TDD struct {
	Slots string // of D, S and U
	// Downlink and Uplink are the symbols at the start and the end of a special slot.
	Downlink, Uplink int
}

var (
	tddSyntax = regexp.MustCompile(`^(?:(?:[1-9]\d{0,3})?[DSU])+$`)
	tddRun    = regexp.MustCompile(`(\d*)([DSU])`)
)

// ParseSlots expands a pattern such as "DDDSU" or "7DS2U". Its length must divide 20 ms.
func ParseSlots(text string, mu Numerology) (string, error) {
	compact := strings.ToUpper(strings.Join(strings.Fields(text), ""))
	if !tddSyntax.MatchString(compact) {
		return "", fmt.Errorf(`%q is not a pattern; use the letters D, S and U, as in "DDDSU", "DDSU" or "7DS2U"`, text)
	}
	slots, in20ms := "", int(20*mu.SubframeSlots())
	for _, run := range tddRun.FindAllStringSubmatch(compact, -1) {
		count, _ := strconv.Atoi(run[1])
		if slots += strings.Repeat(run[2], max(count, 1)); len(slots) > in20ms {
			break
		}
	}
	if in20ms%len(slots) == 0 {
		return slots, nil
	}
	var lengths []string
	for n := 2; n <= in20ms; n++ {
		if in20ms%n == 0 {
			lengths = append(lengths, strconv.Itoa(n))
		}
	}
	return "", fmt.Errorf("%q does not repeat within 20 ms at numerology %d; use a pattern of %s slots", text, mu, strings.Join(lengths, ", "))
}

// Kind returns 'D', 'S' or 'U'.
func (t TDD) Kind(slot int64) byte { return t.Slots[slot%int64(len(t.Slots))] }

// DownlinkSymbols returns how many symbols at the start of a slot are downlink.
func (t TDD) DownlinkSymbols(slot int64) int {
	switch t.Kind(slot) {
	case 'D':
		return SlotSymbols
	case 'S':
		return t.Downlink
	}
	return 0
}

// UplinkSymbols returns how many symbols at the end of a slot are uplink.
func (t TDD) UplinkSymbols(slot int64) int {
	switch t.Kind(slot) {
	case 'U':
		return SlotSymbols
	case 'S':
		return t.Uplink
	}
	return 0
}

var tddPeriod = regexp.MustCompile(`D*S?U*`)

// IsStandard reports whether the pattern is one or two of the periods that TDD-UL-DL-Pattern
// can signal (TS 38.331).
func (t TDD) IsStandard(mu Numerology) bool {
	periods := tddPeriod.FindAllString(t.Slots, -1)
	return len(periods) <= 2 && !slices.ContainsFunc(periods, func(p string) bool {
		return !slices.Contains([]float64{0.5, 0.625, 1, 1.25, 2, 2.5, 3, 4, 5, 10}, float64(len(p))/float64(mu.SubframeSlots()))
	})
}
