package mac

import (
	"math"

	"beamsim/agents"
	"beamsim/mac/internal/packets"
	"beamsim/sim"
)

// ue is a user under the nr protocol: both ends' state for one link.
type ue struct {
	*user
	cell   *cell
	prober agents.Prober // nil unless the policy is one

	queue     packets.Queue
	flow      flow
	nextBytes int // of the packet that arrives next
	onArrival func()

	harq       harq
	adapter    adapter
	switcher   switcher
	recovery   recovery
	meter      meter
	servedBits float64 // recent throughput, for the proportional-fair scheduler

	wanted []bool        // the SSBs of this burst that the agent asked for
	heard  []measurement // awaiting the next L1-RSRP report
	// informed is set when SSB feedback has come since the last decision.
	informed bool

	// luck and uplink are indexed by time, so that agents that use different slots still meet the
	// same errors.
	luck, uplink *sim.Stream
}

func newUE(c *cell, base *user) *ue {
	traffic := &c.config.Traffic
	u := &ue{
		user: base, cell: c,
		queue: packets.Queue{Limit: traffic.QueueLimit, Deadline: traffic.deadline(), DropLate: traffic.DropLate, Decoding: c.decoding},
		flow:  flow{Traffic: traffic, rng: sim.NewStream(0, "", 0, 0)},
		luck:  sim.NewStream(0, "", 0, 0), uplink: sim.NewStream(0, "", 0, 0),
	}
	u.prober, _ = u.agent.Policy().(agents.Prober)
	u.onArrival, u.delivered = u.arrive, u.queue.DeliveredBytes
	u.harq.processes = make([]process, c.keys.HARQ.Processes)
	u.adapter = adapter{air: c.air, keys: &c.keys.MCS, beams: make([]level, u.beams)}
	u.switcher.init(u)
	u.recovery.init(u)
	return u
}

func (u *ue) start() {
	c := u.cell
	u.flow.rng.Reseed(c.config.Seed, "traffic", u.id.Link, u.id.Repeat)
	u.luck.Reseed(c.config.Seed, "decoding", u.id.Link, u.id.Repeat)
	u.uplink.Reseed(c.config.Seed, "uplink", u.id.Link, u.id.Repeat)
	u.queue.Reset(u.id)
	if c.config.TracePackets {
		u.queue.Emit = c.sink.Packet
	}
	u.harq.reset()
	u.adapter.reset()
	u.switcher.reset()
	u.recovery.reset()
	u.meter, u.servedBits, u.heard, u.informed = meter{alignedAt: -1}, 0, u.heard[:0], false
	if !c.fullBuffer {
		u.flow.start()
		u.scheduleArrival()
	}
}

func (u *ue) scheduleArrival() {
	var at sim.Time
	if at, u.nextBytes = u.flow.next(); at < u.cell.length {
		u.cell.kernel.At(at, phaseFeedback, u.onArrival)
	}
}

func (u *ue) arrive() {
	c, now := u.cell, u.cell.kernel.Now()
	u.queue.Arrive(now, c.Mu.SlotStart(c.DataSlotFrom(c.Mu.SlotFrom(now))), u.nextBytes)
	u.scheduleArrival()
}

// read returns a beam's noiseless RSS now, and the user's reading of it: NaN if it cannot hear it.
func (u *ue) read(beam int) (expectedDBm, readingDBm float64) {
	now := u.cell.kernel.Now()
	u.channel.Seek(now)
	if expectedDBm = u.channel.RSS(beam); expectedDBm < u.cell.hearingDBm {
		return expectedDBm, math.NaN()
	}
	u.noise.Jump(int64(now))
	return expectedDBm, expectedDBm + u.cell.config.NoiseDB*u.noise.NormFloat64()
}

// hears reports whether a beam is above Qout now.
func (u *ue) hears(beam int) bool {
	u.channel.Seek(u.cell.kernel.Now())
	return u.channel.RSS(beam) >= u.cell.hearingDBm
}

// losesPUCCH reports whether the user's PUCCH of a slot fails to arrive.
func (u *ue) losesPUCCH(slot int64) bool {
	loss := u.cell.keys.Feedback.Loss
	if loss == 0 {
		return false
	}
	u.uplink.Jump(slot)
	return u.uplink.Float64() < loss
}
