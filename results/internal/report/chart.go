package report

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Lengths, in points. A figure is as wide as the text of a two-column paper.
const (
	chartWidth   vg.Length = 7 * vg.Inch
	maxNameWidth vg.Length = 120
	lineHeight   vg.Length = 12
	tickLength   vg.Length = 2.5
	edge         vg.Length = 5
	swatchWidth  vg.Length = 18
	barRoom      vg.Length = 46 // for a colour bar and its labels
)

// chart is a figure: a grid of panels under a legend.
type chart struct {
	// name is part of a file name, so it never holds anything from a scenario.
	name           string
	title, caption string
	// stamp is written on the figure, for what must stay with it when it leaves the page.
	stamp   string
	panels  []panel
	columns int
	// height is that of a panel. If aspect, its height over its width, is set, height is only a limit.
	height vg.Length
	aspect float64
	// sharedY and sharedX label only the panels on the left and at the bottom.
	sharedY, sharedX bool
	legend           []entry
	colourBar        *axis
}

type panel struct {
	title string
	x, y  axis
	plot  func(*frame)
}

// entry is an item of a legend, with any of a line, a marker and a patch.
type entry struct {
	label  string
	line   draw.LineStyle
	marker draw.GlyphStyle
	patch  color.Color
}

func (c *chart) note(format string, args ...any) { c.caption += " " + fmt.Sprintf(format, args...) }

// first returns at most limit items, and says in the caption if that leaves some out.
func first[T any](c *chart, items []T, limit int, what string) []T {
	if len(items) > limit {
		c.note("Only the first %d of %d %s are shown.", limit, len(items), what)
		return items[:limit]
	}
	return items
}

// spread is like first, but picks evenly from the first item to the last.
func spread[T any](c *chart, items []T, limit int, what string) []T {
	if len(items) <= limit {
		return items
	}
	c.note("Only %d of %d %s are shown, evenly picked.", limit, len(items), what)
	picked := make([]T, limit)
	for i := range picked {
		picked[i] = items[i*(len(items)-1)/(limit-1)]
	}
	return picked
}

// balanced returns the columns that hold some panels in the fewest rows, with the fullest last row.
func balanced(panels, most int) int {
	rows := max((panels+most-1)/most, 1)
	return max((panels+rows-1)/rows, 1)
}

// layout places a chart's parts. Its lengths count from the top left.
type layout struct {
	legend        []vg.Point
	origin        vg.Point // of the first panel
	panel, stride vg.Point
	rows          int
	height        vg.Length
}

func (c *chart) layOut() (l layout) {
	top := edge
	if c.stamp != "" {
		top += lineHeight
	}
	l.legend, top = c.layOutLegend(top)

	var labels, title vg.Length // the room beside and above a panel
	for _, p := range c.panels {
		labels = max(labels, p.y.room(c.height))
		if p.title != "" {
			title = lineHeight + 1
		}
	}
	gap, right := labels+12, 2*edge+4
	if c.sharedY {
		gap = 14
	}
	if c.colourBar != nil {
		right = edge + barRoom + 6
	}
	columns := vg.Length(c.columns)
	room := (chartWidth - edge - labels - right - (columns-1)*gap) / columns
	l.panel = vg.Point{X: room, Y: c.height}
	if c.aspect > 0 {
		l.panel.X = min(room, c.height/vg.Length(c.aspect))
		l.panel.Y = l.panel.X * vg.Length(c.aspect)
	}
	l.stride = vg.Point{X: l.panel.X + gap, Y: l.panel.Y + title + 2*lineHeight + 8}
	l.rows = (len(c.panels) + c.columns - 1) / c.columns
	if c.sharedX && len(c.panels)%c.columns == 0 {
		l.stride.Y -= lineHeight
	}
	l.origin = vg.Point{X: edge + labels + columns*(room-l.panel.X)/2, Y: top + title + 3}
	l.height = vg.Length(math.Ceil(float64(l.origin.Y + vg.Length(l.rows-1)*l.stride.Y + l.panel.Y + 2*lineHeight + edge + 2)))
	return l
}

// layOutLegend fills centred lines from a height down, and returns where they end.
func (c *chart) layOutLegend(top vg.Length) (places []vg.Point, bottom vg.Length) {
	const gap = 10
	var x vg.Length
	from := 0
	endLine := func() {
		for ; from < len(places); from++ {
			places[from].X += (chartWidth - x + gap) / 2
		}
		x, top = 0, top+lineHeight
	}
	for _, e := range c.legend {
		width := swatchWidth + 3 + min(textWidth(e.label, tickText), maxNameWidth)
		if x+width > chartWidth-2*edge {
			endLine()
		}
		places, x = append(places, vg.Point{X: x, Y: top + lineHeight/2}), x+width+gap
	}
	if len(places) > 0 {
		endLine()
	}
	return places, top
}

// Distances between ticks.
const (
	xTicksApart vg.Length = 34
	yTicksApart vg.Length = 22
)

// room returns the width that a vertical axis's labels take.
func (a axis) room(length vg.Length) (width vg.Length) {
	for _, t := range a.ticks(length, yTicksApart) {
		width = max(width, textWidth(t.label, tickText))
	}
	if a.label != "" {
		width += lineHeight + 1
	}
	return width + tickLength + 2
}

