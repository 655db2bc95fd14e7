package mac

import (
	"math"

	"beamsim/agents"
	"beamsim/mac/internal/nr"
	"beamsim/mac/record"
	"beamsim/radio/channel"
	"beamsim/sim"
)

const (
	portraitSamples = 300
	portraitBeams   = 1 << 16 // the most values kept of the RSS, so a large codebook gets fewer samples
	portraitSpells  = 1000
	timelineSlots   = 15
)

// painter takes the portrait of one user's run. It only looks: the run is the same without it.
type painter struct {
	record.Portrait
	user     *user
	from, to sim.Time // of the timeline
	blocks   int      // of data in it
	blocked  int      // blockages under way
}

// newPainter is called before the user's channel starts, which may report a blockage at once.
func newPainter(u *user, id record.ID) *painter {
	return &painter{user: u, Portrait: record.Portrait{Agent: id.Agent, Link: id.Link, Uses: make([]int, u.beams)}}
}

func (p *painter) start() {
	e := p.user.engine
	samples := sim.Time(min(portraitSamples, max(portraitBeams/p.user.beams, 2), e.config.Slots()))
	e.kernel.Go(phaseObserve, func(process *sim.Process) {
		for range samples {
			p.sample()
			process.Sleep(e.length / samples)
		}
	})
	if a := e.config.air; a != nil {
		p.frameTimeline(a, 1)
	}
}

func (p *painter) sample() {
	u, now := p.user, p.user.engine.kernel.Now()
	u.channel.Seek(now)
	rss := make([]float32, u.beams)
	for beam := range rss {
		rss[beam] = float32(math.Round(10*u.channel.RSS(beam)) / 10)
	}
	p.TimesS, p.RSSDBm, p.Serving = append(p.TimesS, now.Seconds()), append(p.RSSDBm, rss), append(p.Serving, u.serving)
	if at := u.channel.Position(); !math.IsNaN(at.X + at.Y) {
		p.PathM = append(p.PathM, [2]float64{at.X, at.Y})
	}
}

// frameTimeline picks the slots around the start of a burst, or the first slots of a short run.
func (p *painter) frameTimeline(a *air, burst sim.Time) {
	first := max(a.Mu.SlotFrom(burst*a.SSBPeriod)-2*timelineSlots/3, 0)
	if a.Mu.SlotStart(first+timelineSlots) > p.user.engine.length {
		first = 0
	}
	p.Timeline, p.from, p.to = &record.Timeline{}, a.Mu.SlotStart(first), a.Mu.SlotStart(first+timelineSlots)
	for slot := first; slot < first+timelineSlots; slot++ {
		at := func(symbol int) sim.Time { return a.Mu.SymbolStart(slot*nr.SlotSymbols + int64(symbol)) }
		p.Timeline.Slots = append(p.Timeline.Slots, record.TimelineSlot{
			Kind: string(a.TDD.Kind(slot)), Start: at(0), End: at(nr.SlotSymbols),
			DownlinkEnd: at(a.TDD.DownlinkSymbols(slot)), UplinkStart: at(nr.SlotSymbols - a.TDD.UplinkSymbols(slot)),
		})
	}
}

// use moves the timeline on to a later burst for as long as the user has had no data in it.
func (p *painter) use(use record.TimelineUse) {
	if e := p.user.engine; use.Start >= p.to && p.blocks == 0 && use.Start+3*e.config.air.SSBPeriod < e.length {
		p.frameTimeline(e.config.air, use.Start/e.config.air.SSBPeriod+1)
	}
	if use.Start >= p.from && use.Start < p.to {
		if p.Timeline.Uses = append(p.Timeline.Uses, use); use.Kind != "ssb" {
			p.blocks++
		}
	}
}

// blockage merges those that overlap. A spell lasts to the end of the run until it is closed.
func (p *painter) blockage(b channel.Event) {
	e := p.user.engine
	if len(p.BlockagesS) > portraitSpells {
		return
	}
	if !b.Start {
		if p.blocked--; p.blocked == 0 {
			p.BlockagesS[len(p.BlockagesS)-1][1] = e.kernel.Now().Seconds()
		}
	} else if p.blocked++; p.blocked == 1 {
		p.BlockagesS = append(p.BlockagesS, [2]float64{e.kernel.Now().Seconds(), e.length.Seconds()})
	}
}

func (p *painter) finish() *record.Portrait {
	p.BlockagesS = p.BlockagesS[:min(len(p.BlockagesS), portraitSpells)]
	fitted := make([]float64, p.user.beams)
	if f, ok := p.user.agent.Policy().(agents.Fitter); ok && f.Fitted(fitted) {
		p.FittedDBm = fitted
	}
	return &p.Portrait
}
