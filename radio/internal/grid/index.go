package grid

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"beamsim/radio"
)

// index sorts one grid's users into squares of a spacing's side, so that all within reach of a
// position are in nine of them.
type index struct {
	positions []radio.Vec
	rays      [][]radio.Ray
	spacing   float64
	// Each square's users are a chain of indexes plus one, which ends at 0.
	first map[cell]int
	next  []int
}

type cell struct{ x, y int64 }

// newIndex returns nil if no user has a path.
func newIndex(positions []radio.Vec, rays [][]radio.Ray) *index {
	var served []radio.Vec
	for u, p := range positions {
		if len(rays[u]) > 0 {
			served = append(served, p)
		}
	}
	if len(served) == 0 {
		return nil
	}
	x := &index{positions, rays, spacing(served, positions), map[cell]int{}, make([]int, len(positions))}
	for u, p := range positions {
		if r3.Norm2(p) < math.Inf(1) { // false for an unknown position
			c := x.cellOf(p)
			x.next[u], x.first[c] = x.first[c], u+1
		}
	}
	return x
}

func (x *index) cellOf(p radio.Vec) cell {
	return cell{int64(math.Floor(p.X / x.spacing)), int64(math.Floor(p.Y / x.spacing))}
}

// spacing is the median of the spacings around a fixed number of the served users, which keeps the
// time linear. Only DeepMIMO v4 states a spacing, and not always.
func spacing(served, all []radio.Vec) float64 {
	const samples = 31
	found := make([]float64, min(samples, len(served)))
	for i := range found {
		found[i] = spacingAround(served[i*len(served)/len(found)], all)
	}
	slices.Sort(found)
	return found[(len(found)-1)/2]
}

// spacingAround returns the longer side of the grid's cell at a user: the distance to the nearest
// user off the line to the very nearest. A route has no such neighbour, and its step is taken.
func spacingAround(user radio.Vec, all []radio.Vec) float64 {
	const (
		loneUserM = 1
		// Rows further apart than this many steps are separate routes.
		maxAspect = 10
	)
	nearest := func(accept func(offset radio.Vec) bool) (best radio.Vec, distance float64) {
		least := math.Inf(1)
		for _, p := range all {
			if offset := r3.Sub(p, user); r3.Norm2(offset) > 0 && r3.Norm2(offset) < least && accept(offset) {
				best, least = offset, r3.Norm2(offset)
			}
		}
		return best, math.Sqrt(least)
	}
	along, step := nearest(func(radio.Vec) bool { return true })
	if math.IsInf(step, 1) {
		return loneUserM
	}
	if _, across := nearest(func(offset radio.Vec) bool { return math.Abs(r3.Cos(offset, along)) < 0.6 }); across <= maxAspect*step {
		return across
	}
	return step
}
