package sim

import (
	"iter"
	"runtime"
)

// A fiber is a stack that the kernel can switch to: a process's, or that of the caller of Run.
//
// One process hands over straight to the next, which is several times quicker than going through
// the kernel: it is one switch in place of two, and the processor still predicts the returns.
// iter.Pull provides that. Each Pull is a seat that holds one parked goroutine, and next and yield
// both swap the caller for whoever sits there; they need only be called in turn. So to wake a
// fiber, the running one takes its seat.
type fiber struct{ parkedIn *seat }

type seat struct {
	next    func() (struct{}, bool)
	yield   func(struct{}) bool
	yielded bool // it is yield's turn
}

// fibers is the kernel's part in the switching.
type fibers struct {
	main    fiber
	running *fiber
	// failure is how a process ended, if not by returning, until the main fiber repeats it.
	failure func()
}

// killed unwinds the stack of a process that Reset ends.
type killed struct{}

// start prepares f to run body when it is first switched to.
func (fs *fibers) start(f *fiber, body func()) {
	s := &seat{}
	f.parkedIn = s
	s.next, _ = iter.Pull(func(yield func(struct{}) bool) {
		s.yield = yield
		returned := false
		defer func() {
			if r := recover(); r != nil && r != (killed{}) {
				fs.failure = func() { panic(r) }
			} else if r == nil && !returned {
				fs.failure = runtime.Goexit
			}
			fs.running = &fs.main
		}()
		body()
		returned = true
	})
}

// switchTo runs `to`, and returns when `from`, the caller, is to run again.
func (fs *fibers) switchTo(from, to *fiber) {
	// A fiber that ends wakes whoever is in its seat, who then passes control on.
	for fs.running = to; fs.running != from; {
		s := fs.running.parkedIn
		from.parkedIn = s
		if s.yielded = !s.yielded; s.yielded {
			s.next()
		} else {
			s.yield(struct{}{})
		}
	}
}

// enter is switchTo for the main fiber, which takes on a process's panic.
func (fs *fibers) enter(f *fiber) {
	if fs.switchTo(&fs.main, f); fs.failure != nil {
		failure := fs.failure
		fs.failure = nil
		failure()
	}
}
