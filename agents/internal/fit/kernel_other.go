//go:build !amd64 || purego

package fit

func (p *pass) run() float64 { return p.runPortable() }

func mark(errs []float64, limit float64, mask []uint64) { markPortable(errs, limit, mask) }
