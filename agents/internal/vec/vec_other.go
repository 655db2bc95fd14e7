//go:build !amd64 || purego

package vec

// RankOne sets m[i][j] = keep*m[i][j] + u[i]*v[j].
func RankOne(m []float32, keep float32, u, v []float32) { rankOnePortable(m, keep, u, v) }

// Combine sets out to the sum of m's rows, weighted by w.
func Combine(out, m, w []float32) { combinePortable(out, m, w) }

// Moments adds w*x to first and w*x*x to second, where x = a + b + offset.
func Moments(first, second, a, b []float32, offset, w float32) {
	momentsPortable(first, second, a, b, offset, w)
}
