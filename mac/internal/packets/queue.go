// Package packets follows one user's packets from arrival to delivery, and accounts for their latency.
package packets

import (
	"slices"

	"beamsim/mac/internal/ring"
	"beamsim/mac/record"
	"beamsim/sim"
)

// Queue is one user's packets: those waiting, first in first out, and those in transport blocks.
// A packet may be split over blocks. It is delivered with the last of them, and lost with any.
type Queue struct {
	Limit    int      // packets that may wait; one more is dropped
	Deadline sim.Time // 0 for none
	DropLate bool     // discard a waiting packet once it is past the deadline
	Decoding sim.Time
	// Emit, if set, is given each packet once its fate is known.
	Emit func(*record.Packet)

	id        record.ID
	waiting   ring.Queue[*packet]
	all, free []*packet
	counts    record.Traffic
	latencies histogram
}

type packet struct {
	record.Packet
	unsent int // bytes
	blocks int // that hold a piece of it and are not settled
	// The stages of its latency end at these times.
	firstChance, firstGrant, sent, received sim.Time
}

const (
	pending   = "pending"
	delivered = "delivered"
	dropped   = "dropped"
)

// Block is the payload of a transport block.
type Block struct{ packets []*packet }

// Clear empties a block that an earlier run left unsettled.
func (b *Block) Clear() { b.packets = b.packets[:0] }

// Reset starts a run.
func (q *Queue) Reset(id record.ID) {
	q.id, q.counts = id, record.Traffic{}
	q.waiting.Clear()
	q.latencies.clear()
	q.free = append(q.free[:0], q.all...)
	for _, p := range q.all {
		p.Status = ""
	}
}

// Arrive adds a packet. firstChance is the start of the first slot that could carry it.
func (q *Queue) Arrive(now, firstChance sim.Time, bytes int) {
	if len(q.free) == 0 {
		q.all = append(q.all, &packet{})
		q.free = append(q.free, q.all[len(q.all)-1])
	}
	p := q.free[len(q.free)-1]
	q.free = q.free[:len(q.free)-1]
	*p = packet{unsent: bytes, firstChance: firstChance}
	p.ID, p.Number, p.Bytes, p.Arrival, p.Status = q.id, int(q.counts.PacketsOffered), bytes, now, pending
	q.counts.PacketsOffered++
	q.counts.BytesOffered += int64(bytes)
	if q.waiting.Len() < q.Limit {
		*q.waiting.Push() = p
		return
	}
	p.unsent = 0
	q.drop(p, now, "overflow")
	q.release(p)
}

// Waiting reports whether there is something to send now.
func (q *Queue) Waiting(now sim.Time) bool {
	for q.waiting.Len() > 0 {
		p := *q.waiting.Front()
		if q.DropLate && now-p.Arrival > q.Deadline {
			q.drop(p, now, "deadline")
		}
		if p.Status == pending {
			return true
		}
		q.waiting.Pop()
		p.unsent = 0
		q.release(p)
	}
	return false
}

// Fill moves up to room bytes into an empty block, granted in a slot that starts at `grant`, whose
// first transmission ends at `end`.
func (q *Queue) Fill(b *Block, room int, grant, end sim.Time) {
	for room > 0 && q.Waiting(grant) {
		p := *q.waiting.Front()
		if p.unsent == p.Bytes {
			p.firstGrant = grant
		}
		taken := min(room, p.unsent)
		room, p.unsent, p.blocks, p.sent = room-taken, p.unsent-taken, p.blocks+1, end
		b.packets = append(b.packets, p)
		if p.unsent == 0 {
			q.waiting.Pop()
		}
	}
}

// Received empties a block that the user decodes from a transmission that ends at `end`.
func (q *Queue) Received(b *Block, end sim.Time) {
	for _, p := range b.packets {
		if p.blocks, p.received = p.blocks-1, end; p.blocks == 0 && p.unsent == 0 && p.Status == pending {
			q.deliver(p)
		}
		q.release(p)
	}
	b.Clear()
}

// Lost empties a block that the gNB gives up on, and drops its packets.
func (q *Queue) Lost(b *Block, now sim.Time, cause string) {
	for _, p := range b.packets {
		p.blocks--
		q.drop(p, now, cause)
		q.release(p)
	}
	b.Clear()
}

func (q *Queue) release(p *packet) {
	if p.blocks == 0 && p.unsent == 0 {
		q.free = append(q.free, p)
	}
}

func (q *Queue) deliver(p *packet) {
	p.Status, p.End = delivered, p.received+q.Decoding
	p.Parts = [record.LatencyParts]sim.Time{
		record.Alignment:      p.firstChance - p.Arrival,
		record.Queueing:       p.firstGrant - p.firstChance,
		record.Transmission:   p.sent - p.firstGrant,
		record.Retransmission: p.received - p.sent,
		record.Decoding:       q.Decoding,
	}
	q.counts.PacketsDelivered++
	q.counts.BytesDelivered += int64(p.Bytes)
	q.latencies.add(p.End-p.Arrival, &p.Parts)
	q.settle(p, q.isLate(p, p.End))
}

func (q *Queue) drop(p *packet, now sim.Time, cause string) {
	if p.Status != pending {
		return
	}
	p.Status, p.End, p.DropCause = dropped, now, cause
	q.counts.PacketsDropped++
	q.counts.BytesDropped += int64(p.Bytes)
	q.settle(p, q.Deadline > 0)
}

func (q *Queue) isLate(p *packet, at sim.Time) bool {
	return q.Deadline > 0 && at-p.Arrival > q.Deadline
}

func (q *Queue) settle(p *packet, missed bool) {
	if p.MissedDeadline = missed; missed {
		q.counts.DeadlineMisses++
	}
	if q.Emit != nil {
		q.Emit(&p.Packet)
	}
}

// Traffic returns the account so far. A pending packet that is already late counts as a miss.
func (q *Queue) Traffic(now sim.Time) record.Traffic {
	t := q.counts
	for _, p := range q.all {
		if p.Status == pending {
			if t.BytesPending += int64(p.Bytes); q.isLate(p, now) {
				t.DeadlineMisses++
			}
		}
	}
	if q.Deadline == 0 {
		t.DeadlineMisses = -1
	}
	h := &q.latencies
	t.Mean, t.P50, t.P99, t.P999 = h.total.mean(), h.quantile(500), h.quantile(990), h.quantile(999)
	return t
}

// DeliveredBytes returns the bytes of the packets delivered so far.
func (q *Queue) DeliveredBytes() int64 { return q.counts.BytesDelivered }

// AppendLatencies appends the distribution of the latencies so far.
func (q *Queue) AppendLatencies(bins []record.LatencyBin) []record.LatencyBin {
	for _, octave := range q.latencies.octaves {
		for i := 0; octave != nil && i < len(octave); i++ {
			if b := &octave[i]; b.count > 0 {
				bins = append(bins, record.LatencyBin{Ms: b.mean().TotalMs, Count: b.count})
			}
		}
	}
	return bins
}

// EmitPending ends a run by giving Emit the packets whose fate is open, oldest first.
func (q *Queue) EmitPending(now sim.Time) {
	if q.Emit == nil {
		return
	}
	slices.SortFunc(q.all, func(a, b *packet) int { return a.Number - b.Number })
	for _, p := range q.all {
		if p.Status == pending {
			p.MissedDeadline = q.isLate(p, now)
			q.Emit(&p.Packet)
		}
	}
}
