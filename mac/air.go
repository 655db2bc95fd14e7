package mac

import (
	"fmt"

	"beamsim/mac/internal/nr"
	"beamsim/sim"
)

// ssbCases are those that go with a numerology in FR2-1 or FR2-2, the default first.
var ssbCases = map[nr.Numerology][]string{2: {"D", "E"}, 3: {"D", "E", "F", "G"}, 5: {"F", "D", "G"}, 6: {"G", "D", "F"}}

// air is the tables of the nr protocol. It is never changed, so runs share it.
type air struct {
	*nr.Frame
	dataShare float64
	// formats[symbols][mcs] is a transport block over that many symbols.
	formats      [nr.SlotSymbols + 1][]format
	floorDBm     float64 // the RSS at which the SNR is 0 dB
	hearingDBm   float64
	perElementDB float64
	decoding     sim.Time
	reportPeriod sim.Time
	qclSymbols   int
}

type format struct {
	nr.Curve
	bits    int
	needsDB float64 // the SNR at which it meets the target error rate
}

func valueOr[T any](set *T, fallback T) T {
	if set != nil {
		return *set
	}
	return fallback
}

func (k *NR) ssbCase() string { return valueOr(k.SSB.Case, ssbCases[nr.Numerology(k.Numerology)][0]) }

// prbs returns 0 for a bandwidth that the numerology lacks.
func (k *NR) prbs() int {
	for _, b := range nr.Numerology(k.Numerology).Bandwidths() {
		if k.BandwidthMHz == nil && b.MHz >= 100 || b.MHz == valueOr(k.BandwidthMHz, 0) {
			return b.PRBs
		}
	}
	return 0
}

func (k *NR) frame(beams int) (*nr.Frame, error) {
	mu := nr.Numerology(k.Numerology)
	slots, err := nr.ParseSlots(k.TDD, mu)
	if err != nil {
		return nil, fmt.Errorf("tdd: %w", err)
	}
	return nr.NewFrame(nr.Layout{
		Mu: mu, TDD: nr.TDD{Slots: slots, Downlink: k.SpecialSlot[0], Uplink: k.SpecialSlot[2]},
		ControlSymbols: k.ControlSymbols, SpecialPUCCH: k.Feedback.PUCCH == "any-uplink", InstantACK: k.Feedback.PUCCH == "instant",
		N1:      valueOr(k.HARQ.N1, mu.N1(k.AdditionalDMRS)),
		SSBCase: k.ssbCase(), SSBPeriod: k.SSB.Period, MaxSSBs: min(k.SSB.Count, beams),
	})
}

func newAir(k *NR, beams int) (*air, error) {
	frame, err := k.frame(beams)
	if err != nil {
		return nil, err
	}
	prbs := k.prbs()
	a := &air{
		Frame: frame, dataShare: frame.DataShare(),
		floorDBm:     frame.Mu.ThermalNoiseDBm(prbs) + k.NoiseFigureDB - k.RxGainDB,
		perElementDB: nr.PerElementDB(prbs),
		decoding:     valueOr(k.HARQ.DecodeTime, frame.Processing()),
		reportPeriod: valueOr(k.Feedback.ReportPeriod, k.SSB.Period),
		qclSymbols:   valueOr(k.Switching.QCLSymbols, frame.Mu.QCLDurations()[0]),
	}
	a.hearingDBm = a.floorDBm + k.MinSNRDB
	for symbols := 2; symbols < len(a.formats); symbols++ {
		dmrs := 12
		if k.AdditionalDMRS && symbols >= 8 { // shorter allocations have room for one only
			dmrs = 24
		}
		for _, mcs := range nr.MCSTable(k.MCS.Table) {
			f := format{Curve: nr.Curve{TenPercentDB: mcs.ShannonDB() + k.MCS.GapDB, WidthDB: k.MCS.WidthDB}}
			f.bits, f.CodeBlocks = nr.Allocation{Symbols: symbols, PRBs: prbs, Layers: 1, DMRS: dmrs, MCS: mcs}.TBS(1)
			f.needsDB = f.SNR(k.MCS.TargetBLER)
			a.formats[symbols] = append(a.formats[symbols], f)
		}
	}
	return a, nil
}

func (a *air) notices(beams int) (notices []string) {
	burst := a.Burst(0)
	if n := len(burst.LeftOut); n > 0 {
		notices = append(notices, fmt.Sprintf("%d SSB positions are not in downlink symbols and are left out (%s); a burst has %d SSBs", n, list(burst.LeftOut), len(burst.SSBs)))
	}
	if n := len(burst.SSBs); n < beams {
		notices = append(notices, fmt.Sprintf("%d beams take turns on %d SSBs, so a full sweep takes %d bursts", beams, n, (beams+n-1)/n))
	}
	if !a.TDD.IsStandard(a.Mu) {
		notices = append(notices, fmt.Sprintf("the TDD pattern has no period that TS 38.331 can signal at numerology %d; it is simulated as written", a.Mu))
	}
	return notices
}
