package sim

import (
	"fmt"
	"testing"
)

// holdSpan is the longest delay. The peers' programs draw the same delays from the same generator.
const holdSpan = 1_000_000

// delays is SplitMix64, scaled to 0..holdSpan-1.
type delays struct{ splitMix }

func (d *delays) next() Time { return Time(d.Uint64() >> 32 * holdSpan >> 32) }

func eachSize(b *testing.B, start func(k *Kernel, pending int, d *delays, left *int)) {
	for _, pending := range []int{100, 10_000} {
		b.Run(fmt.Sprint(pending), func(b *testing.B) {
			var k Kernel
			defer k.Reset()
			left := 20 * pending // to settle
			start(&k, pending, &delays{}, &left)
			k.Run()
			left = b.N
			b.ReportAllocs()
			b.ResetTimer()
			k.Run()
			b.StopTimer()
		})
	}
}

// BenchmarkHold is the hold model: each event schedules another after a uniform delay.
func BenchmarkHold(b *testing.B) {
	eachSize(b, func(k *Kernel, pending int, d *delays, left *int) {
		var hold func()
		hold = func() {
			k.After(d.next(), 0, hold)
			if *left--; *left == 0 {
				k.Stop()
			}
		}
		for range pending {
			k.After(d.next(), 0, hold)
		}
	})
}

// BenchmarkProcesses is the same with processes that wait on timeouts.
func BenchmarkProcesses(b *testing.B) {
	eachSize(b, func(k *Kernel, pending int, d *delays, left *int) {
		for range pending {
			k.Go(0, func(p *Process) {
				for {
					p.Sleep(d.next())
					if *left--; *left == 0 {
						k.Stop()
					}
				}
			})
		}
	})
}
