package datatest

import (
	"runtime"
	"testing"
	"time"
)

// Growth reports how much more time and allocated memory a load takes on ten times the data; both
// ratios are 10 if it grows linearly. prepare writes the data at a scale and returns its load.
func Growth(b *testing.B, prepare func(scale int) (load func())) {
	loads := [2]func(){prepare(1), prepare(10)}
	var seconds, bytes [2]float64
	for b.Loop() {
		for i, load := range loads {
			var before, after runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&before)
			start := time.Now()
			load()
			seconds[i] += time.Since(start).Seconds()
			runtime.ReadMemStats(&after)
			bytes[i] += float64(after.TotalAlloc - before.TotalAlloc)
		}
	}
	b.ReportMetric(seconds[1]/seconds[0], "time-ratio")
	b.ReportMetric(bytes[1]/bytes[0], "bytes-ratio")
}
