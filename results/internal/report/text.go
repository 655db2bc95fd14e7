package report

import (
	"image/color"
	"math"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// typeface is the only font. It has the widths of Arial and Helvetica, which stand in for it in SVG.
var typeface = sync.OnceValue(func() *opentype.Font {
	face, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		panic(err) // the font is part of the binary
	}
	return face
})

// Font sizes, in points.
const (
	tinyText  vg.Length = 5.5
	tickText  vg.Length = 7.5
	labelText vg.Length = 8.5
)

// Alignments, as the share of a text that lies before its anchor.
const (
	alignStart  vg.Length = 0
	alignMiddle vg.Length = 0.5
	alignEnd    vg.Length = 1
)

// advance returns a rune's width in ems. One that the font lacks is taken to be square, as in CJK.
func advance(buffer *sfnt.Buffer, r rune) (ems vg.Length, known bool) {
	const em = fixed.Int26_6(2048)
	glyph, err := typeface().GlyphIndex(buffer, r)
	if err != nil || glyph == 0 {
		return 1, false
	}
	width, err := typeface().GlyphAdvance(buffer, glyph, em, 0)
	return vg.Length(width) / vg.Length(em), err == nil
}

func textWidth(s string, size vg.Length) (width vg.Length) {
	var buffer sfnt.Buffer
	for _, r := range s {
		ems, _ := advance(&buffer, r)
		width += ems * size
	}
	return width
}

// lacksGlyphs reports whether the font cannot draw some of a text.
func lacksGlyphs(s string) bool {
	var buffer sfnt.Buffer
	return strings.ContainsFunc(s, func(r rune) bool { _, known := advance(&buffer, r); return !known })
}

// shorten cuts the middle out of a text that is too wide: long names tend to differ at their ends.
func shorten(s string, size, width vg.Length) string {
	if textWidth(s, size) <= width {
		return s
	}
	runes := []rune(s)
	for keep := min(len(runes)/2, 100); keep > 0; keep-- {
		if short := string(runes[:keep]) + "…" + string(runes[len(runes)-keep:]); textWidth(short, size) <= width {
			return short
		}
	}
	return "…"
}

// write draws one line of text, centred vertically on a point.
func write(c vg.Canvas, s string, at vg.Point, size, align vg.Length, colour color.Color) {
	if s == "" {
		return
	}
	s = strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) { // XML forbids some of these
			return ' '
		}
		return r
	}, s)
	c.SetColor(colour)
	face := font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Face: typeface()}
	c.FillString(face, vg.Point{X: at.X - align*textWidth(s, size), Y: at.Y - 0.34*size}, s)
}

// writeUpwards draws an axis label, centred on a point.
func writeUpwards(c vg.Canvas, s string, at vg.Point) {
	c.Push()
	defer c.Pop()
	c.Translate(at)
	c.Rotate(math.Pi / 2)
	write(c, s, vg.Point{}, labelText, alignMiddle, ink)
}
