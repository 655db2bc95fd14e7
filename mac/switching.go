package mac

import (
	"slices"

	"beamsim/mac/internal/nr"
	"beamsim/sim"
)

// steer lets the agent decide, and starts the switch it asks for. While a signalled switch is
// under way the agent is not asked, so that none of its decisions is passed over.
func (u *ue) steer() {
	if u.switcher.state != settled {
		return
	}
	switch beam := u.decide(); {
	case beam == u.serving:
	case u.cell.transparent:
		u.switchTo(beam, "transparent")
	default:
		u.switcher.state, u.switcher.target = toSend, beam
	}
	u.informed = false
}

type switchState uint8

const (
	settled  switchState = iota
	toSend               // the command goes with the user's next block
	underWay             // it has been sent, and will take effect or be found to have failed
)

// switcher signals beam changes (TS 38.214 5.1.5). A command travels on the old beam, and fails if
// the user does not get it or the gNB does not read its ACK.
type switcher struct {
	ue     *ue
	state  switchState
	target int
	how    string // "" for a command that failed
	active []int  // TCI states, least recently used first
	done   sim.Handle
	onDone func()
}

func (s *switcher) init(u *ue) { s.ue, s.onDone = u, s.complete }

func (s *switcher) reset() { s.state, s.active = settled, append(s.active[:0], s.ue.serving) }

// send puts the command on a grant, whose answer reaches the gNB at `answer`.
func (s *switcher) send(g *grant, heard, acked bool, answer sim.Time) {
	c := s.ue.cell
	at := answer
	s.state, s.how = underWay, ""
	if byDCI := c.keys.Switching.Mode == "dci" && slices.Contains(s.active, s.target); byDCI && heard {
		// The first slot whose PDSCH is timeDurationForQCL after this PDCCH.
		at, s.how = c.Mu.SlotStart(c.slot+int64((c.qclSymbols+nr.SlotSymbols-1)/nr.SlotSymbols)), "dci"
	} else if !byDCI && acked {
		at, s.how = max(answer, c.Mu.SlotStart(c.Mu.MACCESlot(c.slot+int64(g.layout.K1)))), "mac-ce"
	}
	s.done = c.kernel.At(at, phaseFeedback, s.onDone)
}

func (s *switcher) complete() {
	if s.state = settled; s.how != "" {
		s.force(s.target, s.how)
	}
}

// force makes a beam the serving one now, abandoning any command.
func (s *switcher) force(beam int, how string) {
	c := s.ue.cell
	if s.state == underWay {
		c.kernel.Cancel(s.done)
	}
	s.state = settled
	if i := slices.Index(s.active, beam); i >= 0 || len(s.active) == c.keys.Switching.ActiveBeams {
		s.active = slices.Delete(s.active, max(i, 0), max(i, 0)+1)
	}
	s.active = append(s.active, beam)
	s.ue.switchTo(beam, how)
}
