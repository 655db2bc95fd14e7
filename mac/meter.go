package mac

import (
	"math"

	"beamsim/mac/record"
	"beamsim/sim"
)

// alignedDB is how close to the best beam counts as aligned.
const alignedDB = 3

// meter holds a user's link figures. Outage and alignment are sampled at the start of each data slot.
type meter struct {
	alignedAt   sim.Time // -1 until then
	wasUp, down bool
	downSince   sim.Time
	outage      sim.Time // of spells that have ended
	outages     int64
	// The spells that began after the link had been up, and have ended.
	recoveries   int64
	recoveryTime sim.Time

	failures                    int64
	blocks, firsts, firstErrors int64
	feedbackDelay               sim.Time
	figures                     record.NRRun
}

// watch is called for every user in every data slot, after the grant.
func (u *ue) watch(now sim.Time) {
	c, m := u.cell, &u.meter
	u.channel.Seek(now)
	// A user without traffic still acts on a report, and the oracle always knows.
	if (u.informed || u.clairvoyant) && c.granted.ue != u && !u.wants(now, c.granted.layout.Symbols) {
		u.steer()
	}
	rss := u.channel.RSS(u.serving)
	if m.alignedAt < 0 {
		if _, best := u.channel.Best(); best-rss <= alignedDB {
			m.alignedAt = now
		}
	}
	switch down := rss-c.floorDBm < c.keys.OutageSNRDB; {
	case down && !m.down:
		m.down, m.downSince, m.outages = true, now, m.outages+1
	case !down:
		if m.down {
			if m.outage += now - m.downSince; m.wasUp {
				m.recoveries, m.recoveryTime = m.recoveries+1, m.recoveryTime+now-m.downSince
			}
		}
		m.down, m.wasUp = false, true
	}
}

func (m *meter) countBlock(p *process, feedbackDelay sim.Time) {
	m.blocks, m.feedbackDelay = m.blocks+1, m.feedbackDelay+feedbackDelay
	if p.attempts == 1 {
		if m.firsts++; !p.decoded {
			m.firstErrors++
		}
	}
}

// emitRun sends the figures so far. A mean of nothing is NaN.
func (u *ue) emitRun(final bool) {
	c, m, now := u.cell, &u.meter, u.cell.kernel.Now()
	f := &m.figures
	*f = record.NRRun{
		Traffic:         u.queue.Traffic(now),
		BLER:            float64(m.firstErrors) / float64(m.firsts),
		SSBOverhead:     float64(c.ssb.airtime) / float64(now),
		OutageS:         m.outage.Seconds(),
		TimeToAlignS:    m.alignedAt.Seconds(),
		TimeToRecoverS:  m.recoveryTime.Seconds() / float64(m.recoveries),
		FeedbackDelayMs: m.feedbackDelay.Milliseconds() / float64(m.blocks),
		Outages:         m.outages, BeamSwitches: u.switches, BeamFailures: m.failures,
	}
	f.GoodputMbps = float64(f.BytesDelivered) * 8e-6 / now.Seconds()
	if m.down {
		f.OutageS += (now - m.downSince).Seconds()
	}
	if m.alignedAt < 0 {
		f.TimeToAlignS = math.NaN()
	}
	run := u.scoreSoFar(now, final)
	if run.NR = f; final {
		u.curves.Latencies = u.queue.AppendLatencies(u.curves.Latencies)
	}
	c.sink.Run(run)
}
