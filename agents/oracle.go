package agents

import "beamsim/sim"

func init() {
	Register("oracle", "is told the best beam: normalised regret 0", func() Spec { return &oracleSpec{} })
}

type oracleSpec struct{}

func (*oracleSpec) Prepare(Env) (Factory, error) {
	return Factory{New: func() Policy { return &oracle{} }, HandlesSilence: true}, nil
}

type oracle struct{ bestBeam func() int }

func (o *oracle) Reveal(bestBeam func() int) { o.bestBeam = bestBeam }
func (o *oracle) Reset(*sim.Stream)          {}
func (o *oracle) Choose(Request) int         { return o.bestBeam() }
func (o *oracle) Observe(Feedback)           {}
