package scenarios

import "fmt"

// fr2StartHz is the lower edge of FR2 (TS 38.104 Table 5.1-1).
const fr2StartHz = 24.25e9

// doubts returns notices on valid settings that are unlikely to do what was meant.
func (p *point) doubts() (notices []string) {
	add := func(format string, args ...any) { notices = append(notices, fmt.Sprintf(format, args...)) }
	length := p.Link.Length()
	for _, a := range p.Agents {
		if a.Period >= length {
			add("agent %q never restarts by restart_period: that is %v, and the run ends at %v", a.name(), a.Period, length)
		}
	}
	if !p.Link.IsNR() {
		return notices
	}
	if offset := p.Traffic.Offset; offset != nil && *offset >= length {
		add("there is no traffic: traffic.offset is %v, and the run ends at %v", *offset, length)
	}
	if n := len(p.config.Checkpoints); n > 0 {
		// A user's share of the slots varies, so the bound is that of one who gets them all.
		steps, _ := p.config.Rows()
		if most := int(steps) + p.config.Slots() - p.config.Slots()/p.Cell.Users; p.config.Checkpoints[n-1] > most+most/10 {
			add("no run reaches checkpoint %d: a user has about %d steps at most", p.config.Checkpoints[n-1], most)
		}
	}
	if hz := p.data.CarrierHz; hz > 0 && hz < fr2StartHz {
		add("the carrier, %g GHz, is below FR2, but the frame and its timing are those of FR2", hz/1e9)
	}
	if p.recordedBeams() > 0 && p.data.OffsetDB == 0 {
		add("the recording's levels are taken as dBm, which sets the SNR, goodput and latency; unless they are calibrated, set channel.offset_db")
	}
	return notices
}
