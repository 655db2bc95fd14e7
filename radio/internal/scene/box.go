package scene

import "beamsim/radio"

// point is a position or a direction that can be indexed by axis.
type point [3]float64

const x, y, z = 0, 1, 2

func toPoint(v radio.Vec) point { return point{v.X, v.Y, v.Z} }

// across returns the two axes other than the given one.
func across(axis int) (u, v int) {
	switch axis {
	case x:
		return y, z
	case y:
		return x, z
	}
	return x, y
}

// box is aligned with the axes. A rectangle is a box with lo equal to hi on one axis.
type box struct{ lo, hi point }

func (b *box) include(p *point) {
	for axis, at := range p {
		if at < b.lo[axis] {
			b.lo[axis] = at
		}
		if at > b.hi[axis] {
			b.hi[axis] = at
		}
	}
}

// overlaps reports whether o reaches into b's interior.
func (b *box) overlaps(o *box) bool {
	return o.lo[x] < b.hi[x] && o.hi[x] > b.lo[x] &&
		o.lo[y] < b.hi[y] && o.hi[y] > b.lo[y] &&
		o.lo[z] < b.hi[z] && o.hi[z] > b.lo[z]
}

// cuts reports whether the segment from p to q passes through b's interior. A segment that only
// ends on a face does not, so a wall never blocks its own reflection.
func (b *box) cuts(p, q *point) bool {
	for axis := range p {
		if p[axis] <= b.lo[axis] && q[axis] <= b.lo[axis] || p[axis] >= b.hi[axis] && q[axis] >= b.hi[axis] {
			return false
		}
	}
	enter, leave := 0.0, 1.0
	for axis := range p {
		step := q[axis] - p[axis]
		if step == 0 {
			continue
		}
		near, far := (b.lo[axis]-p[axis])/step, (b.hi[axis]-p[axis])/step
		if step < 0 {
			near, far = far, near
		}
		enter, leave = max(enter, near), min(leave, far)
	}
	return enter < leave
}
