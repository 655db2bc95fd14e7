package sim

// Process is a function that runs in simulated time and can wait. Its methods that wait may be
// called only from that function.
type Process struct {
	fiber
	kernel *Kernel
	phase  Phase
	killed bool
	wake   func() // its event, which only names it as the process to switch to
	index  int    // in kernel.live
	done   Signal
}

// Go starts fn as a process at the current time. It always wakes in the given phase.
func (k *Kernel) Go(phase Phase, fn func(*Process)) *Process {
	p := &Process{kernel: k, phase: phase, index: len(k.live), done: Signal{kernel: k}}
	p.wake = func() { k.woken = p }
	k.fibers.start(&p.fiber, func() {
		defer p.leave()
		if !p.killed {
			fn(p)
			p.done.Fire()
		}
	})
	k.live = append(k.live, p)
	p.wakeAt(k.now)
	return p
}

// Now returns the current time.
func (p *Process) Now() Time { return p.kernel.now }

// Done returns the signal that fires when the process returns.
func (p *Process) Done() *Signal { return &p.done }

// Sleep waits for d. It allocates nothing.
func (p *Process) Sleep(d Time) { p.suspend(d, true) }

// Wait waits until s has fired, and returns at once if it already has.
func (p *Process) Wait(s *Signal) {
	if s.fired {
		return
	}
	s.waiting = append(s.waiting, waiter{process: p})
	p.suspend(0, false)
}

func (p *Process) wakeAt(t Time) { p.kernel.schedule(t, p.phase, wakesProcess, p.wake) }

// suspend hands over to the next event's process, or to the kernel if that event is a callback. The
// processor mispredicts each return that follows a switch, so all of it is in this one frame.
func (p *Process) suspend(d Time, timed bool) {
	k := p.kernel
	if timed {
		p.wakeAt(k.now + d)
	}
	if !p.killed {
		k.fibers.running = &k.fibers.main
		if !k.stopped {
			if t, wake := k.queue.pop(k.now, k.end, wakesProcess); wake != nil {
				wake()
				k.now, k.fibers.running, k.woken = t, &k.woken.fiber, nil
			}
		}
		for k.fibers.running != &p.fiber {
			if s := k.fibers.takeSeat(&p.fiber); s.nextsTurn {
				s.next()
			} else {
				s.yield(struct{}{})
			}
		}
	}
	if p.killed {
		panic(killed{})
	}
}

func (p *Process) kill() {
	p.killed = true
	p.kernel.fibers.enter(&p.fiber)
}

func (p *Process) leave() {
	live := p.kernel.live
	last := len(live) - 1
	live[p.index], live[last].index = live[last], p.index
	live[last] = nil
	p.kernel.live = live[:last]
}
