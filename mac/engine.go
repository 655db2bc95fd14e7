package mac

import (
	"fmt"

	"beamsim/agents"
	"beamsim/mac/record"
	"beamsim/radio"
	"beamsim/radio/channel"
	"beamsim/sim"
)

// The order of events within one instant.
const (
	phaseFeedback = channel.Phase + 1 + iota // and packet arrivals
	phaseDecision
	phaseTransmit
)

// sliceSlots is the number of slots between calls of a run's progress function.
const sliceSlots = 4096

// Engine runs one agent, again and again, reusing its memory. It belongs to one goroutine.
type Engine struct {
	config   *Config
	agent    Agent
	kernel   sim.Kernel
	users    []*user
	protocol protocol
	length   sim.Time // of this run
	sink     record.Sink
	err      error
}

// protocol is a schedule on the kernel.
type protocol interface {
	start(users []*user)
	// finish completes the users' records once the clock has reached the end.
	finish()
}

// NewEngine returns an engine. Close it after use.
func NewEngine(config *Config, agent Agent) *Engine {
	e := &Engine{config: config, agent: agent}
	if config.Link.IsNR() {
		e.protocol = newCell(e)
	} else {
		e.protocol = newIdeal(e)
	}
	return e
}

// Job is one run of the engine: a cell, once.
type Job struct {
	Links     []radio.Link // the cell's users
	FirstLink int          // the number of Links[0] in the scenario
	Repeat    int
	Sink      record.Sink
	// Progress is called now and then during a long run with the share done. An error ends the run.
	Progress func(done float64) error
}

// Run simulates a job.
func (e *Engine) Run(job Job) error {
	e.sink, e.err, e.length = job.Sink, nil, sim.Never
	defer e.kernel.Reset()
	for len(e.users) < len(job.Links) {
		e.users = append(e.users, newUser(e))
	}
	for i := range job.Links {
		e.length = min(e.length, e.config.Channel.RunLength(&job.Links[i]))
		e.users[i].start(&job.Links[i], record.ID{Agent: e.agent.Name, Link: job.FirstLink + i, Repeat: job.Repeat})
	}
	e.protocol.start(e.users[:len(job.Links)])
	length := e.length
	slice := max(1, e.config.Link.Length()/sim.Time(e.config.Slots()))
	if e.users[0].finisher == nil { // a policy that holds a process may be slow, and is watched at every slot
		slice *= sliceSlots
	}
	for {
		e.kernel.RunUntil(min(e.kernel.Now()+slice, length))
		if e.err != nil {
			return e.err
		}
		if e.kernel.Now() == length {
			break
		}
		if err := job.Progress(float64(e.kernel.Now()) / float64(length)); err != nil {
			return err
		}
	}
	for _, u := range e.users[:len(job.Links)] {
		if u.finisher != nil && u.finisher.Err() != nil { // it failed after its last decision
			e.fail(u.id, u.finisher.Err())
			return e.err
		}
	}
	e.protocol.finish()
	return nil
}

// Warning returns the policy's advice after the last run, or "".
func (e *Engine) Warning() string {
	if w, ok := e.users[0].agent.Policy().(agents.Warner); ok {
		return w.Warning()
	}
	return ""
}

// Close releases what the policies hold.
func (e *Engine) Close() (err error) {
	for _, u := range e.users {
		if u.finisher != nil {
			if closeErr := u.finisher.Close(); err == nil {
				err = closeErr
			}
		}
	}
	return err
}

func (e *Engine) fail(id record.ID, err error) {
	if e.err == nil {
		e.err = fmt.Errorf("agent %q, link %d, repeat %d, at %v: %w", id.Agent, id.Link, id.Repeat, e.kernel.Now(), err)
	}
	e.kernel.Stop()
}
