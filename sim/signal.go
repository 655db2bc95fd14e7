package sim

import "slices"

// Signal is something that happens once, which processes can wait for.
type Signal struct {
	kernel  *Kernel
	fired   bool
	waiting []waiter
	// A signal made by AnyOf or AllOf fires when `missing` more of its parts have.
	parts   []*Signal
	missing int
}

// waiter is either a process or a combined signal.
type waiter struct {
	process  *Process
	combined *Signal
}

// NewSignal returns a signal that fires when its Fire method is called.
func (k *Kernel) NewSignal() *Signal { return &Signal{kernel: k} }

// Timeout returns a signal that fires d from now, in phase 0.
func (k *Kernel) Timeout(d Time) *Signal {
	s := k.NewSignal()
	k.After(d, 0, s.Fire)
	return s
}

// AnyOf returns a signal that fires with the first of parts, or at once if there are none.
func (k *Kernel) AnyOf(parts ...*Signal) *Signal { return k.combine(parts, min(1, len(parts))) }

// AllOf returns a signal that fires with the last of parts, or at once if there are none.
func (k *Kernel) AllOf(parts ...*Signal) *Signal { return k.combine(parts, len(parts)) }

func (k *Kernel) combine(parts []*Signal, needed int) *Signal {
	s := &Signal{kernel: k, missing: needed}
	for _, part := range parts {
		if part.fired {
			s.missing--
			continue
		}
		s.parts = append(s.parts, part)
		part.waiting = append(part.waiting, waiter{combined: s})
	}
	if s.missing <= 0 {
		s.Fire()
	}
	return s
}

// Fired reports whether s has fired.
func (s *Signal) Fired() bool { return s.fired }

// Fire wakes the waiting processes at the current time, in the order they began to wait.
// Firing again does nothing.
func (s *Signal) Fire() {
	if s.fired {
		return
	}
	s.fired = true
	// Leave the parts that lost the race, or a long-lived one would collect waiters for ever.
	for _, part := range s.parts {
		part.waiting = slices.DeleteFunc(part.waiting, func(w waiter) bool { return w.combined == s })
	}
	waiting := s.waiting
	s.waiting, s.parts = nil, nil
	for _, w := range waiting {
		if w.process != nil {
			w.process.wakeAt(s.kernel.now)
		} else if w.combined.missing--; w.combined.missing == 0 {
			w.combined.Fire()
		}
	}
}
