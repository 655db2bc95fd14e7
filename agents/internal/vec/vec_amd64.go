//go:build !purego

package vec

import "golang.org/x/sys/cpu"

// useAVX2 obeys GODEBUG=cpu.avx2=off.
var useAVX2 = cpu.X86.HasAVX2

// RankOne sets m[i][j] = keep*m[i][j] + u[i]*v[j].
func RankOne(m []float32, keep float32, u, v []float32) {
	if useAVX2 {
		rankOneAVX2(m[:len(u)*len(v)], keep, u, v)
		return
	}
	rankOnePortable(m, keep, u, v)
}

// Combine sets out to the sum of m's rows, weighted by w.
func Combine(out, m, w []float32) {
	if useAVX2 {
		combineAVX2(out, m[:len(w)*len(out)], w)
		return
	}
	combinePortable(out, m, w)
}

// Moments adds w*x to first and w*x*x to second, where x = a + b + offset.
func Moments(first, second, a, b []float32, offset, w float32) {
	if n := len(first); useAVX2 {
		momentsAVX2(first, second[:n], a[:n], b[:n], offset, w)
		return
	}
	momentsPortable(first, second, a, b, offset, w)
}

// The kernels need at least one row and one block of Lanes.

//go:noescape
func rankOneAVX2(m []float32, keep float32, u, v []float32)

//go:noescape
func combineAVX2(out, m, w []float32)

//go:noescape
func momentsAVX2(first, second, a, b []float32, offset, w float32)
