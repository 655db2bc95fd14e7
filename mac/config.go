// Package mac schedules the link between a base station and its users on the kernel, drives the
// agents, and emits records. docs/nr.md describes the nr protocol.
package mac

import (
	"fmt"

	"beamsim/agents"
	"beamsim/mac/record"
	"beamsim/radio/channel"
	"beamsim/sim"
)

// Config is what all runs of a scenario share. Call Prepare before using it.
type Config struct {
	Seed        int64
	Link        Link
	Traffic     Traffic
	Cell        Cell
	Channel     channel.Setup
	NoiseDB     float64
	Checkpoints []int // ascending steps at which a Run record is emitted, besides the end

	TraceSteps, TracePackets, TraceEvents bool

	air   *air       // nil under ideal
	marks []sim.Time // of the curves' points, and then Never
}

// Agent is a policy with the settings of its [[agent]] table.
type Agent struct {
	Name        string
	Factory     agents.Factory
	Env         agents.Env
	Restarts    agents.Restarts
	ComputeTime sim.Time
}

// Cell is the [cell] table.
type Cell struct {
	Users     int      `toml:"users" min:"1" max:"10000" help:"how many links share a cell; a base station's links are grouped in order"`
	Scheduler string   `toml:"scheduler" enum:"round-robin,proportional-fair" help:"who gets each slot"`
	Window    sim.Time `toml:"window" min:"1ms" max:"1min" when:"scheduler=proportional-fair" help:"the time over which a user's throughput is averaged"`
}

// Defaults sets the values of keys left out.
func (c *Cell) Defaults() {
	*c = Cell{Users: 1, Scheduler: "round-robin", Window: 100 * sim.Millisecond}
}

// Prepare works out the protocol's tables for a Link that has passed Check. Its error starts with a key.
func (c *Config) Prepare() (notices []string, err error) {
	beams := c.Channel.Codebook.Beams()
	if c.Link.InitialBeam >= beams {
		return nil, fmt.Errorf("link.initial_beam: there is no beam %d; the beams are 0 to %d", c.Link.InitialBeam, beams-1)
	}
	if c.Channel.Length = c.Link.Length(); !c.Link.IsNR() {
		c.Channel.Step = c.Link.Step
	} else if c.air, err = newAir(&c.Link.NR, beams); err != nil {
		return nil, fmt.Errorf("link.%w", err)
	} else {
		notices = c.air.notices(beams)
	}
	points := sim.Time(c.CurvePoints())
	for i := range points {
		c.marks = append(c.marks, c.Channel.Length-c.Channel.Length/points*(points-1-i))
	}
	c.marks = append(c.marks, sim.Never)
	return notices, nil
}

// CurvePoints returns the points in the record.Curves of a whole run.
func (c *Config) CurvePoints() int { return min(record.CurvePoints, c.Slots()) }

// Rows returns about how many steps and packets one user has in a run.
func (c *Config) Rows() (steps, packets float64) {
	steps = float64(c.Slots()) / float64(c.Cell.Users)
	if c.air == nil {
		return steps, 0
	}
	seconds, t := c.Link.Duration.Seconds(), &c.Traffic
	packets = map[string]float64{"full-buffer": steps, "periodic": seconds / t.Period.Seconds(), "poisson": seconds * t.RatePerS, "xr": seconds * t.FrameRateHz}[t.Model]
	return steps + seconds/c.air.SSBPeriod.Seconds()*float64(len(c.air.Burst(0).SSBs)), packets
}

// Slots returns the steps or data slots of one run, which its cell's users share.
func (c *Config) Slots() int {
	if c.air == nil {
		return c.Link.Steps
	}
	return max(1, int(float64(c.air.Mu.SlotFrom(c.Link.Duration))*c.air.dataShare))
}

// Decisions returns about how many decisions one user's agent makes in a run.
func (c *Config) Decisions(computeTime sim.Time) int {
	decisions := c.Slots() / c.Cell.Users
	if computeTime > 0 {
		decisions = min(decisions, int(c.Link.Length()/computeTime))
	}
	return max(decisions, 1)
}
