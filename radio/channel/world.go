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
	link    *radio.Link
	walker  walker
	rng     *sim.Stream
	faders  []*fader
	screens []*screen
	events  []Event // of the latest knot

	mixture radio.Mixture
	scratch []float64
}

func (w *world) init(setup *Setup) {
	*w = world{Setup: setup, rng: sim.NewStream(0, "", 0, 0), scratch: make([]float64, setup.Codebook.Beams())}
	for i := range setup.Blockages {
		w.faders = append(w.faders, &fader{Blockage: &setup.Blockages[i], cause: fmt.Sprintf("blockage[%d]", i), rng: sim.NewStream(0, "", 0, 0)})
	}
	for i := range setup.Blockers {
		w.screens = append(w.screens, newScreen(&setup.Blockers[i], fmt.Sprintf("blocker[%d]", i)))
	}
}

func (w *world) start(link *radio.Link, run Run) {
	w.link, w.events = link, w.events[:0]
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

func (w *world) isStill() bool { return !w.inMotion() && len(w.faders) == 0 }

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
	next, tick := sim.Never, (t/w.UpdatePeriod+1)*w.UpdatePeriod
	if w.inMotion() {
		next = tick
	}
	for _, f := range w.faders {
		next = min(next, f.nextKnot(t, tick))
	}
	return next
}

func (w *world) rss(t sim.Time, dst []float64) {
	level := w.TxPowerDBm
	for _, f := range w.faders {
		if w.events = f.advance(t, w.events); f.Ray == rayAll {
			level -= f.lossDB
		}
	}
	m, position := &w.mixture, w.link.Position
	if w.Mobility.moves() {
		position = w.walker.at(t)
		w.link.Field.Sample(position, m)
	} else {
		m.Rays = append(m.Rays[:0], w.link.Rays...)
		m.Sets = append(m.Sets[:0], radio.RaySet{To: len(m.Rays), Weight: 1})
	}
	w.block(t, position)
	clear(dst)
	for _, set := range m.Sets {
		w.Codebook.Power(m.Rays[set.From:set.To], w.scratch)
		for beam, power := range w.scratch {
			dst[beam] += set.Weight * power
		}
	}
	for beam, power := range dst {
		dst[beam] = level + radio.PowerDB(power)
	}
}

// block weakens single rays of the mixture. Rays are picked before any is weakened.
func (w *world) block(t sim.Time, user radio.Vec) {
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
			passes := s.transmission(at, w.link.BSPosition, user, &m.Rays[i], radio.LightSpeed/w.CarrierHz)
			m.Rays[i].Gain *= complex(passes, 0)
			shadowing = shadowing || i == main && passes < shadowAmplitude
		}
		if shadowing != s.shadowing {
			s.shadowing, w.events = shadowing, append(w.events, Event{Start: shadowing, LossDB: math.NaN(), Cause: s.cause})
		}
	}
}
