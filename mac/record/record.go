// Package record holds what a simulation emits. docs/results.md describes each field as a column.
// A float that does not apply is NaN, and is written as null.
package record

import (
	"beamsim/radio"
	"beamsim/sim"
)

// Sink takes records. It must not keep the pointers.
type Sink interface {
	Run(*Run)
	Step(*Step)
}

// ID names one run: one agent on one link, once.
type ID struct {
	Agent        string
	Link, Repeat int
}

// Link is one base station and one user, at time 0.
type Link struct {
	Link, BS, User       int
	BSPosition, Position radio.Vec
	Paths                int // -1 for a recording, whose paths are unknown
	BestBeam             int
	BestDBm, MeanDBm     float64
}

// Run is the score of a run so far.
type Run struct {
	ID
	Step  int
	Time  sim.Time
	Final bool // this is the end of the run
	// Regret is summed over the data steps, against the best beam of each instant, or, if static,
	// against the best single beam in hindsight. N marks it divided by the regret of random play.
	RegretDB, NRegret             float64
	StaticRegretDB, NStaticRegret float64
	LossDB                        float64 // RegretDB per data step
}

// Step is one use of a beam.
type Step struct {
	ID
	Step                                  int
	Start                                 sim.Time
	Beam, BestBeam                        int
	RSSDBm, ExpectedDBm, BestDBm, MeanDBm float64
}
