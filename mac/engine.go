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
	phaseObserve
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
	// Portrait asks for a record.Portrait of the link with this number, if it is in the cell; -1 for none.
	Portrait int
	// Timed asks for a record.Cost.
	Timed bool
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
	users := e.users[:len(job.Links)]
	for i := range users {
		e.length = min(e.length, e.config.Channel.RunLength(&job.Links[i]))
	}
	for i, u := range users {
		id := record.ID{Agent: e.agent.Name, Link: job.FirstLink + i, Repeat: job.Repeat}
		if u.painter, u.stopwatch = nil, (stopwatch{running: job.Timed && i == 0}); id.Link == job.Portrait {
			u.painter = newPainter(u, id)
			u.painter.start()
		}
		u.start(&job.Links[i], id)
	}
	e.protocol.start(users)
	if err := e.advance(job.Progress); err != nil {
		return err
	}
	for _, u := range users {
		if u.finisher != nil && u.finisher.Err() != nil { // it failed after its last decision
			e.fail(u.id, u.finisher.Err())
			return e.err
		}
		if u.painter != nil {
			e.sink.Portrait(u.painter.finish())
		}
	}
	if e.protocol.finish(); job.Timed {
		e.sink.Cost(e.agent.Name, users[0].stopwatch.Cost)
	}
	return nil
}

// advance runs the kernel to the end of the run.
func (e *Engine) advance(progress func(done float64) error) error {
	length := e.length
	slice := max(1, e.config.Link.Length()/sim.Time(e.config.Slots()))
	if e.users[0].finisher == nil { // a policy that holds a process may be slow, and is watched at every slot
		slice *= sliceSlots
	}
	for {
		e.kernel.RunUntil(min(e.kernel.Now()+slice, length))
		if e.err != nil || e.kernel.Now() == length {
			return e.err
		}
		if err := progress(float64(e.kernel.Now()) / float64(length)); err != nil {
			return err
		}
	}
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
