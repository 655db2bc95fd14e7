// Command climber registers a policy of its own and runs a scenario with it.
//
//	climber SCENARIO DIR [key=value]...
package main

import (
	"context"
	"log"
	"os"

	"beamsim/agents"
	"beamsim/scenarios"
	"beamsim/sim"
)

// settings are the keys of the policy's [[agent]] table.
type settings struct {
	GlanceShare int `toml:"glance_share" min:"1" max:"100" help:"a glance goes this fraction of the sweep's stride"`
}

func (s *settings) Prepare(env agents.Env) (agents.Factory, error) {
	beams := env.Codebook.Beams()
	stride := max(beams/env.Codebook.Elements(), 1)
	return agents.Factory{New: func() agents.Policy {
		return &climber{beams: beams, stride: stride, glance: max(stride/s.GlanceShare, 1)}
	}}, nil
}

// climber sweeps coarsely, then stays on the best beam and glances at its neighbours.
type climber struct {
	beams, stride, glance, step int
	levels                      map[int]float64
}

func (c *climber) Reset(*sim.Stream) { c.step, c.levels = 0, map[int]float64{} }

func (c *climber) Choose(r agents.Request) int {
	c.step++
	if swept := (c.step-1)*c.stride + c.stride/2; swept < c.beams {
		return swept
	}
	best := -1
	for beam := range c.beams {
		if level, known := c.levels[beam]; known && (best < 0 || level > c.levels[best]) {
			best = beam
		}
	}
	if best < 0 {
		return r.Serving
	}
	return min(max(best+[]int{0, 1, 0, -1}[c.step%4]*c.glance, 0), c.beams-1)
}

func (c *climber) Observe(f agents.Feedback) {
	if f.Status == agents.Unreported {
		return
	}
	before, known := c.levels[f.Beam]
	if !known {
		before = f.RSSDBm
	}
	c.levels[f.Beam] = (before + f.RSSDBm) / 2
}

// Probe makes it an agents.Prober, which also learns from SSBs.
func (*climber) Probe(_ sim.Time, _ []int, measure []bool) {
	for i := range measure {
		measure[i] = i%4 == 0
	}
}

func main() {
	if len(os.Args) < 3 {
		log.Fatal("usage: climber SCENARIO DIR [key=value]...")
	}
	agents.Register("climber", "sweep coarsely, then climb", func() agents.Spec { return &settings{GlanceShare: 4} })
	if err := run(os.Args[1], os.Args[2], os.Args[3:]); err != nil {
		log.Fatal(err)
	}
}

func run(scenario, dir string, sets []string) error {
	plan, err := scenarios.Load(scenario, sets...)
	if err != nil {
		return err
	}
	folder, err := plan.Run(context.Background(), dir, scenarios.Options{})
	if err != nil {
		return err
	}
	summary, err := folder.Summarise()
	if err != nil {
		return err
	}
	return summary.WriteText(os.Stdout)
}
