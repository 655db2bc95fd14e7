package agents

import (
	"math"

	"beamsim/sim"
)

// round samples up to four points of the beam axis in turn until each has enough readings. It is
// the common part of the interval-cutting policies.
type round struct {
	points     int
	beam       [4]int
	count, sum [4]float64
	need       float64
	turn       int
	since      sim.Time // readings of earlier uses belong to an earlier round
}

// begin starts a round on the beams nearest to the given points.
func (r *round) begin(now sim.Time, need float64, points ...float64) {
	*r = round{points: len(points), need: need, since: now}
	for i, x := range points {
		r.beam[i] = nearest(x)
	}
}

// next returns the next beam in turn that lacks readings. Going round, rather than waiting for
// each answer, keeps late and lost feedback from stalling the search.
func (r *round) next() int {
	i := r.turn
	for tries := 1; tries < r.points && r.count[i] >= r.need; tries++ {
		i = (i + 1) % r.points
	}
	r.turn = (i + 1) % r.points
	return r.beam[i]
}

// take credits a reading to the neediest point on its beam, and reports whether that completed
// the round.
func (r *round) take(f Feedback) bool {
	if f.Status == Unreported || f.Sent < r.since {
		return false
	}
	at := -1
	for i := range r.points {
		if r.beam[i] == f.Beam && r.count[i] < r.need && (at < 0 || r.count[i] < r.count[at]) {
			at = i
		}
	}
	if at < 0 {
		return false
	}
	r.count[at]++
	r.sum[at] += f.RSSDBm
	for _, count := range r.count[:r.points] {
		if count < r.need {
			return false
		}
	}
	return true
}

func (r *round) mean(i int) float64 { return r.sum[i] / r.count[i] }

// leader returns the point with the best mean, the leftmost among equals.
func (r *round) leader() int {
	best := 0
	for i := 1; i < r.points; i++ {
		if r.mean(i) > r.mean(best) {
			best = i
		}
	}
	return best
}

func nearest(x float64) int { return int(math.Floor(x + 0.5)) }
