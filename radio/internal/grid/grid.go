// Package grid gives the channel between the users of a ray-traced data set.
//
// Neighbours are metres apart, which is hundreds of wavelengths, so their phases say nothing of the
// space between them. Their powers are mixed instead, by Shepard's method with a limited reach:
//
//	k = max(0, s/d - 1)        weight = k / max(1, sum of k)
//
// for a user at distance d in a grid of spacing s. This needs neither rows nor an orientation. The
// weights are continuous, and a user's is 1 at its own position. They sum to 1 inside a grid and
// half a spacing straight out from a user at its edge, and fall to 0 a whole spacing away.
package grid

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/spatial/r3"

	"beamsim/radio"
)

// Field is the radio.Field of one base station. Its first use takes time and memory in proportion
// to the users. A sample then takes constant time for each grid.
type Field struct {
	grids [][]radio.Vec
	links []radio.Link

	once    sync.Once
	indexes []*index
}

// New returns the field of a base station's links. grids holds the position of every user, with
// paths or without, and radio.Nowhere if it is unknown. Link.User counts through them from 0, one
// grid after another. Neither argument may be changed afterwards.
func New(grids [][]radio.Vec, links []radio.Link) *Field {
	return &Field{grids: grids, links: links}
}

func (f *Field) build() {
	users := 0
	for _, positions := range f.grids {
		users += len(positions)
	}
	rays := make([][]radio.Ray, users)
	for i := range f.links {
		rays[f.links[i].User] = f.links[i].Rays
	}
	for _, positions := range f.grids {
		if x := newIndex(positions, rays[:len(positions)]); x != nil {
			f.indexes = append(f.indexes, x)
		}
		rays = rays[len(positions):]
	}
}

// Sample sets out to one set for each user within reach. That of a user without paths is empty.
func (f *Field) Sample(at radio.Vec, out *radio.Mixture) {
	out.Rays, out.Sets = out.Rays[:0], out.Sets[:0]
	total := 0.0
	f.neighbours(at, func(rays []radio.Ray, k float64) {
		if k == onTheSpot {
			out.Rays, out.Sets, total = out.Rays[:0], out.Sets[:0], 0
		}
		out.Sets = append(out.Sets, radio.RaySet{From: len(out.Rays), To: len(out.Rays) + len(rays), Weight: k})
		out.Rays = append(out.Rays, rays...)
		total += k
	})
	for i := range out.Sets {
		out.Sets[i].Weight /= max(1, total)
	}
}

// Walkable reports whether users with paths have at least half of the weight at a position.
func (f *Field) Walkable(at radio.Vec) bool {
	var served, total float64
	f.neighbours(at, func(rays []radio.Ray, k float64) {
		if total += k; len(rays) > 0 {
			served += k
		}
	})
	return served >= max(1, total)/2
}

// onTheSpot stands for the infinite k at a user's own position.
const onTheSpot = 0x1p100

// neighbours visits the users with k > 0, and stops after one that is on the spot.
func (f *Field) neighbours(at radio.Vec, visit func(rays []radio.Ray, k float64)) {
	f.once.Do(f.build)
	for _, x := range f.indexes {
		centre := x.cellOf(at)
		for i := range int64(9) {
			for u := x.first[cell{centre.x + i%3 - 1, centre.y + i/3 - 1}]; u > 0; u = x.next[u-1] {
				k := math.Min(x.spacing/math.Sqrt(r3.Norm2(r3.Sub(at, x.positions[u-1])))-1, onTheSpot)
				if k > 0 {
					visit(x.rays[u-1], k)
				}
				if k == onTheSpot {
					return
				}
			}
		}
	}
}
