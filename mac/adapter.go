package mac

import (
	"beamsim/mac/record"
	"beamsim/sim"
)

// adaptiveMCS is the value of MCS.Index for the word "adaptive".
const adaptiveMCS = -1

const (
	// smoothing is the weight of a new reading in a beam's level, once there are several.
	smoothing = 1.0 / 8
	// staleAfter is the age at which a beam's level is no longer trusted.
	staleAfter  = 100 * sim.Millisecond
	maxOffsetDB = 20
)

// adapter picks the MCS from what the gNB knows: the readings it has been sent, and an outer loop
// on the outcomes of first transmissions.
type adapter struct {
	*air
	keys     *MCS
	beams    []level
	latest   int // the beam last read, or -1
	offsetDB float64
	chosen   int // where the last search ended
}

type level struct {
	dBm, count float64
	at         sim.Time
}

func (a *adapter) reset() {
	clear(a.beams)
	a.latest, a.offsetDB, a.chosen = -1, 0, 0
}

// note takes a reading. Only a beam in use may stand in for unknown ones; a probe may point anywhere.
func (a *adapter) note(beam int, dBm float64, now sim.Time, inUse bool) {
	l := &a.beams[beam]
	if now-l.at > staleAfter {
		l.count = 0
	}
	l.count, l.at = l.count+1, now
	l.dBm += (dBm - l.dBm) * max(smoothing, 1/l.count)
	if inUse {
		a.latest = beam
	}
}

// learn moves the offset so that it rests where the error rate is the target. Silence says nothing
// of the MCS, and at either end of the table there is nothing to gain by going further.
func (a *adapter) learn(outcome record.Outcome, mcs int) {
	step, target := a.keys.OuterStepDB, a.keys.TargetBLER
	if outcome == record.NACK && mcs > 0 {
		a.offsetDB = max(a.offsetDB-step, -maxOffsetDB)
	} else if outcome == record.ACK && (mcs < len(a.formats[2])-1 || a.offsetDB < 0) {
		a.offsetDB = min(a.offsetDB+step*target/(1-target), maxOffsetDB)
	}
}

// mcs returns the highest MCS that should meet the target. A beam without a fresh level is taken
// to be like the one last used; with no reading at all the MCS is 0.
func (a *adapter) mcs(beam int, now sim.Time, symbols int) int {
	if a.keys.Index != adaptiveMCS {
		return a.keys.Index
	}
	l := &a.beams[beam]
	if l.count == 0 || now-l.at > staleAfter {
		if a.latest < 0 {
			return 0
		}
		l = &a.beams[a.latest]
	}
	snr, formats, mcs := l.dBm-a.floorDBm+a.offsetDB, a.formats[symbols], a.chosen
	for mcs+1 < len(formats) && formats[mcs+1].needsDB <= snr {
		mcs++
	}
	for mcs > 0 && formats[mcs].needsDB > snr {
		mcs--
	}
	a.chosen = mcs
	return mcs
}
