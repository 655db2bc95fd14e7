package main

import (
	"fmt"
	"slices"
	"time"

	"golang.org/x/sys/cpu"
)

// arithmetic does 6 additions and 6 multiplications of 8 doubles, all independent, `rounds` times.
func arithmetic(rounds int)

// read loads every byte of a buffer whose length is a multiple of 256.
//
//go:noescape
func read(buffer []byte)

// limits sets the fit's kernels against what one core of this machine can do with AVX-512.
func (b *bench) limits() {
	if !cpu.X86.HasAVX512F {
		return
	}
	perUnit := func(units int, work func()) float64 {
		ns, _ := leastOf(func() (float64, error) {
			start := time.Now()
			work()
			return float64(time.Since(start)) / float64(units), nil
		})
		return ns
	}
	const rounds = 50_000_000
	operationNs := perUnit(rounds*12*8, func() { arithmetic(rounds) })
	byteNs := func(size int) float64 {
		buffer, passes := slices.Repeat([]byte{1}, size), 4<<30/size
		return perUnit(size*passes, func() {
			for range passes {
				read(buffer)
			}
		})
	}
	m, err := b.goBench(fit, "Kernels", tries)
	rate := func(ns float64, unit string) string { return fmt.Sprintf("%.0f %s", 1/ns, unit) }
	for _, kernel := range [][2]string{{"pass", "k = 1"}, {"survey", "k = 2"}} {
		ns := m["Kernels/"+kernel[0]+" ns/operation"]
		row(kernel[1]+" kernel: arithmetic", "", err, rate(ns, "G operations/s"), "peak, "+rate(operationNs, "G operations/s"), operationNs/ns)
	}
	ns, cached := m["Kernels/survey ns/byte"], byteNs(5<<20)
	row("k = 2 kernel: memory", "", err, rate(ns, "GB/s"), fmt.Sprintf("reading 5 MB, %s (512 MB, %s)", rate(cached, "GB/s"), rate(byteNs(512<<20), "GB/s")), cached/ns)
}