func (c *chart) draw(canvas vg.Canvas, l layout) {
	area := func(at, size vg.Point) draw.Canvas {
		corner := vg.Point{X: at.X, Y: l.height - at.Y - size.Y}
		return draw.Canvas{Canvas: canvas, Rectangle: vg.Rectangle{Min: corner, Max: corner.Add(size)}}
	}
	write(canvas, shorten(c.stamp, tickText, chartWidth-2*edge), vg.Point{X: edge, Y: l.height - edge - 4}, tickText, alignStart, muted)
	for i, e := range c.legend {
		e.draw(area(l.legend[i].Sub(vg.Point{Y: 3}), vg.Point{X: swatchWidth, Y: 6}))
	}
	for i, p := range c.panels {
		column, row := i%c.columns, i/c.columns
		at := l.origin.Add(vg.Point{X: vg.Length(column) * l.stride.X, Y: vg.Length(row) * l.stride.Y})
		if c.sharedX && i+c.columns < len(c.panels) {
			p.x.label = ""
		}
		p.draw(&frame{area(at, l.panel), p.x, p.y}, column == 0 || !c.sharedY)
	}
	if c.colourBar != nil {
		at := l.origin.Add(vg.Point{X: vg.Length(c.columns-1)*l.stride.X + l.panel.X + 10})
		drawColourBar(area(at, vg.Point{X: 7, Y: min(vg.Length(l.rows-1)*l.stride.Y+l.panel.Y, 170)}), *c.colourBar)
	}
}

func (e entry) draw(swatch draw.Canvas) {
	middle := swatch.Center()
	if e.patch != nil {
		swatch.SetColor(e.patch)
		swatch.Fill(draw.Crop(swatch, 6, 0, 0, 0).Path())
	}
	if e.line.Width > 0 {
		swatch.StrokeLine2(e.line, swatch.Min.X, middle.Y, swatch.Max.X, middle.Y)
	}
	swatch.DrawGlyph(e.marker, middle)
	write(swatch, shorten(e.label, tickText, maxNameWidth), vg.Point{X: swatch.Max.X + 3, Y: middle.Y}, tickText, alignStart, ink)
}

func (p panel) draw(f *frame, labelY bool) {
	var grid, rules vg.Path
	size := f.Size()
	xTicks := p.x.ticks(size.X, xTicksApart)
	free := vg.Length(math.Inf(-1)) // where the last label ended
	for _, t := range xTicks {
		x := f.X(p.x.share(t.at))
		extend(&rules, []vg.Point{{X: x, Y: f.Min.Y}, {X: x, Y: f.Min.Y - tickLength}})
		if !p.x.plain {
			extend(&grid, []vg.Point{{X: x, Y: f.Min.Y}, {X: x, Y: f.Max.Y}})
		}
		label := shorten(t.label, tickText, max(size.X/vg.Length(len(xTicks))-3, 36))
		if half := textWidth(label, tickText) / 2; x-half >= free {
			write(f, label, vg.Point{X: x, Y: f.Min.Y - 8}, tickText, alignMiddle, ink)
			free = x + half + 2
		}
	}
	for _, t := range p.y.ticks(size.Y, yTicksApart) {
		y := f.Y(p.y.share(t.at))
		extend(&rules, []vg.Point{{X: f.Min.X, Y: y}, {X: f.Min.X - tickLength, Y: y}})
		if !p.y.plain {
			extend(&grid, []vg.Point{{X: f.Min.X, Y: y}, {X: f.Max.X, Y: y}})
		}
		if labelY {
			write(f, t.label, vg.Point{X: f.Min.X - tickLength - 2, Y: y}, tickText, alignEnd, ink)
		}
	}
	if len(grid) > 0 {
		f.SetLineStyle(pen(gridGrey, 0.5))
		f.Stroke(grid)
	}
	p.plot(f)
	f.SetLineStyle(pen(muted, 0.5))
	f.Stroke(append(rules, f.Path()...))

	middle := f.Center()
	write(f, shorten(p.title, labelText, size.X+10), vg.Point{X: middle.X, Y: f.Max.Y + 7}, labelText, alignMiddle, ink)
	write(f, shorten(p.x.label, labelText, size.X+12), vg.Point{X: middle.X, Y: f.Min.Y - 20}, labelText, alignMiddle, ink)
	if labelY && p.y.label != "" {
		writeUpwards(f, p.y.label, vg.Point{X: f.Min.X - p.y.room(size.Y) + 4, Y: middle.Y})
	}
}

func drawColourBar(c draw.Canvas, scale axis) {
	c.DrawImage(c.Rectangle, heatMap(1, shades, axis{max: shades - 1}, func(_, row int) float64 { return float64(row) }))
	for _, t := range scale.ticks(c.Size().Y, yTicksApart) {
		y := c.Y(scale.share(t.at))
		c.StrokeLine2(pen(muted, 0.5), c.Max.X, y, c.Max.X+tickLength, y)
		write(c, t.label, vg.Point{X: c.Max.X + tickLength + 1.5, Y: y}, tickText, alignStart, ink)
	}
	writeUpwards(c, scale.label, vg.Point{X: c.Max.X + 30, Y: c.Center().Y})
}
