//go:build !purego

package fit

import "golang.org/x/sys/cpu"

// useAVX2 obeys GODEBUG=cpu.avx2=off.
var useAVX2 = cpu.X86.HasAVX2

func (p *pass) run() float64 {
	if useAVX2 {
		return runAVX2(p)
	}
	return p.runPortable()
}

func mark(errs []float64, limit float64, mask []uint64) {
	if useAVX2 {
		markAVX2(errs, limit, mask)
		return
	}
	markPortable(errs, limit, mask)
}

//go:noescape
func runAVX2(p *pass) float64

//go:noescape
func markAVX2(errs []float64, limit float64, mask []uint64)
