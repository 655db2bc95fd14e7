// Package channel gives the RSS of each beam of one link as simulated time passes.
package channel

import (
	"slices"

	"beamsim/radio"
	"beamsim/sim"
)

// Setup is what all links of a scenario share.
type Setup struct {
	Codebook   *radio.Codebook
	TxPowerDBm float64
}

// Channel is the noiseless RSS of one link. One value serves many runs in turn.
type Channel struct {
	setup *Setup
	link  *radio.Link
	rss   []float64
	best  int
	mean  float64
	uses  float64
}

// New returns a channel that is ready for Start.
func New(setup *Setup) *Channel {
	return &Channel{setup: setup, rss: make([]float64, setup.Codebook.Beams())}
}

// Start begins a run on a link, at time 0.
func (c *Channel) Start(_ *sim.Kernel, link *radio.Link) {
	c.uses = 0
	if link == c.link {
		return
	}
	c.link = link
	c.setup.Codebook.RSS(link.Rays, c.setup.TxPowerDBm, c.rss)
	c.best, c.mean = slices.Index(c.rss, slices.Max(c.rss)), 0
	for _, dBm := range c.rss {
		c.mean += dBm / float64(len(c.rss))
	}
}

// RSS returns a beam's RSS now, in dBm.
func (c *Channel) RSS(beam int) float64 { return c.rss[beam] }

// Best returns the strongest beam now, and its RSS.
func (c *Channel) Best() (beam int, dBm float64) { return c.best, c.rss[c.best] }

// Mean returns the mean of the beams' RSS now, taken in dBm.
func (c *Channel) Mean() float64 { return c.mean }

// Tally counts the present instant towards BestFixedLoss.
func (c *Channel) Tally() { c.uses++ }

// BestFixed returns the sum, over the tallied instants, of the RSS of the one beam that is best in hindsight.
func (c *Channel) BestFixed() float64 { return c.uses * c.rss[c.best] }
