package sim

import (
	"iter"
	"runtime"
)

// A fiber is a stack that the kernel can switch to: a process's, or that of the caller of Run.
//
// One process hands over straight to the next, which takes one switch where going through the
// kernel takes two. iter.Pull provides that. Each Pull is a seat that holds one parked goroutine, and next and yield
// both swap the caller for whoever sits there; they need only be called in turn. So to wake a
// fiber, the running one takes its seat.
type fiber struct{ parkedIn *seat }

type seat struct {
	next      func() (struct{}, bool)
	yield     func(struct{}) bool
	nextsTurn bool // the present swap is by next; they alternate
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

// takeSeat returns the seat of the fiber that is to run, for `from` to swap itself into. A fiber that
// ends wakes whoever is in its own seat, so one that wakes must check that it is the one to run.
func (fs *fibers) takeSeat(from *fiber) *seat {
	s := fs.running.parkedIn
	from.parkedIn, s.nextsTurn = s, !s.nextsTurn
	return s
}

// enter runs f from the main fiber, which takes on a process's panic.
func (fs *fibers) enter(f *fiber) {
	for fs.running = f; fs.running != &fs.main; {
		if s := fs.takeSeat(&fs.main); s.nextsTurn {
			s.next()
		} else {
			s.yield(struct{}{})
		}
	}
	if failure := fs.failure; failure != nil {
		fs.failure = nil
		failure()
	}
}
