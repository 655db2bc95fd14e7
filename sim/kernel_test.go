package sim

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// The reference is a list that is sorted on (time, phase, sequence) before each event.
func TestKernelFiresInTheOrderOfASortedList(t *testing.T) {
	type event struct {
		time     Time
		phase    Phase
		sequence int
	}
	rapid.Check(t, func(t *rapid.T) {
		var k Kernel
		var pending []event
		var handles []Handle
		rng := NewStream(rapid.Int64().Draw(t, "seed"), "", 0, 0)
		spans := rapid.SliceOfN(rapid.SampledFrom([]int64{1, 3, 1000, 1 << 20, 1 << 45}), 1, 3).Draw(t, "spans")
		budget := 1500
		var schedule func()
		schedule = func() {
			budget--
			e := event{k.Now() + Time(rng.Int64N(spans[rng.IntN(len(spans))])), Phase(rng.IntN(3)), len(handles)}
			pending = append(pending, e)
			handles = append(handles, k.At(e.time, e.phase, func() {
				first := slices.MinFunc(pending, func(a, b event) int {
					return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.phase, b.phase), a.sequence-b.sequence)
				})
				if first != e || k.Now() != e.time {
					t.Fatalf("fired %v at %d, want %v", e, k.Now(), first)
				}
				pending = slices.DeleteFunc(pending, func(p event) bool { return p == e })
				for n := rng.IntN(4); n > 0 && budget > 0; n-- {
					schedule()
				}
				victim := rng.IntN(len(handles))
				i := slices.IndexFunc(pending, func(p event) bool { return p.sequence == victim })
				if k.Cancel(handles[victim]) != (i >= 0) {
					t.Fatalf("Cancel of event %d disagrees with the list", victim)
				}
				if i >= 0 {
					pending = slices.Delete(pending, i, i+1)
				}
				if k.Pending() != len(pending) {
					t.Fatalf("%d pending, want %d", k.Pending(), len(pending))
				}
			}))
		}
		for range 4 {
			for range rapid.IntRange(0, 200).Draw(t, "burst") {
				schedule()
			}
			k.RunUntil(k.Now() + Time(rng.Int64N(spans[0])))
		}
		if k.Run(); len(pending) > 0 {
			t.Fatalf("%d events never fired", len(pending))
		}
	})
}

func TestRunUntilIncludesItsEndAndLeavesTheClockThere(t *testing.T) {
	var k Kernel
	var log []Time
	for _, at := range []Time{5, 10, 12} {
		k.At(at, 0, func() { log = append(log, k.Now()) })
	}
	k.RunUntil(10)
	if k.RunUntil(11); !slices.Equal(log, []Time{5, 10}) || k.Now() != 11 {
		t.Errorf("fired %v, clock %d", log, k.Now())
	}
}

func TestStopKeepsLaterEventsAndResetDropsThem(t *testing.T) {
	var k Kernel
	k.At(1, 0, k.Stop)
	stale := k.At(2, 0, func() { t.Error("a dropped event ran") })
	if k.RunUntil(9); k.Now() != 1 || k.Pending() != 1 {
		t.Fatalf("clock %d with %d pending", k.Now(), k.Pending())
	}
	k.Reset()
	k.At(0, 0, func() {})
	k.At(0, 0, func() {})
	if k.Cancel(stale) || k.Cancel(Handle{}) {
		t.Error("a stale handle cancelled an event")
	}
	k.Run()
}

func TestSchedulingInThePastPanics(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("no panic")
		}
	}()
	var k Kernel
	k.RunUntil(2)
	k.At(1, 0, func() {})
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	k := holdModel(100)
	k.Go(0, func(p *Process) {
		for {
			p.Sleep(50_000)
			k.Cancel(k.After(Second, 0, p.wake))
		}
	})
	defer k.Reset()
	k.RunUntil(100 * Millisecond)
	if allocs := testing.AllocsPerRun(10, func() { k.RunUntil(k.Now() + 10*Millisecond) }); allocs > 0 {
		t.Errorf("%g allocations", allocs)
	}
}

// holdModel returns a kernel whose events each schedule another after a uniform delay.
func holdModel(pending int) *Kernel {
	k, rng := &Kernel{}, NewStream(1, "", 0, 0)
	var hold func()
	hold = func() { k.After(Time(rng.Int64N(1_000_000)), 0, hold) }
	for range pending {
		hold()
	}
	return k
}

func TestSkipToPassesNeitherAnEventNorTheEnd(t *testing.T) {
	var k Kernel
	var log []bool
	k.At(1, 0, func() { log = append(log, k.SkipTo(4)) })
	k.At(2, 0, func() { log = append(log, k.SkipTo(4), k.Now() == 4, k.SkipTo(6)) })
	if k.RunUntil(5); !slices.Equal(log, []bool{false, true, true, false}) {
		t.Errorf("got %v", log)
	}
}
