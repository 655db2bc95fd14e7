package mac

import (
	"math"
	"slices"

	"beamsim/agents"
	"beamsim/mac/internal/nr"
	"beamsim/mac/internal/packets"
	"beamsim/mac/record"
	"beamsim/sim"
)

// grant is one slot's PDSCH, from its PDCCH to its transmission.
type grant struct {
	ue             *ue
	layout         *nr.Slot
	at, start, end sim.Time // of the slot, and of the PDSCH
	beam           int
	process        *process
}

// process is a HARQ process. It is busy from a block's first transmission until the gNB reads an
// ACK or gives up.
type process struct {
	number       int
	block        packets.Block
	symbols, mcs int
	attempts     int
	decoded      bool
	combinedDB   float64 // the SNR of the attempts heard so far, added in linear terms
}

type harq struct {
	processes []process
	idle      []*process
	retry     []*process // oldest first
}

func (h *harq) reset() {
	h.idle, h.retry = h.idle[:0], h.retry[:0]
	for i := len(h.processes) - 1; i >= 0; i-- {
		h.processes[i].number = i
		h.processes[i].block.Clear()
		h.idle = append(h.idle, &h.processes[i])
	}
}

// retryIn returns the place in retry of the oldest block that fits in a slot, or -1. Chase
// combining repeats a block as it was, so it needs as many symbols again.
func (h *harq) retryIn(symbols int) int {
	for i, p := range h.retry {
		if p.symbols <= symbols {
			return i
		}
	}
	return -1
}

// wants reports whether the user could use a slot.
func (u *ue) wants(now sim.Time, symbols int) bool {
	return u.harq.retryIn(symbols) >= 0 || len(u.harq.idle) > 0 && (u.cell.fullBuffer || u.queue.Waiting(now) || u.switcher.state == toSend)
}

// grant settles the beam, and then the block: a retransmission if one fits, or else new data.
func (u *ue) grant(g *grant) {
	c, h := u.cell, &u.harq
	u.channel.Seek(g.start) // for the oracle
	u.steer()
	g.beam = u.serving
	if i := h.retryIn(g.layout.Symbols); i >= 0 {
		g.process = h.retry[i]
		h.retry = slices.Delete(h.retry, i, i+1)
	} else {
		p := h.idle[len(h.idle)-1]
		g.process, h.idle = p, h.idle[:len(h.idle)-1]
		p.symbols, p.attempts, p.decoded, p.combinedDB = g.layout.Symbols, 0, false, math.Inf(-1)
		p.mcs = u.adapter.mcs(g.beam, g.at, p.symbols)
		bytes := c.formats[p.symbols][p.mcs].bits / 8
		if c.fullBuffer {
			u.queue.Arrive(g.at, g.at, bytes)
		}
		u.queue.Fill(&p.block, bytes, g.at, g.end)
	}
	g.process.attempts++
	u.servedBits += float64(c.formats[g.process.symbols][g.process.mcs].bits)
}

// receive is the PDSCH. What the user will decode and answer is settled here, but the gNB and the
// agent learn of it only when the answer arrives.
func (u *ue) receive(g *grant) {
	c, p := u.cell, g.process
	expected, reading := u.read(g.beam)
	heard := !math.IsNaN(reading)
	u.step++
	u.count(g.start, g.beam, expected)
	u.luck.Jump(c.slot)
	decodes, misreads := u.luck.Float64(), u.luck.Float64()
	if heard && !p.decoded {
		p.combinedDB = addDB(p.combinedDB, expected-c.floorDBm)
		p.decoded = decodes >= c.formats[p.symbols][p.mcs].BLER(p.combinedDB)
		if p.decoded && g.end+c.decoding <= c.length {
			u.queue.Received(&p.block, g.end)
		}
	}

	pucch := c.slot + int64(g.layout.K1)
	answered := heard && !u.losesPUCCH(pucch)
	a := c.acks.send(pucch)
	a.ue, a.process, a.outcome = u, p, c.keys.Feedback.readAs(answered, p.decoded, misreads)
	a.Sent, a.Beam = g.start, g.beam
	switch {
	case a.outcome == record.DTX:
		a.Status, a.RSSDBm = agents.Silent, c.hearingDBm
	case answered && c.rssOnACK:
		a.Status, a.RSSDBm = agents.Measured, reading
	default:
		a.Status = agents.Unreported
	}
	if heard && !c.rssOnACK && !c.agent.Factory.ReportsOnly {
		u.heard = append(u.heard, measurement{beam: g.beam, sent: g.start, end: g.end, dBm: reading})
	}
	if u.switcher.state == toSend {
		u.switcher.send(g, heard, answered && p.decoded && a.outcome == record.ACK, a.Now)
	}
	u.meter.countBlock(p, a.Now-g.end)
	if u.painter != nil {
		u.painter.use(record.TimelineUse{Kind: a.outcome.String(), Beam: g.beam, Start: g.start, End: g.end, Feedback: a.Now})
	}
	if c.config.TraceSteps {
		u.describe(&c.trace, g.beam, reading)
		c.place(&c.trace, "data", g.end)
		row := &c.trace.NR
		row.MCS, row.TBSBits, row.K1, row.Feedback = p.mcs, c.formats[p.symbols][p.mcs].bits, g.layout.K1, a.Now
		row.Process, row.Attempt, row.Decoded, row.Outcome = p.number, p.attempts, p.decoded, a.outcome
		c.sink.Step(&c.trace)
	}
	if u.atCheckpoint() {
		u.emitRun(false)
	}
}

func addDB(a, b float64) float64 {
	if math.IsInf(a, -1) {
		return b
	}
	return a + 10/math.Ln10*math.Log1p(math.Exp((b-a)*(math.Ln10/10)))
}

// readAs returns what the gNB makes of an answer or of silence, given a uniform draw.
func (f *Feedback) readAs(answered, decoded bool, draw float64) record.Outcome {
	switch {
	case !answered && draw >= f.DTXToACK:
		return record.DTX
	case answered && decoded && draw < f.ACKToNACK, answered && !decoded && draw >= f.NACKToACK:
		return record.NACK
	}
	return record.ACK
}

// settle is the gNB's reaction to a block's outcome. There is no RLC to resend what HARQ loses.
func (u *ue) settle(p *process, outcome record.Outcome, now sim.Time) {
	if p.attempts == 1 {
		u.adapter.learn(outcome, p.mcs)
	}
	if outcome != record.ACK && p.attempts < u.cell.keys.HARQ.MaxAttempts {
		u.harq.retry = append(u.harq.retry, p)
		return
	}
	switch {
	case p.decoded:
		p.block.Clear() // anything left in it is delivered after the run ends
	case outcome == record.ACK:
		u.queue.Lost(&p.block, now, "false-ack")
	default:
		u.queue.Lost(&p.block, now, "harq")
	}
	u.harq.idle = append(u.harq.idle, p)
}
