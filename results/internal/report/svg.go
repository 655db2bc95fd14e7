package report

import (
	"fmt"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// svgCanvas adds the attributes that vgsvg has no way to set.
type svgCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length // of each text, in order
}

// FillString notes the width that the layout has assumed.
func (c *svgCanvas) FillString(face font.Face, at vg.Point, s string) {
	c.widths = append(c.widths, textWidth(s, face.Font.Size))
	c.Canvas.FillString(face, at, s)
}

// encode can find tags by their "<", since vgsvg escapes that in text.
func (c *svgCanvas) encode() ([]byte, error) {
	var plain strings.Builder
	if _, err := c.WriteTo(&plain); err != nil {
		return nil, err
	}
	text := strings.Replace(plain.String(), "<g ", `<rect width="100%" height="100%" fill="#fff"/>`+"\n"+`<g stroke-linejoin="round" `, 1)
	text = strings.ReplaceAll(text, "<image ", `<image preserveAspectRatio="none" image-rendering="optimizeSpeed" style="image-rendering:pixelated" `)
	pieces := strings.Split(text, "<text ")
	svg := []byte(pieces[0])
	for i, piece := range pieces[1:] {
		// A set length keeps the layout, whichever font the reader has.
		svg = fmt.Appendf(svg, `<text textLength="%.1f" lengthAdjust="spacingAndGlyphs" `, float64(c.widths[i]))
		svg = append(svg, strings.Replace(piece, "font-family:Liberation Sans;", "font-family:Liberation Sans,Arial,Helvetica,sans-serif;", 1)...)
	}
	return svg, nil
}
