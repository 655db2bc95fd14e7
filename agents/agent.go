package agents

import "beamsim/sim"

// Restarts says when an agent's policy starts again from scratch.
type Restarts struct {
	Every     int      `toml:"restart_every" min:"0" max:"1000000000" help:"restart after this many decisions (the paper's Periodic-A); 0 means never"`
	Period    sim.Time `toml:"restart_period" help:"restart after this much time; 0 means never"`
	OnChange  bool     `toml:"restart_on_change" help:"restart when the readings shift, by a CUSUM test"`
	Threshold float64  `toml:"change_threshold" above:"0" max:"1000" when:"restart_on_change=true" help:"the CUSUM's limit, in deviations of the noise; lower is quicker and has more false alarms"`
}

// Defaults sets the values of keys left out.
func (r *Restarts) Defaults() { r.Threshold = 8 }

// Horizon returns the decisions between restarts in a run of the given decisions and length.
func (r Restarts) Horizon(decisions int, length sim.Time) int {
	if r.Period > 0 && r.Period < length {
		decisions = int(float64(decisions) * float64(r.Period) / float64(length))
	}
	if r.Every > 0 {
		decisions = min(decisions, r.Every)
	}
	return max(decisions, 1)
}

// silenceLimit is the run of unanswered uses of one beam that restarts a guarded policy. It spans
// more than one batch of ACKs under the usual TDD patterns, so one lost PUCCH does not reach it.
const silenceLimit = 12

// Agent is a policy as a protocol drives it: with its restarts, and with a guard against silence.
//
// The guard serves policies that know only readings. Silence on a beam not heard since the last
// restart reaches them as a reading at the edge of hearing. Silence on a beam that was heard may
// be a lost answer, and is withheld. A long run of silence on one beam restarts the policy.
type Agent struct {
	policy   Policy
	restarts Restarts
	rng      *sim.Stream

	decisions int
	since     sim.Time // of the last restart; feedback on earlier uses is dropped

	heard    []bool // nil without the guard
	silences []uint8
	change   *changeDetector // nil unless it restarts on change
}

// NewAgent returns an agent with a new policy from f.
func NewAgent(f Factory, env Env, restarts Restarts) *Agent {
	a := &Agent{policy: f.New(), restarts: restarts}
	if !f.HandlesSilence {
		a.heard, a.silences = make([]bool, env.Codebook.Beams()), make([]uint8, env.Codebook.Beams())
	}
	if restarts.OnChange {
		a.change = newChangeDetector(env, restarts.Threshold)
	}
	return a
}

// Policy returns the policy, for its optional interfaces.
func (a *Agent) Policy() Policy { return a.policy }

// Reset starts a run.
func (a *Agent) Reset(rng *sim.Stream) {
	a.rng = rng
	a.restart(0)
}

func (a *Agent) restart(now sim.Time) {
	a.decisions, a.since = 0, now
	clear(a.heard)
	clear(a.silences)
	if a.change != nil {
		a.change.reset()
	}
	a.policy.Reset(a.rng)
}

// Choose restarts the policy if that is due, and asks it for a beam.
func (a *Agent) Choose(r Request) int {
	if every, period := a.restarts.Every, a.restarts.Period; every > 0 && a.decisions >= every || period > 0 && r.Now-a.since >= period {
		a.restart(r.Now)
	}
	a.decisions++
	return a.policy.Choose(r)
}

// Observe passes feedback on to the policy.
func (a *Agent) Observe(f *Feedback) {
	switch {
	case f.Sent < a.since:
	case f.Status == Measured:
		if a.heard != nil {
			a.heard[f.Beam], a.silences[f.Beam] = true, 0
		}
		if a.change != nil && a.change.alarm(f.Beam, f.RSSDBm) {
			a.restart(f.Now)
		} else {
			a.policy.Observe(*f)
		}
	case a.heard == nil:
		a.policy.Observe(*f)
	default:
		a.guard(*f)
	}
}

func (a *Agent) guard(f Feedback) {
	if f.Status != Silent {
		a.silences[f.Beam] = 0
	} else if a.silences[f.Beam]++; a.silences[f.Beam] == silenceLimit {
		a.restart(f.Now)
		return
	} else if a.heard[f.Beam] {
		f.Status = Unreported
	}
	a.policy.Observe(f)
}

// Recovered is told of the reading with which the user came back after a beam failure. Its beam is
// now the serving one. A guarded policy starts again from that reading.
func (a *Agent) Recovered(f Feedback) {
	if a.heard != nil {
		a.restart(f.Now)
	}
	f.Sent = max(f.Sent, a.since)
	a.Observe(&f)
}
