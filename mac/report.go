package mac

import (
	"math"

	"beamsim/agents"
	"beamsim/mac/internal/nr"
	"beamsim/sim"
)

// measurement is a reading that the user keeps for its next L1-RSRP report.
type measurement struct {
	beam      int
	sent, end sim.Time
	dBm       float64 // NaN for an SSB that it could not hear
	probe     bool
}

// reporter sends periodic L1-RSRP reports (TS 38.214 5.2.1.4.3). They are timed from the end of the
// first burst, so that one follows each burst as soon as it can.
type reporter struct {
	*cell
	line     feedbackLine
	due      sim.Time
	pucch    int64
	byBeam   []beamReport
	measured []int // the beams with an entry in byBeam
	onPUCCH  func()
}

type beamReport struct {
	sum, count float64
	latest     measurement
	reported   bool
}

func (r *reporter) init(c *cell) {
	r.cell, r.onPUCCH, r.byBeam = c, r.send, make([]beamReport, c.config.Channel.Codebook.Beams())
	r.line.init(c)
}

func (r *reporter) start() {
	r.line.queue.Clear()
	if r.rssOnACK && !r.agent.Factory.ReportsOnly {
		return
	}
	blocks := r.Burst(0).SSBs
	r.due, r.pucch = blocks[len(blocks)-1].End%r.reportPeriod, -1
	r.scheduleNext()
}

func (r *reporter) scheduleNext() {
	for last := r.pucch; r.pucch == last; r.due += r.reportPeriod {
		r.pucch = r.PUCCHAfter(r.due)
	}
	r.kernel.At(r.PUCCHStart(r.pucch), phaseTransmit, r.onPUCCH)
}

func (r *reporter) send() {
	for _, u := range r.ues {
		r.gather(u)
		// The report goes up on the serving beam.
		if u.hears(u.serving) && !u.losesPUCCH(r.pucch) {
			r.compose(u)
		}
		for _, beam := range r.measured {
			r.byBeam[beam] = beamReport{}
		}
	}
	r.scheduleNext()
}

// gather averages, by beam, the readings that the user has had N1 to process.
func (r *reporter) gather(u *ue) {
	r.measured = r.measured[:0]
	ready := 0
	for ; ready < len(u.heard) && u.heard[ready].end+r.Processing() <= r.kernel.Now(); ready++ {
		m := u.heard[ready]
		b := &r.byBeam[m.beam]
		if b.latest.end == 0 {
			r.measured = append(r.measured, m.beam)
		}
		m.probe = m.probe || b.latest.probe
		if b.latest = m; !math.IsNaN(m.dBm) {
			b.sum, b.count = b.sum+m.dBm, b.count+1
		}
	}
	u.heard = append(u.heard[:0], u.heard[ready:]...)
}

// compose sends the strongest beams, quantised, best first. The agent is also told which of the
// SSBs it asked for went unreported.
func (r *reporter) compose(u *ue) {
	tell := func(b *beamReport, status agents.Status, dBm float64) {
		a := r.line.send(r.pucch)
		a.ue, a.Sent, a.Beam, a.Probe, a.Status, a.RSSDBm = u, b.latest.sent, b.latest.beam, b.latest.probe, status, dBm
	}
	var bestDBm float64
	for rank := range r.keys.Feedback.ReportedBeams {
		var top *beamReport
		for _, beam := range r.measured {
			if b := &r.byBeam[beam]; b.count > 0 && !b.reported && (top == nil || b.sum/b.count > top.sum/top.count) {
				top = b
			}
		}
		if top == nil {
			break
		}
		dBm := top.sum/top.count - r.perElementDB
		if top.reported = true; rank == 0 {
			bestDBm = dBm
		}
		tell(top, agents.Measured, nr.DecodeRSRP(nr.RSRPCode(bestDBm), nr.DifferentialCode(bestDBm-dBm))+r.perElementDB)
	}
	for _, beam := range r.measured {
		if b := &r.byBeam[beam]; b.latest.probe && !b.reported {
			tell(b, agents.Unreported, 0)
		}
	}
}
