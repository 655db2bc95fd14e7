package mac

import (
	"math"

	"beamsim/agents"
	"beamsim/mac/internal/nr"
	"beamsim/sim"
)

// TS 38.213 6: the user listens for the answer from 4 slots after its PRACH, and the new beam holds
// 28 symbols after that answer.
const (
	responseSlots   = 4
	responseSymbols = 28
)

// recovery is a user's beam failure detection and recovery (TS 38.321 5.17). The serving beam is
// checked at the end of each SSB burst. After a failure the user tries the burst's best SSB at the
// next PRACH occasion, and again after each burst until it gets through.
type recovery struct {
	ue        *ue
	keys      *Recovery
	instances int
	quiet     int // good checks since the last instance
	failed    bool
	accessing bool // a PRACH or its answer is on the way

	candidate, tried agents.Feedback

	onPRACH, onAnswer func()
}

func (r *recovery) init(u *ue) {
	r.ue, r.keys, r.onPRACH, r.onAnswer = u, &u.cell.keys.Recovery, r.sendPRACH, r.complete
}

func (r *recovery) reset() {
	r.instances, r.quiet, r.failed, r.accessing, r.candidate.RSSDBm = 0, 0, false, false, math.Inf(-1)
}

// searching reports whether the next check may need a candidate.
func (r *recovery) searching() bool { return r.keys.Enabled && r.instances+1 >= r.keys.MaxCount }

func (r *recovery) consider(beam int, readingDBm float64, now sim.Time) {
	if readingDBm > r.candidate.RSSDBm {
		r.candidate = agents.Feedback{Sent: now, Beam: beam, RSSDBm: readingDBm, Probe: true}
	}
}

func (r *recovery) check() {
	u, c := r.ue, r.ue.cell
	candidate := r.candidate
	r.candidate.RSSDBm = math.Inf(-1)
	if r.accessing {
		return
	}
	if u.hears(u.serving) {
		if r.quiet++; r.failed {
			r.end("serving beam heard again")
		} else if r.quiet >= r.keys.DetectionTimer {
			r.instances = 0
		}
		return
	}
	if r.instances, r.quiet = r.instances+1, 0; r.instances < r.keys.MaxCount {
		return
	}
	if !r.failed {
		r.failed = true
		u.meter.failures++
		u.event("beam-failure", "", -1, u.serving)
	}
	if candidate.RSSDBm-c.floorDBm >= r.keys.CandidateSNRDB {
		period := r.keys.PRACHPeriod
		occasion := (c.kernel.Now() + period - 1) / period * period
		r.accessing, r.tried = true, candidate
		c.kernel.At(c.PUCCHStart(c.UplinkSlotFrom(c.Mu.SlotFrom(occasion))), phaseTransmit, r.onPRACH)
	}
}

func (r *recovery) sendPRACH() {
	c := r.ue.cell
	if r.accessing = r.ue.hears(r.tried.Beam); r.accessing {
		answer := c.DataSlotFrom(c.Mu.SymbolAt(c.kernel.Now())/nr.SlotSymbols + responseSlots)
		c.kernel.At(c.Mu.SymbolStart(answer*nr.SlotSymbols+int64(c.ControlSymbols)+responseSymbols), phaseFeedback, r.onAnswer)
	}
}

// complete moves to the new beam, unless the agent has found a working one meanwhile.
func (r *recovery) complete() {
	u := r.ue
	if r.accessing = false; u.hears(u.serving) {
		r.end("serving beam heard again")
		return
	}
	r.tried.Now = u.cell.kernel.Now()
	u.switcher.force(r.tried.Beam, "recovery")
	u.thinking = false
	u.adapter.note(r.tried.Beam, r.tried.RSSDBm, r.tried.Now, true)
	u.agent.Recovered(r.tried)
	r.end("prach")
}

func (r *recovery) end(how string) {
	r.failed, r.instances = false, 0
	r.ue.event("recovery", how, -1, r.ue.serving)
}
