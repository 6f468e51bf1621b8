package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Kind is a way to draw a series.
type Kind int

// The kinds.
const (
	Line    Kind = iota
	Trace        // a thin line, for dense series
	Joined       // a line, with markers if there is room for them
	Markers      // alone
	Bars         // from zero, at evenly spaced X
	Band         // from Y to Upper
	Steps        // a thick level stroke from each point to the next one's X
)

// Series is points in the order of X.
type Series struct {
	Name  string // for the legend; may be empty
	Kind  Kind
	Pen   Pen
	X, Y  []float64
	Upper []float64
	Tips  []string // what the page says of each point under the pointer; may be nil
	// Optional series of a chart over dates are left out, until the page's reader picks them.
	Optional bool
}

const mostMarkers = 25

func (s *Series) lineStyle() draw.LineStyle {
	style := draw.LineStyle{Color: s.Pen.color(), Width: 1.6}
	switch s.Kind {
	case Trace:
		style.Width = 0.9
	case Steps:
		style.Width = 6
	case Line, Joined:
		style.Dashes = s.Pen.dashes()
	}
	return style
}

func (s *Series) bandColor() color.Color { return blend(s.Pen.color(), paper, 0.82) }

func (s *Series) marked() bool {
	return s.Kind == Markers || s.Kind == Joined && len(s.X) <= mostMarkers
}

func (s *Series) marker() draw.GlyphStyle {
	shapes := [Pens]draw.GlyphDrawer{draw.CircleGlyph{}, polygon{4, 45}, polygon{3, 90}, polygon{4, 0},
		polygon{3, 270}, polygon{5, 90}}
	return draw.GlyphStyle{Color: s.Pen.color(), Radius: 3.4, Shape: shapes[max(int(s.Pen), 0)%len(shapes)]}
}

// polygon is a filled regular marker, with its first corner at an angle in degrees.
type polygon struct{ corners, angle int }

func (p polygon) DrawGlyph(canvas *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	points := make([]vg.Point, p.corners)
	for i := range points {
		sin, cos := math.Sincos(float64(p.angle+360*i/p.corners) * math.Pi / 180)
		points[i] = at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(1.3 * style.Radius))
	}
	canvas.FillPolygon(style.Color, points)
}

func (c *Chart) paintSeries(s *Series, canvas draw.Canvas, p *plot.Plot) {
	runs := c.runs(s.X, s.Y, canvas, p)
	switch s.Kind {
	case Bars:
		_, toY := p.Transforms(&canvas)
		paintBars(s, canvas, slices.Concat(runs...), toY(0))
	case Band:
		upper := slices.Concat(c.runs(s.X, s.Upper, canvas, p)...)
		slices.Reverse(upper)
		canvas.FillPolygon(s.bandColor(), append(slices.Concat(runs...), upper...))
	case Steps:
		paintSteps(s, canvas, runs)
	default:
		for _, run := range runs {
			if s.Kind != Markers && len(run) > 1 {
				canvas.StrokeLines(s.lineStyle(), thin(run))
			}
			paintMarkers(s, canvas, run)
		}
		c.ringOutliers(s, canvas, p)
	}
}

// ringOutliers marks the points that are drawn at a limit, and not where they belong.
func (c *Chart) ringOutliers(s *Series, canvas draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&canvas)
	ring := draw.GlyphStyle{Color: ink, Radius: 7, Shape: draw.RingGlyph{}}
	last := vg.Point{X: -ring.Radius}
	for i, x := range s.X {
		at := vg.Point{X: toX(c.X.place(x)), Y: toY(c.Y.place(s.Y[i]))}
		apart := at.Y != last.Y || at.X-last.X >= ring.Radius
		if (c.X.exceededBy(x) || c.Y.exceededBy(s.Y[i])) && finite(float64(at.X+at.Y)) && apart {
			canvas.DrawGlyphNoClip(ring, at)
			last = at
		}
	}
}

func paintSteps(s *Series, canvas draw.Canvas, runs [][]vg.Point) {
	var path vg.Path
	for _, run := range runs {
		for start, end := 0, 0; start < len(run); start = end {
			for end < len(run) && run[end].Y == run[start].Y {
				end++
			}
			path.Move(run[start])
			path.Line(vg.Point{X: max(run[min(end, len(run)-1)].X, run[start].X+seam), Y: run[start].Y})
		}
	}
	canvas.SetLineStyle(s.lineStyle())
	canvas.Stroke(path)
}

func paintMarkers(s *Series, canvas draw.Canvas, run []vg.Point) {
	marker := s.marker()
	if !s.marked() {
		if len(run) > 1 {
			return
		}
		marker.Radius /= 2 // a lone point of a line would not show otherwise
	}
	for _, at := range run {
		canvas.DrawGlyphNoClip(marker, at)
	}
}

func paintBars(s *Series, canvas draw.Canvas, tops []vg.Point, base vg.Length) {
	width := vg.Length(14)
	var path vg.Path
	for i, top := range tops {
		if i > 0 {
			width = min(width, 0.8*(top.X-tops[i-1].X))
		}
		path.Move(vg.Point{X: top.X, Y: base})
		path.Line(top)
	}
	canvas.SetLineStyle(draw.LineStyle{Color: s.Pen.color(), Width: max(width, 0.5)})
	canvas.Stroke(path)
}

// runs places points on the canvas, and cuts them where one cannot be shown.
func (c *Chart) runs(xs, ys []float64, canvas draw.Canvas, p *plot.Plot) (runs [][]vg.Point) {
	toX, toY := p.Transforms(&canvas)
	broken := true
	for i := range xs {
		x, y := c.X.place(xs[i]), c.Y.place(ys[i])
		if !finite(x) || !finite(y) {
			broken = true
			continue
		}
		if broken {
			runs = append(runs, nil)
			broken = false
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], vg.Point{X: toX(x), Y: toY(y)})
	}
	return runs
}

// thin keeps a line's ends, and its lowest and highest point in each column one
// point wide. That bounds its size and loses no spike.
func thin(line []vg.Point) []vg.Point {
	kept := []vg.Point{line[0]}
	for start, end := 1, 1; start < len(line)-1; start = end {
		column := math.Floor(float64(line[start].X))
		lowest := start
		highest := start
		for ; end < len(line)-1 && math.Floor(float64(line[end].X)) == column; end++ {
			if line[end].Y < line[lowest].Y {
				lowest = end
			} else if line[end].Y > line[highest].Y {
				highest = end
			}
		}
		kept = append(kept, line[min(lowest, highest)])
		if lowest != highest {
			kept = append(kept, line[max(lowest, highest)])
		}
	}
	return append(kept, line[len(line)-1])
}
