package mac

import (
	"math"

	"beamsim/mac/record"
	"beamsim/sim"
)

// noGapDB is the gap per step below which two levels differ by rounding alone.
const noGapDB = 1e-6

// score holds sums over the data steps, in dB.
type score struct {
	steps             int
	best, regret, gap float64 // gap is best minus mean: the regret of random play
}

// normalise gives NaN where all beams are alike, since random play then has no regret to compare with.
func (s *score) normalise(regret, ofRandomPlay float64) float64 {
	if ofRandomPlay <= noGapDB*float64(s.steps) {
		return math.NaN()
	}
	return regret / ofRandomPlay
}

// count scores a data step that starts now, on a beam with the given noiseless RSS.
func (u *user) count(now sim.Time, beam int, expectedDBm float64) {
	if now >= u.nextMark {
		u.mark(now)
	}
	best, mean := u.channel.Tally()
	u.score.steps++
	u.score.best += best
	u.score.regret += best - expectedDBm
	u.score.gap += best - mean
	if u.painter != nil {
		u.painter.Uses[beam]++
	}
}

// mark adds the points of the curves that are due by now.
func (u *user) mark(now sim.Time) {
	marks := u.engine.config.marks
	for ; u.nextMark <= now; u.nextMark = marks[len(u.curves.NRegret)] {
		u.curves.NRegret = append(u.curves.NRegret, u.score.normalise(u.score.regret, u.score.gap))
		if u.delivered != nil {
			u.curves.DeliveredBytes = append(u.curves.DeliveredBytes, float64(u.delivered()))
		}
	}
}

// atCheckpoint reports whether the step just taken is a checkpoint, and moves past it.
func (u *user) atCheckpoint() bool {
	if len(u.checkpoints) == 0 || u.checkpoints[0] != u.step {
		return false
	}
	u.checkpoints = u.checkpoints[1:]
	return true
}

// scoreSoFar returns the user's Run record, which the next call overwrites.
func (u *user) scoreSoFar(now sim.Time, final bool) *record.Run {
	s := &u.score
	u.run = record.Run{
		ID: u.id, Step: u.step, Time: now, Final: final,
		RegretDB: s.regret, NRegret: s.normalise(s.regret, s.gap), LossDB: s.regret / float64(s.steps),
	}
	shortfall := s.best - u.channel.BestFixed() // of the best single beam
	if math.Abs(shortfall) <= noGapDB*float64(s.steps) {
		shortfall = 0
	}
	u.run.StaticRegretDB, u.run.NStaticRegret = s.regret-shortfall, s.normalise(s.regret-shortfall, s.gap-shortfall)
	if final {
		u.mark(now)
		u.run.Curves = &u.curves
	}
	return &u.run
}
