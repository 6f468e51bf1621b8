// Package chart draws the report's figures with gonum/plot, as SVG or PDF.
// A value that an axis cannot show, such as NaN, leaves a gap.
package chart

import (
	"image/color"
	"slices"
	"sort"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/volgrid/volgrid/internal/table"
)

// Chart is one pair of axes and what is drawn on them.
type Chart struct {
	X, Y   Axis
	Wide   bool // takes a whole row of the page, not half
	Series []Series
	Guides []Guide
	Heat   *Heat
}

// Guide is a dashed line across the chart.
type Guide struct {
	Name     string // for the legend; may be empty
	At       float64
	Vertical bool
}

// Sizes, in points. The page shows a point as about one pixel.
const (
	halfWidth   vg.Length = 480
	wholeWidth  vg.Length = 992
	plainHeight vg.Length = 290
	namedRow    vg.Length = 20
	margin      vg.Length = 4
	lineHeight  vg.Length = 17
	textSize    vg.Length = 12
	titleSize   vg.Length = 14
)

// shown returns the series that are drawn.
func (c *Chart) shown() []Series {
	return slices.DeleteFunc(slices.Clone(c.Series), func(s Series) bool { return s.Optional })
}

// Outliers returns the values that are drawn at an axis's limit.
func (c *Chart) Outliers() (values []float64) {
	for _, s := range c.shown() {
		for i, x := range s.X {
			if c.X.exceededBy(x) {
				values = append(values, x)
			} else if c.Y.exceededBy(s.Y[i]) {
				values = append(values, s.Y[i])
			}
		}
	}
	return values
}

func (c *Chart) width() vg.Length {
	if c.Wide {
		return wholeWidth
	}
	return halfWidth
}

// size grows with the legend and with rows that each need their name.
func (c *Chart) size(heading []string) (width, height vg.Length) {
	height = plainHeight
	if c.Y.Names != nil && !c.Y.Ordered {
		height = max(180, 70+namedRow*vg.Length(len(c.Y.Names)))
	}
	return c.width(), height + headingHeight(heading) + c.legend().height()
}

func headingHeight(heading []string) vg.Length {
	if len(heading) == 0 {
		return 0
	}
	return lineHeight*vg.Length(len(heading)) + 3*margin
}

// draw fills the canvas. The heading is a title and then lines of smaller text.
func (c *Chart) draw(canvas draw.Canvas, heading []string, more ...plot.Plotter) {
	fillBox(canvas, color.White, canvas.Rectangle)
	canvas = draw.Crop(canvas, margin, -margin, margin, -margin)
	for i, line := range heading {
		style := textStyle(textSize, muted)
		if i == 0 {
			style = textStyle(titleSize, ink)
		}
		at := vg.Point{X: canvas.Min.X, Y: canvas.Max.Y - lineHeight*(vg.Length(i)+0.5)}
		canvas.FillText(style, at, fit(style, line, canvas.Size().X))
	}
	canvas.Max.Y -= headingHeight(heading)
	legend := c.legend()
	legend.draw(canvas)
	canvas.Max.Y -= legend.height()
	p := c.plot(canvas.Size())
	p.Add(more...)
	p.Draw(canvas)
}

func (c *Chart) plot(room vg.Point) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	xs, ys := c.extents()
	c.Y.apply(&p.Y, ys, vertical, room)
	room.X = p.DataCanvas(draw.Canvas{Rectangle: vg.Rectangle{Max: room}}).Size().X
	c.X.apply(&p.X, xs, horizontal, room)
	if c.Heat != nil {
		p.Add(painter(c.paintHeat))
	} else {
		rule := draw.LineStyle{Color: faint, Width: 0.75}
		p.Add(&plotter.Grid{Horizontal: rule})
	}
	for _, s := range c.shown() {
		p.Add(painter(func(canvas draw.Canvas, p *plot.Plot) { c.paintSeries(&s, canvas, p) }))
	}
	for _, g := range c.Guides {
		p.Add(painter(func(canvas draw.Canvas, p *plot.Plot) { c.paintGuide(g, canvas, p) }))
	}
	return p
}

// extents returns the ranges of all that is drawn, in the axes' own coordinates.
func (c *Chart) extents() (xs, ys extent) {
	xs, ys = noExtent(), noExtent()
	if h := c.Heat; h != nil {
		xs.include(c.X.place(h.Left), c.X.place(h.Right))
		ys.include(c.Y.place(h.First), c.Y.place(h.Last))
		xs.tight, ys.tight = true, !h.Shares // or the frame would hide the first row
		return xs, ys
	}
	for _, s := range c.shown() {
		for i, x := range s.X {
			xs.include(c.X.place(x))
			ys.include(c.Y.place(s.Y[i]))
			if s.Kind == Band {
				ys.include(c.Y.place(s.Upper[i]))
			}
		}
		if s.Kind == Bars {
			ys.include(0)
		}
	}
	for _, g := range c.Guides {
		if g.Vertical {
			xs.include(c.X.place(g.At))
		} else {
			ys.include(c.Y.place(g.At))
		}
	}
	return xs, ys
}

// painter is a plot.Plotter that leaves the axes' ranges alone.
type painter func(draw.Canvas, *plot.Plot)

func (f painter) Plot(canvas draw.Canvas, p *plot.Plot) { f(canvas, p) }

func guideStyle() draw.LineStyle {
	return draw.LineStyle{Color: muted, Width: 1, Dashes: []vg.Length{2, 3}}
}

func (c *Chart) paintGuide(g Guide, canvas draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&canvas)
	if x := c.X.place(g.At); g.Vertical && finite(x) {
		canvas.StrokeLine2(guideStyle(), toX(x), canvas.Min.Y, toX(x), canvas.Max.Y)
	} else if y := c.Y.place(g.At); !g.Vertical && finite(y) {
		canvas.StrokeLine2(guideStyle(), canvas.Min.X, toY(y), canvas.Max.X, toY(y))
	}
}

func fillBox(canvas draw.Canvas, fill color.Color, box vg.Rectangle) {
	canvas.SetColor(fill)
	canvas.Fill(box.Path())
}

// textStyle starts at its point and is centred on it in height.
func textStyle(size vg.Length, fill color.Color) text.Style {
	return text.Style{
		Color: fill, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		YAlign: draw.YCenter, Handler: plot.DefaultTextHandler,
	}
}

// fit makes users' text printable, and cuts its middle if it is too wide.
func fit(style text.Style, s string, width vg.Length) string {
	if s = table.Printable(s); style.Width(s) <= width {
		return s
	}
	runes := []rune(s)
	cut := func(keep int) string { return string(runes[:(keep+1)/2]) + "…" + string(runes[len(runes)-keep/2:]) }
	return cut(sort.Search(len(runes), func(keep int) bool { return style.Width(cut(keep+1)) > width }))
}
