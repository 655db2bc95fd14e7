package channel

import (
	"fmt"
	"math"

	"beamsim/radio"
	"beamsim/sim"
)

// shadowAmplitude is the 3 dB loss on the strongest ray at which a blocker's event starts and ends.
const shadowAmplitude = math.Sqrt2 / 2

// world computes one link's RSS at knots, in order of time.
type world struct {
	*Setup
	link     *radio.Link
	walker   walker
	position radio.Vec // at the latest knot
	replay   replay
	labelled bool // the present record is labelled as blocked
	rng      *sim.Stream
	faders   []*fader
	screens  []*screen
	events   []Event // of the latest knot

	mixture        radio.Mixture
	scratch, ahead []float64
}

func (w *world) init(setup *Setup) {
	*w = world{Setup: setup, rng: sim.NewStream(0, "", 0, 0), scratch: make([]float64, setup.Codebook.Beams())}
	w.ahead = make([]float64, len(w.scratch))
	for i := range setup.Blockages {
		w.faders = append(w.faders, &fader{Blockage: &setup.Blockages[i], cause: fmt.Sprintf("blockage[%d]", i), rng: sim.NewStream(0, "", 0, 0)})
	}
	for i := range setup.Blockers {
		w.screens = append(w.screens, newScreen(&setup.Blockers[i], fmt.Sprintf("blocker[%d]", i)))
	}
}

func (w *world) start(link *radio.Link, run Run) {
	w.link, w.events, w.replay, w.labelled = link, w.events[:0], w.newReplay(link), false
	if w.replay.period > 0 {
		w.rng.Reseed(run.Seed, "window", run.Link, run.Repeat)
		w.replay.drawWindow(w.Setup, w.rng)
	}
	w.position = link.Position
	w.rng.Reseed(run.Seed, "motion", run.Link, run.Repeat)
	w.walker.start(&w.Mobility, link.Position, link.Field, w.rng)
	for _, f := range w.faders {
		f.start(run)
	}
	for _, s := range w.screens {
		s.start()
	}
}

func (w *world) inMotion() bool { return w.Mobility.moves() || len(w.screens) > 0 }

func (w *world) isStill() bool { return !w.inMotion() && len(w.faders) == 0 && !w.replay.changes() }

func (w *world) takeEvents() []Event {
	events := w.events
	w.events = w.events[:0]
	return events
}

// nextKnot returns the knot after the one at t, or sim.Never.
func (w *world) nextKnot(t sim.Time) sim.Time {
	if w.isStill() {
		return sim.Never
	}
	next, tick := w.replay.next(), (t/w.UpdatePeriod+1)*w.UpdatePeriod
	if w.inMotion() {
		next = min(next, tick)
	}
	for _, f := range w.faders {
		next = min(next, f.nextKnot(t, tick))
	}
	return next
}

func (w *world) rss(t sim.Time, dst []float64) {
	level := w.TxPowerDBm
	if w.link.Recording != nil {
		level = 0 // it is in dBm already
	}
	for _, f := range w.faders {
		if w.events = f.advance(t, w.events); f.Ray == rayAll {
			level -= f.lossDB
		}
	}
	link, onward := w.link, w.replay.seek(t)
	switch at := w.replay.at; {
	case link.Recording != nil:
		if copy(dst, link.Recording.DBm[at]); onward > 0 {
			copy(w.ahead, link.Recording.DBm[at+1])
		}
		if labels := link.Recording.Blocked; labels != nil && labels[at] != w.labelled {
			w.labelled, w.events = labels[at], append(w.events, Event{Start: labels[at], LossDB: math.NaN(), Cause: "label"})
		}
	case link.Trace != nil:
		if w.gainsOf(link.Trace.Frames[at], t, dst); onward > 0 {
			w.gainsOf(link.Trace.Frames[at+1], t, w.ahead)
		}
	case w.Mobility.moves():
		w.position = w.walker.at(t)
		link.Field.Sample(w.position, &w.mixture)
		w.gains(t, dst)
	default:
		w.gainsOf(link.Rays, t, dst)
	}
	for beam, dB := range dst {
		dst[beam] = level + dB + float64(onward*(w.ahead[beam]-dB))
	}
}

func (w *world) gainsOf(rays []radio.Ray, t sim.Time, dB []float64) {
	m := &w.mixture
	m.Rays, m.Sets = append(m.Rays[:0], rays...), append(m.Sets[:0], radio.RaySet{To: len(rays), Weight: 1})
	w.gains(t, dB)
}

// gains writes each beam's gain over the mixture, once its rays are blocked.
func (w *world) gains(t sim.Time, dB []float64) {
	m := &w.mixture
	w.block(t)
	clear(dB)
	for _, set := range m.Sets {
		w.Codebook.Power(m.Rays[set.From:set.To], w.scratch)
		for beam, power := range w.scratch {
			dB[beam] += set.Weight * power
		}
	}
	for beam, power := range dB {
		dB[beam] = radio.PowerDB(power)
	}
}

// block weakens single rays of the mixture. Rays are picked before any is weakened.
func (w *world) block(t sim.Time) {
	m := &w.mixture
	main := strongest(m.Rays)
	for _, set := range m.Sets {
		rays := m.Rays[set.From:set.To]
		for _, f := range w.faders {
			if f.picked = -1; f.Ray != rayAll && f.lossDB > 0 {
				f.picked = f.pick(rays)
			}
		}
		for _, f := range w.faders {
			if f.picked >= 0 {
				rays[f.picked].Gain *= radio.Gain(-f.lossDB, 0)
			}
		}
	}
	for _, s := range w.screens {
		at, shadowing := s.walker.at(t), false
		for i := range m.Rays {
			passes := s.transmission(at, w.link.BSPosition, w.position, &m.Rays[i], radio.LightSpeed/w.CarrierHz)
			m.Rays[i].Gain *= complex(passes, 0)
			shadowing = shadowing || i == main && passes < shadowAmplitude
		}
		if shadowing != s.shadowing {
			s.shadowing, w.events = shadowing, append(w.events, Event{Start: shadowing, LossDB: math.NaN(), Cause: s.cause})
		}
	}
}
