package chart

import (
	"image/color"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/volgrid/volgrid/internal/table"
)

// Heat is a grid of percentages shown as classes of colour: blue above zero and
// orange below. Its cells are evenly spaced.
type Heat struct {
	Label       string
	Values      [][]float64 // by row, then column; NaN and 0 are left blank
	Left, Right float64     // the outer edges of the first and last column
	First, Last float64     // those of the first and last row
	// Shares says that values lie from 0 to 100.
	Shares bool
	// MarkBest outlines the largest value.
	MarkBest bool
	// The page says of the square under the pointer the names of its row and column, and its tip. Each may be nil.
	RowNames, ColumnNames []string
	Tips                  [][]string
}

// classes cuts a range of values at round numbers.
type classes struct {
	bounds []float64 // one more than colors
	labels []string  // of the bounds
	colors []color.NRGBA
	step   float64 // the width of each, unless they are of shares
}

func (h *Heat) classes() *classes {
	c := &classes{}
	if h.Shares {
		// Pooled over many pairs, most shares are small.
		c.bounds = []float64{0, 5, 10, 20, 40, 60, 80, 100}
		for i, bound := range c.bounds {
			if c.labels = append(c.labels, spellMultiple(bound, 1, Percent)); i > 0 {
				c.colors = append(c.colors, shade(float64(i)/float64(len(c.bounds)-1)))
			}
		}
		return c
	}
	values := slices.DeleteFunc(slices.Concat(h.Values...), func(x float64) bool { return !finite(x) })
	if slices.Sort(values); len(values) == 0 {
		values = []float64{0}
	}
	low := values[0]
	high := values[len(values)-1]
	// A few wild cells must not flatten the contrast among the others.
	sizes := make([]float64, len(values))
	for i, value := range values {
		sizes[i] = math.Abs(value)
	}
	slices.Sort(sizes)
	sizes = sizes[sort.SearchFloat64s(sizes, math.SmallestNonzeroFloat64):]
	if len(sizes) > 0 {
		reach := 3 * sizes[(len(sizes)-1)/2]
		low = max(low, -reach)
		if !h.MarkBest {
			high = min(high, reach)
		}
	}
	c.cut(low, high)
	// The outer classes take all further values too.
	if values[0] < c.bounds[0] {
		c.labels[0] = ""
	}
	if last := len(c.bounds) - 1; values[len(values)-1] > c.bounds[last] {
		c.labels[last] = ""
	}
	return c
}

// cut makes classes of one width, darker away from zero. A gain and a loss of one size are equally dark.
func (c *classes) cut(low, high float64) {
	const most = 10
	c.step = roundStep(max((high-low)/most, 1e-4, 1e-4*math.Abs(low)))
	first := math.Floor(low / c.step)
	last := max(math.Ceil(high/c.step), first+1)
	nearest := max(first, -last, 0) // in steps from zero
	reach := max(max(-first, last)-nearest, 3)
	for i := first; i <= last; i++ {
		c.bounds = append(c.bounds, i*c.step)
		c.labels = append(c.labels, spellMultiple(i*c.step, c.step, Percent))
		if i < last {
			depth := (math.Abs(i+0.5) + 0.5 - nearest) / reach
			c.colors = append(c.colors, shade(math.Copysign(depth, i+0.5)))
		}
	}
}

// of returns a value's class, or -1 if it is left blank.
func (c *classes) of(value float64) int {
	if !finite(value) || value == 0 {
		return -1
	}
	return sort.SearchFloat64s(c.bounds[1:len(c.colors)], value)
}

func (c *Chart) paintHeat(canvas draw.Canvas, p *plot.Plot) {
	h, classes := c.Heat, c.Heat.classes()
	toX, toY := p.Transforms(&canvas)
	corner := vg.Point{X: toX(h.Left), Y: toY(h.First)}
	cell := vg.Point{X: (toX(h.Right) - corner.X) / vg.Length(len(h.Values[0])),
		Y: (toY(h.Last) - corner.Y) / vg.Length(len(h.Values))}
	at := func(row, column float64) vg.Point {
		return corner.Add(vg.Point{X: cell.X * vg.Length(column), Y: cell.Y * vg.Length(row)})
	}
	height := max(cell.Y, -cell.Y)

	// A run of one class along a row is one thick stroke, which keeps the file small.
	paths := make([]vg.Path, len(classes.colors))
	for row, values := range h.Values {
		for start, end := 0, 0; start < len(values); start = end {
			class := classes.of(values[start])
			for end < len(values) && classes.of(values[end]) == class {
				end++
			}
			if class >= 0 {
				paths[class].Move(at(float64(row)+0.5, float64(start)))
				paths[class].Line(at(float64(row)+0.5, float64(end)).Add(vg.Point{X: seam}))
			}
		}
	}
	for class, path := range paths {
		canvas.SetLineStyle(draw.LineStyle{Color: classes.colors[class], Width: height + seam})
		canvas.Stroke(path)
	}
	outline(canvas, draw.LineStyle{Color: grey, Width: 0.75}, canvas.Rectangle)
	if cell.X >= 34 && height >= textSize+1 && !h.Shares {
		h.paintValues(canvas, classes, at)
	}
	if row, column, found := h.largest(); found && h.MarkBest {
		box := vg.Rectangle{Min: at(row, column), Max: at(row+1, column+1)}
		outline(canvas, draw.LineStyle{Color: paper, Width: 4}, box)
		outline(canvas, draw.LineStyle{Color: color.Black, Width: 1.75}, box)
	}
}

// seam is the overlap that hides the hairlines between neighbouring cells.
const seam vg.Length = 0.5

func outline(canvas draw.Canvas, style draw.LineStyle, box vg.Rectangle) {
	canvas.SetLineStyle(style)
	canvas.Stroke(box.Path())
}

func (h *Heat) paintValues(canvas draw.Canvas, classes *classes, at func(row, column float64) vg.Point) {
	for row, values := range h.Values {
		for column, value := range values {
			if !finite(value) {
				continue
			}
			style := textStyle(textSize-1, ink)
			if class := classes.of(value); class >= 0 {
				style.Color = legibleOn(classes.colors[class])
			}
			style.XAlign = draw.XCenter
			text := table.Fixed(value, 1).String()
			switch size := math.Abs(value); {
			case size >= 9999.5:
				text = exponent(value, 0)
			case size >= 99.95:
				text = table.Fixed(value, 0).String()
			case size < 9.995 && classes.step < 0.5:
				text = table.Fixed(value, 2).String()
			}
			canvas.FillText(style, at(float64(row)+0.5, float64(column)+0.5).Add(vg.Point{Y: 1}), text)
		}
	}
}

func (h *Heat) largest() (row, column float64, found bool) {
	best := math.Inf(-1)
	for i, values := range h.Values {
		for j, value := range values {
			if value > best {
				best = value
				row = float64(i)
				column = float64(j)
				found = true
			}
		}
	}
	return row, column, found
}
