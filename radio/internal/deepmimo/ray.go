package deepmimo

import (
	"fmt"

	"beamsim/radio"
)

// No real path has a gain outside these limits, and within them powers neither overflow nor vanish.
const minGainDB, maxGainDB = -1000, 100

// tracedPath is a path in the units that every generation shares.
type tracedPath struct {
	gainDB, phaseDeg                        float64
	departureAzimuthDeg, departureZenithDeg float64
	arrivalAzimuthDeg, arrivalZenithDeg     float64
	direct                                  bool
}

// ray converts a path, or says which value no path can have. The stored phase already includes
// the carrier's turn over the delay.
func (p tracedPath) ray() (radio.Ray, error) {
	for _, c := range [...]struct {
		name          string
		value, lo, hi float64
	}{
		{"gain in dB", p.gainDB, minGainDB, maxGainDB},
		{"departure azimuth", p.departureAzimuthDeg, -360, 360},
		{"departure zenith", p.departureZenithDeg, 0, 180},
		{"arrival azimuth", p.arrivalAzimuthDeg, -360, 360},
		{"arrival zenith", p.arrivalZenithDeg, 0, 180},
	} {
		if !(c.value >= c.lo && c.value <= c.hi) {
			return radio.Ray{}, fmt.Errorf("the %s is %g, outside %g to %g", c.name, c.value, c.lo, c.hi)
		}
	}
	if !finite(p.phaseDeg) {
		return radio.Ray{}, fmt.Errorf("the phase is %g", p.phaseDeg)
	}
	return radio.Ray{
		Gain:      radio.Gain(p.gainDB, p.phaseDeg),
		Departure: radio.Direction(p.departureAzimuthDeg, p.departureZenithDeg),
		Arrival:   radio.Direction(p.arrivalAzimuthDeg, p.arrivalZenithDeg),
		Direct:    p.direct,
	}, nil
}
