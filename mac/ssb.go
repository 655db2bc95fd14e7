package mac

import (
	"math"

	"beamsim/agents"
	"beamsim/mac/internal/nr"
	"beamsim/mac/record"
	"beamsim/sim"
)

// sweeper sends the SSB bursts. Their beams are the cell's; an agent can only choose which of them
// its user measures.
type sweeper struct {
	*cell
	number  int64 // of the burst
	origin  sim.Time
	blocks  []nr.SSB
	beams   []int
	next    int
	airtime sim.Time

	onBurst, onBlock, onEnd func()
}

func (s *sweeper) init(c *cell) {
	s.cell, s.onBurst, s.onBlock, s.onEnd = c, s.beginBurst, s.sendBlock, s.endBurst
}

func (s *sweeper) start() {
	s.number, s.airtime = 0, 0
	s.scheduleBurst()
}

func (s *sweeper) scheduleBurst() {
	s.origin, s.blocks, s.next = sim.Time(s.number)*s.SSBPeriod, s.Burst(s.number).SSBs, 0
	s.kernel.At(s.origin+s.blocks[0].Start, phaseTransmit, s.onBurst)
}

func (s *sweeper) beginBurst() {
	s.beams = s.beams[:0]
	for i := range s.blocks {
		s.beams = append(s.beams, nr.SSBBeam(s.number, i, len(s.blocks), s.config.Channel.Codebook.Beams()))
	}
	for _, u := range s.ues {
		u.wanted = append(u.wanted[:0], make([]bool, len(s.beams))...)
		if u.prober != nil {
			u.prober.Probe(s.kernel.Now(), s.beams, u.wanted)
		}
	}
	s.sendBlock()
}

func (s *sweeper) sendBlock() {
	end := s.origin + s.blocks[s.next].End
	if end > s.length {
		return
	}
	s.airtime += end - s.kernel.Now()
	for _, u := range s.ues {
		if u.step++; u.painter != nil {
			u.painter.use(record.TimelineUse{Kind: "ssb", Beam: s.beams[s.next], Start: s.kernel.Now(), End: end, Feedback: -1})
		}
		if wanted := u.wanted[s.next]; wanted || s.config.TraceSteps || u.recovery.searching() {
			s.measure(u, s.beams[s.next], end, wanted)
		}
		if u.atCheckpoint() {
			u.emitRun(false)
		}
	}
	if s.next++; s.next < len(s.blocks) {
		s.kernel.At(s.origin+s.blocks[s.next].Start, phaseTransmit, s.onBlock)
	} else {
		s.kernel.At(end, phaseFeedback, s.onEnd)
	}
}

func (s *sweeper) measure(u *ue, beam int, end sim.Time, wanted bool) {
	now, arrival := s.kernel.Now(), sim.Time(-1)
	_, reading := u.read(beam)
	heard := !math.IsNaN(reading)
	if heard && u.recovery.searching() {
		u.recovery.consider(beam, reading, now)
	}
	switch {
	case !wanted:
	case s.rssOnACK && !s.agent.Factory.ReportsOnly:
		pucch := s.AnswerSlot(end)
		a := s.probes.send(pucch)
		a.ue, a.Sent, a.Beam, a.Probe, a.RSSDBm, arrival = u, now, beam, true, reading, a.Now
		if !heard || u.losesPUCCH(pucch) {
			a.Status, a.RSSDBm = agents.Silent, s.hearingDBm
		}
	default:
		u.heard = append(u.heard, measurement{beam: beam, sent: now, end: end, dBm: reading, probe: true})
	}
	if s.config.TraceSteps {
		u.describe(&s.trace, beam, reading)
		s.place(&s.trace, "ssb", end)
		s.trace.NR.Feedback = arrival
		s.sink.Step(&s.trace)
	}
}

func (s *sweeper) endBurst() {
	if s.keys.Recovery.Enabled {
		for _, u := range s.ues {
			u.recovery.check()
		}
	}
	s.number++
	s.scheduleBurst()
}
