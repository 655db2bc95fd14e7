package sim

import "iter"

// Process is a function that runs in simulated time and can wait. Its methods that wait may be
// called only from that function.
type Process struct {
	kernel *Kernel
	phase  Phase
	index  int // in kernel.live
	resume func()
	yield  func(struct{}) bool
	stop   func()
	done   Signal
}

// killed unwinds the stack of a process that Reset ends.
type killed struct{}

// Go starts fn as a process at the current time. It always wakes in the given phase.
func (k *Kernel) Go(phase Phase, fn func(*Process)) *Process {
	p := &Process{kernel: k, phase: phase, index: len(k.live), done: Signal{kernel: k}}
	next, stop := iter.Pull(func(yield func(struct{}) bool) {
		defer func() {
			if r := recover(); r != nil && r != (killed{}) {
				panic(r)
			}
		}()
		p.yield = yield
		fn(p)
		p.leave()
		p.done.Fire()
	})
	p.stop = stop
	p.resume = func() { next() }
	k.live = append(k.live, p)
	k.At(k.now, phase, p.resume)
	return p
}

// Now returns the current time.
func (p *Process) Now() Time { return p.kernel.now }

// Done returns the signal that fires when the process returns.
func (p *Process) Done() *Signal { return &p.done }

// Sleep waits for d. It allocates nothing.
func (p *Process) Sleep(d Time) {
	p.kernel.After(d, p.phase, p.resume)
	p.suspend()
}

// Wait waits until s has fired, and returns at once if it already has.
func (p *Process) Wait(s *Signal) {
	if s.fired {
		return
	}
	s.waiting = append(s.waiting, waiter{process: p})
	p.suspend()
}

func (p *Process) suspend() {
	if !p.yield(struct{}{}) {
		panic(killed{})
	}
}

func (p *Process) kill() {
	p.leave()
	p.stop()
}

func (p *Process) leave() {
	live := p.kernel.live
	last := len(live) - 1
	live[p.index], live[last].index = live[last], p.index
	live[last] = nil
	p.kernel.live = live[:last]
}
