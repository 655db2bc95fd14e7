package fit

import (
	"math"
	"math/bits"

	"beamsim/sim"
)

// pruned finds the same hypotheses as dense on a grid that outgrows the cache, without visiting most.
//
// A reading never lowers a hypothesis's error, so the least error that a block of hypotheses had when
// it was last looked at is a bound on it for ever. Only blocks whose bound is under the best error so
// far are looked at again. They are scored afresh from each beam's count and mean, so a block that
// has slept costs no more than one that has not, and a hypothesis has no state of its own.
type pruned struct {
	survey
	hypotheses, stride int
	termOf             []int32 // by beam: its place in terms, plus one
	least              float64 // of the last search
	previous           int     // its choice
	seen, marked       []uint64
	ties               []int32
}

func newPruned(m *Model) *pruned {
	blocks := m.stride / lanes
	padded := (blocks + lanes - 1) / lanes * lanes
	return &pruned{
		survey:     survey{shapes: m.shapes, limits: m.limits, terms: make([]term, 0, m.beams), blocks: make([]int32, 0, blocks), bounds: aligned[float64](padded)},
		hypotheses: m.hypotheses, stride: m.stride, termOf: make([]int32, m.beams),
		seen: make([]uint64, (padded+63)/64), marked: make([]uint64, (padded+63)/64), ties: make([]int32, 0, min(m.hypotheses, 1<<12)),
	}
}

func (p *pruned) reset() {
	clear(p.termOf)
	clear(p.bounds)
	for block := p.stride / lanes; block < len(p.bounds); block++ {
		p.bounds[block] = math.Inf(1)
	}
	p.terms, p.count, p.scatter, p.least = p.terms[:0], 0, 0, 0
}

func (p *pruned) add(beam int, reading, centre float64) {
	if p.termOf[beam] == 0 {
		p.terms = append(p.terms, term{row: beam * p.stride})
		p.termOf[beam] = int32(len(p.terms))
	}
	t := &p.terms[p.termOf[beam]-1]
	before := reading - t.mean
	t.count++
	t.mean += before / t.count
	p.scatter += float64(before * (reading - t.mean))
	p.count, p.centre = p.count+1, centre
}

func (p *pruned) best(rng *sim.Stream) int {
	clear(p.seen)
	first := p.previous / lanes
	p.seen[first/64], p.blocks = 1<<(first%64), append(p.blocks[:0], int32(first))
	least := p.run()
	// Likely blocks go first, in widening circles, since each better error rules out more of the rest.
	for reach := (least - p.least) / 64; ; reach *= 8 {
		all := tieLimit(tieLimit(least))
		limit := p.least + reach
		if limit >= all || !(reach > 0) {
			limit = all
		}
		if p.listBlocks(limit); len(p.blocks) > 0 {
			least = min(least, p.run())
		}
		if limit == all {
			break
		}
	}
	p.least = least
	p.findTies(tieLimit(least))
	p.previous = int(p.ties[drawTie(len(p.ties), rng)])
	return p.previous
}

// listBlocks sets blocks to those with a bound up to limit that are not yet seen, and marks them so.
func (p *pruned) listBlocks(limit float64) {
	mark(p.bounds, limit, p.marked)
	p.blocks = p.blocks[:0]
	for i, word := range p.marked {
		for fresh := word &^ p.seen[i]; fresh != 0; fresh &= fresh - 1 {
			p.blocks = append(p.blocks, int32(64*i+bits.TrailingZeros64(fresh)))
		}
		p.seen[i] |= word
	}
}

func (p *pruned) findTies(limit float64) {
	clear(p.seen)
	p.listBlocks(limit)
	p.ties = p.ties[:0]
	blocks := p.blocks
	for i, block := range blocks {
		p.blocks = blocks[i : i+1]
		p.run()
		for lane, err := range p.errs {
			if h := int(block)*lanes + lane; err <= limit && h < p.hypotheses {
				p.ties = append(p.ties, int32(h))
			}
		}
	}
	p.blocks = blocks
}
