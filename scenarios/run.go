package scenarios

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"

	"beamsim/agents"
	"beamsim/results"
)

// Options says how a plan is run. None of it changes a result.
type Options struct {
	// Jobs is the number of parallel workers; 0 means one per core.
	Jobs int
	// Force replaces earlier results in the folder.
	Force bool
	// AllowExternal lets agents start the programs that the scenario names.
	AllowExternal bool
	// Progress, if set, is called with the share of the work done, from one goroutine at a time.
	Progress func(done float64)
	// Warn, if set, is called at the end with each piece of advice from the policies.
	Warn func(text string)
}

// Run simulates the plan and writes its results into dir.
func (p *Plan) Run(ctx context.Context, dir string, options Options) (*results.Folder, error) {
	if err := p.Permit(options); err != nil {
		return nil, err
	}
	manifest, err := p.manifest()
	if err != nil {
		return nil, err
	}
	folder, err := results.Create(dir, manifest, p.Scenario(), options.Force)
	if errors.Is(err, results.ErrOccupied) {
		return nil, badInput(err)
	} else if err != nil {
		return nil, err
	}
	if options.Jobs <= 0 {
		options.Jobs = runtime.GOMAXPROCS(0)
	}
	err = newRunner(p, folder, options, func(int) bool { return true }).run(ctx)
	if syncErr := folder.Sync(); err == nil {
		err = syncErr
	}
	return folder, err
}

// Permit returns an ErrInput if the plan would start a program that the options do not allow.
func (p *Plan) Permit(options Options) error {
	var errs []error
	listed := map[string]bool{}
	for _, pt := range p.points {
		for _, a := range pt.Agents {
			if l, ok := a.Own.(agents.Launcher); ok && !options.AllowExternal && !listed[fmt.Sprintf("%q", l.CommandLine())] {
				listed[fmt.Sprintf("%q", l.CommandLine())] = true
				errs = append(errs, fmt.Errorf("agent %q would start the program %q; if you trust it, pass --allow-external", a.name(), l.CommandLine()))
			}
		}
	}
	if errs != nil {
		return badInput(errors.Join(errs...))
	}
	return nil
}

func (p *Plan) manifest() (results.Manifest, error) {
	first := p.points[0]
	m := results.Manifest{
		Build: Version(), Name: first.Name, Seed: first.Seed, Parts: p.parts,
		ScenarioSHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(p.Scenario()))),
		Tables:         append([]string{}, slices.Compact(slices.Sorted(slices.Values(first.Output.Trace)))...),
	}
	for _, pt := range p.points {
		m.Points = append(m.Points, results.Point{Protocol: pt.Link.Protocol, Links: len(pt.links), Repeats: pt.Repeats, FirstPart: pt.firstPart, Parts: pt.parts})
		for _, a := range pt.Agents {
			if !slices.Contains(m.Agents, a.name()) {
				m.Agents = append(m.Agents, a.name())
			}
		}
	}
	var err error
	m.Inputs, err = p.inputs()
	return m, err
}

// version is set by the Makefile.
var version string

// Version returns the name of this build.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok {
		return info.Main.Version
	}
	return version
}
