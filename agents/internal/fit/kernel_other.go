//go:build !amd64 || purego

package fit

func (p *pass) run() { p.runPortable() }

func (s *survey) run() float64 { return s.runPortable() }

func mark(values []float64, limit float64, mask []uint64) { markPortable(values, limit, mask) }
