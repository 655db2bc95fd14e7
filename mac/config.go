// Package mac schedules the link between a base station and its users on the kernel, drives the
// agents, and emits records.
package mac

import (
	"beamsim/agents"
	"beamsim/radio/channel"
	"beamsim/sim"
)

// Link is the [link] table of a scenario.
type Link struct {
	Protocol string   `toml:"protocol" enum:"ideal" help:"ideal is the paper's: one beam a step, and its reading back before the next"`
	Steps    int      `toml:"steps" min:"1" max:"1000000000" when:"protocol=ideal" help:"T, the steps in a run"`
	Step     sim.Time `toml:"step" above:"0" max:"1s" when:"protocol=ideal" help:"the time between steps"`
}

// Defaults sets the values of keys left out.
func (l *Link) Defaults() { *l = Link{Protocol: "ideal", Steps: 200, Step: sim.Millisecond} }

// Length returns the simulated time of a run.
func (l *Link) Length() sim.Time { return sim.Time(l.Steps) * l.Step }

// Decisions returns the number of beam decisions in a run, roughly.
func (l *Link) Decisions() int { return l.Steps }

// Config is what all runs of a scenario share.
type Config struct {
	Seed        int64
	Link        Link
	Channel     channel.Setup
	NoiseDB     float64
	Checkpoints []int // ascending steps at which a Run record is emitted, besides the end
	TraceSteps  bool
}

// Agent is a policy with the settings of its [[agent]] table.
type Agent struct {
	Name     string
	Factory  agents.Factory
	Env      agents.Env
	Restarts agents.Restarts
}
