package main

import (
	"os"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"
)

const progressUnits = 10_000

// progress is a bar with the time left. It draws nothing unless stderr is a terminal.
type progress struct {
	display *mpb.Progress
	bar     *mpb.Bar
	shown   int64
}

func newProgress() *progress {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return &progress{}
	}
	display := mpb.New(mpb.WithOutput(os.Stderr), mpb.WithWidth(50))
	return &progress{display: display, bar: display.AddBar(progressUnits, mpb.BarRemoveOnComplete(),
		mpb.PrependDecorators(decor.Percentage(decor.WC{W: 5})),
		mpb.AppendDecorators(decor.AverageETA(decor.ET_STYLE_GO), decor.Name(" left")))}
}

func (p *progress) set(done float64) {
	if units := int64(done * progressUnits); p.bar != nil && units != p.shown {
		p.shown = units
		p.bar.SetCurrent(units)
	}
}

func (p *progress) close() {
	if p.bar != nil {
		p.bar.Abort(true)
		p.display.Wait()
	}
}
