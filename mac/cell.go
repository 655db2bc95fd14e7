package mac

import (
	"math"

	"beamsim/mac/internal/nr"
	"beamsim/mac/record"
	"beamsim/sim"
)

// cell is the nr protocol: one gNB with one analogue beam at a time, and its users.
type cell struct {
	*Engine
	*air
	keys  *NR
	made  []*ue // kept from run to run
	ues   []*ue // of this run
	trace record.Step

	// What the settings come to, so that the slot loop compares no strings.
	rssOnACK, transparent, fullBuffer, fair bool

	slot    int64 // of the next or present grant
	turn    int   // the user after the one last served
	granted grant
	ssb     sweeper
	acks    feedbackLine
	probes  feedbackLine
	reports reporter

	onSlot, onTransmit func()
}

func newCell(e *Engine) *cell {
	keys := &e.config.Link.NR
	c := &cell{
		Engine: e, air: e.config.air, keys: keys,
		rssOnACK: keys.Feedback.RSS == "ack", transparent: keys.Switching.Mode == "transparent",
		fullBuffer: e.config.Traffic.Model == "full-buffer", fair: e.config.Cell.Scheduler == "proportional-fair",
	}
	c.onSlot, c.onTransmit = c.startSlot, c.transmit
	c.ssb.init(c)
	c.acks.init(c)
	c.probes.init(c)
	c.reports.init(c)
	return c
}

func (c *cell) start(users []*user) {
	for len(c.made) < len(users) {
		c.made = append(c.made, newUE(c, users[len(c.made)]))
	}
	c.ues, c.turn = c.made[:len(users)], 0
	for _, u := range c.ues {
		u.start()
	}
	c.acks.queue.Clear()
	c.probes.queue.Clear()
	c.ssb.start()
	c.reports.start()
	c.scheduleSlot(0)
}

func (c *cell) scheduleSlot(from int64) {
	c.slot = c.DataSlotFrom(from)
	c.kernel.At(c.Mu.SlotStart(c.slot), phaseDecision, c.onSlot)
}

// startSlot is the PDCCH: the gNB picks a user, and that user's agent a beam.
func (c *cell) startSlot() {
	now, layout := c.kernel.Now(), c.Slot(c.slot)
	first := c.slot*nr.SlotSymbols + int64(layout.First)
	g := &c.granted
	*g = grant{layout: layout, at: now, start: c.Mu.SymbolStart(first), end: c.Mu.SymbolStart(first + int64(layout.Symbols))}
	if g.end > c.length {
		return
	}
	if g.ue = c.schedule(now, layout.Symbols); g.ue != nil {
		g.ue.grant(g)
	}
	for _, u := range c.ues {
		u.watch(now)
	}
	if g.ue == nil {
		c.scheduleSlot(c.slot + 1)
	} else {
		c.kernel.At(g.start, phaseTransmit, c.onTransmit)
	}
}

func (c *cell) transmit() {
	c.granted.ue.receive(&c.granted)
	c.scheduleSlot(c.slot + 1)
}

// schedule returns the user that gets a slot, or nil. Round robin takes the next in turn that has
// something to send. Proportional fair takes the one whose rate, as the gNB knows it, is highest
// relative to its recent throughput.
func (c *cell) schedule(now sim.Time, symbols int) (chosen *ue) {
	top, at := math.Inf(-1), c.turn
	for range c.ues {
		u := c.ues[at]
		if at++; at == len(c.ues) {
			at = 0
		}
		if !u.wants(now, symbols) {
			continue
		}
		if !c.fair {
			c.turn = at
			return u
		}
		if priority := float64(c.formats[symbols][u.adapter.mcs(u.serving, now, symbols)].bits) / (u.servedBits + 1); priority > top {
			chosen, top = u, priority
		}
	}
	if c.fair {
		keep := 1 - 1/(c.config.Cell.Window.Milliseconds()*float64(c.Mu.SubframeSlots()))
		for _, u := range c.ues {
			u.servedBits = max(u.servedBits*keep, 1e-3) // the floor keeps clear of slow subnormals
		}
	}
	return chosen
}

// place fills in where in the frame a traced use lies.
func (c *cell) place(s *record.Step, kind string, end sim.Time) {
	symbol := c.Mu.SymbolAt(s.Start)
	slot := symbol / nr.SlotSymbols
	s.NR = record.NRStep{Kind: kind, Subframe: slot >> c.Mu, Slot: slot, Symbol: int(symbol % nr.SlotSymbols), End: end, SNRDB: s.ExpectedDBm - c.floorDBm, Feedback: -1}
}

func (c *cell) finish() {
	for _, u := range c.ues {
		u.queue.EmitPending(c.kernel.Now())
		u.emitRun(true)
	}
}
