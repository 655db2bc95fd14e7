package sim

import (
	"fmt"
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestProcessesWaitOnTimeoutsSignalsAndEachOther(t *testing.T) {
	var k Kernel
	var log []string
	note := func(what string) { log = append(log, fmt.Sprint(what, "@", int64(k.Now()))) }
	ack := k.NewSignal()
	sender := k.Go(0, func(p *Process) {
		p.Wait(k.AnyOf(ack, k.Timeout(3)))
		note(fmt.Sprint("acked=", ack.Fired()))
		p.Wait(k.AnyOf(ack, k.Timeout(30)))
		note(fmt.Sprint("acked=", ack.Fired()))
	})
	k.Go(0, func(p *Process) {
		p.Sleep(5)
		ack.Fire()
	})
	k.Go(0, func(p *Process) {
		p.Wait(k.AllOf(sender.Done(), ack, k.Timeout(8)))
		note("all")
		p.Wait(ack)
		p.Wait(k.AllOf())
		p.Wait(k.AnyOf(ack, k.NewSignal()))
		note("already")
	})
	k.Run()
	if want := []string{"acked=false@3", "acked=true@5", "all@8", "already@8"}; !slices.Equal(log, want) {
		t.Errorf("got %v, want %v", log, want)
	}
}

func TestALostRaceLeavesNoWaiterBehind(t *testing.T) {
	var k Kernel
	never := k.NewSignal()
	k.Go(0, func(p *Process) {
		for range 100 {
			p.Wait(k.AnyOf(never, k.Timeout(1)))
		}
	})
	if k.Run(); len(never.waiting) != 0 {
		t.Errorf("%d waiters left", len(never.waiting))
	}
}

func TestResetUnwindsWaitingProcesses(t *testing.T) {
	var k Kernel
	unwound := false
	k.Go(0, func(p *Process) {
		defer func() { unwound = true }()
		p.Sleep(10)
		t.Error("woke after Reset")
	})
	k.RunUntil(5)
	k.Go(0, func(*Process) { t.Error("started after Reset") })
	k.Reset()
	if k.Run(); !unwound {
		t.Error("deferred calls did not run")
	}
}

func ExampleKernel_Go() {
	var k Kernel
	k.Go(0, func(p *Process) {
		for range 3 {
			fmt.Println("SSB burst at", p.Now())
			p.Sleep(20 * Millisecond)
		}
	})
	k.Run()
	// Output:
	// SSB burst at 0s
	// SSB burst at 20ms
	// SSB burst at 40ms
}

// The reference is the same script as a chain of callbacks.
func TestProcessesThatComeAndGoRunLikeCallbacks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		scripts := rapid.SliceOfN(rapid.SliceOfN(rapid.Int64Range(0, 5), 0, 8), 1, 12).Draw(t, "sleeps")
		pause, end := Time(rapid.IntRange(0, 10).Draw(t, "pause")), Time(rapid.IntRange(10, 30).Draw(t, "end"))
		play := func(asProcess func(i int) bool) (log []string) {
			var k Kernel
			defer k.Reset()
			for i, sleeps := range scripts {
				note := func() { log = append(log, fmt.Sprint(i, "@", int64(k.Now()))) }
				var next func()
				next = func() {
					if note(); len(sleeps) > 0 {
						k.After(Time(sleeps[0]), Phase(i%2), next)
						sleeps = sleeps[1:]
					}
				}
				if !asProcess(i) {
					k.At(0, Phase(i%2), next)
					continue
				}
				k.Go(Phase(i%2), func(p *Process) {
					for _, d := range sleeps {
						note()
						p.Sleep(Time(d))
					}
					note()
				})
			}
			k.RunUntil(pause)
			log = append(log, "pause")
			k.RunUntil(end)
			return log
		}
		before := runtime.NumGoroutine()
		if got, want := play(func(i int) bool { return i%5 != 4 }), play(func(int) bool { return false }); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
		if left := runtime.NumGoroutine() - before; left > 0 {
			t.Fatalf("%d goroutines are left", left)
		}
	})
}

func TestAProcessesPanicReachesTheCallerOfRun(t *testing.T) {
	var k Kernel
	defer k.Reset()
	for i := range Time(5) {
		k.Go(0, func(p *Process) {
			for p.Sleep(i + 1); i != 3 || p.Now() < 20; {
				p.Sleep(i + 1)
			}
			panic("oops")
		})
	}
	defer func() {
		if r := recover(); r != "oops" || k.Now() != 20 {
			t.Errorf("recovered %v at %d", r, k.Now())
		}
	}()
	k.Run()
}
