package report

import (
	"image"

	xdraw "golang.org/x/image/draw"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

const dpi = 160

// render draws a chart once, onto both formats.
func (c *chart) render() (svg, bitmap []byte, err error) {
	l := c.layOut()
	vector := &svgCanvas{Canvas: vgsvg.New(chartWidth, l.height)}
	raster := rasterCanvas{vgimg.NewWith(vgimg.UseWH(chartWidth, l.height), vgimg.UseDPI(dpi))}
	c.draw(vg.MultiCanvas(vector, raster), l)

	if svg, err = vector.encode(); err != nil {
		return nil, nil, err
	}
	return svg, encodePNG(raster.Image().(*image.RGBA)), nil
}

// rasterCanvas replaces vgimg's interpolation of pictures, which is slow and blurs cells.
type rasterCanvas struct{ *vgimg.Canvas }

// DrawImage ignores the canvas's transform.
func (c rasterCanvas) DrawImage(r vg.Rectangle, img image.Image) {
	_, height := c.Size()
	dots := func(l vg.Length) int { return int(l.Dots(dpi) + 0.5) }
	source := image.NewRGBA(img.Bounds()) // the scaler is fast only on this type
	xdraw.Draw(source, source.Rect, img, source.Rect.Min, xdraw.Src)
	target := image.Rect(dots(r.Min.X), dots(height-r.Max.Y), dots(r.Max.X), dots(height-r.Min.Y))
	xdraw.NearestNeighbor.Scale(c.Image(), target, source, source.Rect, xdraw.Over, nil)
}
