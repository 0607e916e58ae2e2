package writers

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Chart is a plot of lines and marked points. A point that is not finite is
// left out, and breaks its line. Points take the colour of the line of the same name.
type Chart struct {
	Title, XLabel, YLabel string
	Lines, Points         []Line

	// used and leftOut are quotes, each drawn from its bid to its ask.
	used, leftOut []Range
	// trades are drawn as dots and estimates as rings, and band is shaded under all else.
	trades, estimates, band []Range
	// leastHeight is the smallest range that the Y axis may cover.
	leastHeight float64
}

// Write draws the chart as "svg" or "png".
func (c *Chart) Write(w io.Writer, format string) error {
	return c.write(w, format, 720, 420)
}

func (c *Chart) write(w io.Writer, format string, width, height vg.Length) error {
	var canvas vg.CanvasWriterTo
	switch format {
	case "svg":
		canvas = vgsvg.New(width, height)
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
	default:
		return fmt.Errorf("%q is not a format of a plot. Use svg or png", format)
	}
	c.draw(draw.New(canvas))
	// The canvases do not all report a failed write.
	var picture bytes.Buffer
	if _, err := canvas.WriteTo(&picture); err != nil {
		return err
	}
	content := picture.Bytes()
	if format == "svg" {
		content = svgFont.ReplaceAll(content, []byte(`style="font-family:Arial,Liberation Sans,sans-serif;`))
	}
	_, err := w.Write(content)
	return err
}

// svgFont replaces the plot's font, which few browsers have, with Arial. Its widths are the same, so the layout holds.
var svgFont = regexp.MustCompile(`style="font-family:Liberation Sans;(font-\w+:normal;)*`)

var (
	ink   = color.RGBA{0x1c, 0x24, 0x30, 0xff}
	muted = color.RGBA{0x5b, 0x66, 0x75, 0xff}
	faint = color.RGBA{0xc8, 0xce, 0xd6, 0xff}
	amber = color.RGBA{0xe6, 0x9f, 0x00, 0xff}
	red   = color.RGBA{0xb0, 0x23, 0x1b, 0xff}
	green = color.RGBA{0x00, 0x7a, 0x55, 0xff}
	// paleBlue lets the grid show through.
	paleBlue = color.NRGBA{0x56, 0xb4, 0xe9, 0x50}
	// The colours differ in lightness too, and after one round the lines are dashed.
	palette = []color.RGBA{
		{0x00, 0x5a, 0x9c, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xb0, 0x4a, 0x8f, 0xff},
		{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x44, 0x44, 0x44, 0xff},
	}
	dashes = [][]vg.Length{nil, {6, 3}, {1.5, 2.5}}
)

const (
	margin vg.Length = 8
	// largestPlotted leaves room for the arithmetic of the axes.
	largestPlotted = 1e100
)

func (c *Chart) draw(canvas draw.Canvas) {
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	canvas = draw.Crop(canvas, margin, -margin, margin, -margin)

	p := plot.New()
	p.Title.Text, p.Title.Padding = caption(c.Title, 90), margin
	restyle(&p.Title.TextStyle, 13, ink)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = faint, faint
	p.Add(grid)
	entries := c.addSeries(p)
	if lack := c.leastHeight - (p.Y.Max - p.Y.Min); lack > 0 && p.Y.Max >= p.Y.Min {
		p.Y.Min, p.Y.Max = p.Y.Min-lack/2, p.Y.Max+lack/2
	}
	fitAxis(&p.X, c.XLabel, 0)
	fitAxis(&p.Y, c.YLabel, 0.05)
	if c.Title != "" {
		entries.top = p.Title.TextStyle.Height(p.Title.Text) + margin
	}
	canvas = entries.draw(canvas)
	spreadTicks(&p.X, p.DataCanvas(canvas).Size().X)
	p.Draw(canvas)
}

// addSeries plots the quotes, the lines and then the points, and returns their legend.
func (c *Chart) addSeries(p *plot.Plot) *legend {
	p.Add(band{bars{c.band, paleBlue}}, bars{c.used, amber}, bars{c.leftOut, red})
	p.Add(marks(c.estimates, muted, draw.RingGlyph{}), marks(c.trades, green, draw.CircleGlyph{}))
	entries := new(legend)
	for i, series := range c.Lines {
		style := draw.LineStyle{Color: palette[i%len(palette)], Width: 1.5, Dashes: dashes[i/len(palette)%len(dashes)]}
		for _, run := range finiteRuns(series) {
			if p.Add(&plotter.Line{XYs: run, LineStyle: style}); len(run) == 1 {
				p.Add(dots(run, style.Color))
			}
		}
		entries.add(series.Name, &plotter.Line{LineStyle: style})
	}
	for i, series := range c.Points {
		twin := slices.IndexFunc(c.Lines, func(line Line) bool { return line.Name == series.Name })
		colour := palette[(len(c.Lines)+i)%len(palette)]
		if twin >= 0 {
			colour = palette[twin%len(palette)]
		}
		marks := dots(slices.Concat(finiteRuns(series)...), colour)
		if twin < 0 && i%2 == 1 { // two models' points often coincide, and a ring leaves the dot under it visible
			marks.Shape, marks.Radius = draw.RingGlyph{}, 3.5
		}
		if p.Add(marks); twin < 0 {
			entries.add(series.Name, marks)
		}
	}
	return entries
}

func dots(points plotter.XYs, colour color.Color) *plotter.Scatter {
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: 2.5, Shape: draw.CircleGlyph{}}}
}

// finiteRuns cuts a line at the points that cannot be drawn.
func finiteRuns(line Line) (runs []plotter.XYs) {
	broken := true
	for i := range min(len(line.X), len(line.Y)) {
		x, y := line.X[i], line.Y[i]
		if !(math.Abs(x) < largestPlotted && math.Abs(y) < largestPlotted) {
			broken = true
			continue
		}
		if broken {
			runs, broken = append(runs, nil), false
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], plotter.XY{X: x, Y: y})
	}
	return runs
}

func restyle(style *draw.TextStyle, size vg.Length, colour color.Color) {
	style.Font, style.Color = font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, colour
}

// caption makes a user's text fit for a label.
func caption(text string, limit int) string { return shorten(Printable(text), limit) }

func shorten(text string, limit int) string {
	count := 0
	for at := range text {
		if count++; count > limit {
			return text[:at] + "…"
		}
	}
	return text
}
