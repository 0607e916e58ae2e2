package writers

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// bars plots ranges as upright strokes. They are one path, which keeps a page of many smiles small.
type bars struct {
	ranges []Range
	colour color.Color
}

// Plot implements plot.Plotter.
func (b bars) Plot(canvas draw.Canvas, p *plot.Plot) {
	if len(b.ranges) == 0 {
		return
	}
	const shortest vg.Length = 4 // a narrower spread would hide under its line
	x, y := p.Transforms(&canvas)
	var path vg.Path
	for _, r := range b.ranges {
		middle, half := (y(r.Low)+y(r.High))/2, max(y(r.High)-y(r.Low), shortest)/2
		path.Move(vg.Point{X: x(r.X), Y: middle - half})
		path.Line(vg.Point{X: x(r.X), Y: middle + half})
	}
	canvas.SetLineStyle(draw.LineStyle{Color: b.colour, Width: 1.5})
	canvas.Stroke(path)
}

// DataRange implements plot.DataRanger.
func (b bars) DataRange() (left, right, bottom, top float64) {
	left, right, bottom, top = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, r := range b.ranges {
		left, right, bottom, top = min(left, r.X), max(right, r.X), min(bottom, r.Low), max(top, r.High)
	}
	return left, right, bottom, top
}

// band shades the area that its ranges sweep, from left to right.
type band struct{ bars }

// Plot implements plot.Plotter.
func (b band) Plot(canvas draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&canvas)
	outline := make([]vg.Point, 2*len(b.ranges))
	for i, r := range b.ranges {
		outline[i], outline[len(outline)-1-i] = vg.Point{X: x(r.X), Y: y(r.Low)}, vg.Point{X: x(r.X), Y: y(r.High)}
	}
	canvas.FillPolygon(b.colour, outline)
}

// marks plots the middle of each range.
func marks(ranges []Range, colour color.Color, shape draw.GlyphDrawer) *plotter.Scatter {
	points := make(plotter.XYs, len(ranges))
	for i, r := range ranges {
		points[i] = plotter.XY{X: r.X, Y: (r.Low + r.High) / 2}
	}
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: 2, Shape: shape}}
}
