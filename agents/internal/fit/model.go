package fit

import (
	"math"
	"slices"

	"beamsim/radio"
)

// lanes is the number of hypotheses that the kernels take at a time; tables are padded to it.
const lanes = 8

// Model is the table of a grid's shapes. It is never changed, so runs share it.
//
// Shapes, readings and levels are all counted in gain steps, which makes the level grid the
// whole numbers.
type Model struct {
	hypotheses int
	stride     int       // hypotheses, padded
	shapes     []float32 // [beam*stride + hypothesis]
	bestBeam   []int32
	lowest     []float64 // the least level at which every path's gain is on the grid
	highest    float64
	stepDB     float64
	originDBm  float64 // the reading of level 0 on a beam of unit gain
}

// NewModel tabulates a grid that has passed Check.
func NewModel(g Grid, codebook *radio.Codebook, txPowerDBm float64) *Model {
	count := int(g.Hypotheses())
	stride := (count + lanes - 1) / lanes * lanes
	m := &Model{
		hypotheses: count,
		stride:     stride,
		shapes:     make([]float32, stride*codebook.Beams()),
		bestBeam:   make([]int32, 0, count),
		lowest:     make([]float64, stride),
		highest:    float64(g.Levels - 1),
		stepDB:     g.GainStep * DBPerNeper,
		originDBm:  txPowerDBm + g.Origin*DBPerNeper,
	}
	if g.Levels == 0 {
		m.highest = math.Inf(1)
	}
	shaper, shape := NewShaper(g, codebook), make([]float64, codebook.Beams())
	g.Each(func(paths []Path) {
		h := len(m.bestBeam)
		shaper.Shape(paths, shape)
		for beam, dB := range shape {
			m.shapes[beam*stride+h] = float32(dB / m.stepDB)
		}
		m.bestBeam = append(m.bestBeam, int32(slices.Index(shape, slices.Max(shape))))
		for _, p := range paths {
			m.lowest[h] = max(m.lowest[h], float64(p.Drop))
		}
		if g.Levels == 0 {
			m.lowest[h] = math.Inf(-1)
		}
	})
	return m
}

// BestBeam returns the strongest beam under a hypothesis.
func (m *Model) BestBeam(hypothesis int) int { return int(m.bestBeam[hypothesis]) }

func (m *Model) row(beam int) []float32 { return m.shapes[beam*m.stride:][:m.stride] }
