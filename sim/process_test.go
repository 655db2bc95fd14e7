package sim

import (
	"fmt"
	"slices"
	"testing"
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
