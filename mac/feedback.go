package mac

import (
	"beamsim/agents"
	"beamsim/mac/internal/ring"
	"beamsim/mac/record"
)

// answer is one item of feedback on its way to the gNB. Feedback.Now is when it arrives.
type answer struct {
	agents.Feedback
	ue      *ue
	process *process // of an ACK; nil for a probe or a report
	outcome record.Outcome
}

// feedbackLine carries answers that arrive in the order they were sent. Those of one PUCCH arrive
// together, as one event.
type feedbackLine struct {
	cell      *cell
	queue     ring.Queue[answer]
	onArrival func()
}

func (l *feedbackLine) init(c *cell) { l.cell, l.onArrival = c, l.deliver }

// send returns a new answer for the PUCCH of a slot, for the caller to fill in at once.
func (l *feedbackLine) send(pucchSlot int64) *answer {
	c := l.cell
	arrival := c.Mu.SlotStart(pucchSlot+1) + c.keys.Feedback.Delay
	if l.queue.Len() == 0 {
		c.kernel.At(arrival, phaseFeedback, l.onArrival)
	}
	a := l.queue.Push()
	*a = answer{}
	a.Now = arrival
	return a
}

func (l *feedbackLine) deliver() {
	now := l.cell.kernel.Now()
	for l.queue.Len() > 0 {
		a := l.queue.Front()
		if a.Now > now {
			l.cell.kernel.At(a.Now, phaseFeedback, l.onArrival)
			break
		}
		a.ue.take(a)
		l.queue.Pop()
	}
}

func (u *ue) take(a *answer) {
	if a.Status == agents.Measured {
		u.adapter.note(a.Beam, a.RSSDBm, a.Now, !a.Probe || a.Beam == u.serving)
		if !a.Probe && u.cell.agent.Factory.ReportsOnly {
			a.Status = agents.Unreported
		}
	}
	if a.process != nil {
		u.settle(a.process, a.outcome, a.Now)
	}
	u.informed = u.informed || a.Probe
	u.observe(&a.Feedback)
}
