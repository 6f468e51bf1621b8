package chart

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/volgrid/volgrid/internal/table"
)

// pageData is what the page's script knows of a chart. Places are fractions of the SVG, from its top left.
type pageData struct {
	Timeline *timeline `json:"timeline,omitempty"`
	Squares  *squares  `json:"squares,omitempty"`
	Points   []point   `json:"points,omitempty"`
}

// squares are those of a heat map, between the outer corners of the first and the last.
type squares struct {
	From    [2]float32 `json:"from"`
	To      [2]float32 `json:"to"`
	Rows    []string   `json:"rows"`
	Columns []string   `json:"columns"`
	Tips    [][]string `json:"tips"`
}

type point struct {
	At  [2]float32 `json:"at"`
	Tip string     `json:"tip"`
}

// A timeline is a chart over dates with all its points, which the script draws anew for each zoom.
type timeline struct {
	Digits int             `json:"digits"` // of its values
	Label  string          `json:"label"`
	Log    bool            `json:"log"`
	Whole  bool            `json:"whole"`
	Names  []string        `json:"names"`
	Least  float64         `json:"least,omitempty"`
	Most   float64         `json:"most,omitempty"`
	Lines  []timelineLine  `json:"lines"`
	Guides []timelineGuide `json:"guides"`
}

type timelineLine struct {
	Name     string          `json:"name"`
	Shape    string          `json:"shape"` // line, steps or markers
	Color    string          `json:"color"`
	Width    vg.Length       `json:"width"`
	Dashes   []vg.Length     `json:"dashes,omitempty"`
	Optional bool            `json:"optional,omitempty"`
	Days     []int           `json:"days"` // each less the one before; null repeats the last line's
	Values   json.RawMessage `json:"values"`
}

type timelineGuide struct {
	Name string  `json:"name"`
	At   float64 `json:"at"`
}

// IsTimeline reports whether the page's script can draw the chart from its data alone.
func (c *Chart) IsTimeline() bool { return c.X.Scale == Dates && c.Heat == nil }

// ForPage returns the chart as SVG, and as the JSON from which the page's script zooms it and
// says what is under the pointer. Both are safe inside HTML. Values over dates keep that many
// significant digits, at least two.
func (c *Chart) ForPage(description string, digits int) (svg, data []byte, err error) {
	var d pageData
	svg = c.svg(description, nil, painter(func(canvas draw.Canvas, p *plot.Plot) {
		width, height := c.size(nil)
		toX, toY := p.Transforms(&canvas)
		d = c.pageData(digits, func(x, y float64) [2]float32 {
			return [2]float32{float32(toX(c.X.place(x)) / width), float32(1 - toY(c.Y.place(y))/height)}
		})
	}))
	data, err = json.Marshal(d)
	return svg, data, err
}

func (c *Chart) pageData(digits int, place func(x, y float64) [2]float32) (d pageData) {
	if c.IsTimeline() {
		return pageData{Timeline: c.timeline(digits)}
	}
	if h := c.Heat; h != nil && h.Tips != nil {
		d.Squares = &squares{
			From: place(h.Left, h.First), To: place(h.Right, h.Last),
			Rows: printable(h.RowNames), Columns: printable(h.ColumnNames),
		}
		for _, row := range h.Tips {
			d.Squares.Tips = append(d.Squares.Tips, printable(row))
		}
	}
	for _, s := range c.Series {
		for i, tip := range s.Tips {
			if at := place(s.X[i], s.Y[i]); finite(float64(at[0] + at[1])) {
				d.Points = append(d.Points, point{at, table.Printable(tip)})
			}
		}
	}
	return d
}

func printable(texts []string) (safe []string) {
	for _, text := range texts {
		safe = append(safe, table.Printable(text))
	}
	return safe
}

func (c *Chart) timeline(digits int) *timeline {
	t := &timeline{
		Label: c.Y.Label, Log: c.Y.Scale == Log, Whole: c.Y.Scale == Whole, Names: printable(c.Y.Names),
		Digits: digits, Least: c.Y.Least, Most: c.Y.Most, Guides: []timelineGuide{},
	}
	for i, s := range c.Series {
		style := s.lineStyle()
		line := timelineLine{
			Name: table.Printable(s.Name), Shape: "line", Color: hex(style.Color), Width: style.Width,
			Dashes: style.Dashes, Optional: s.Optional, Values: codeValues(s.Y, digits),
		}
		switch s.Kind {
		case Steps:
			line.Shape = "steps"
		case Markers:
			line.Shape = "markers"
		}
		if i == 0 || !slices.Equal(s.X, c.Series[i-1].X) {
			line.Days = codeDays(s.X)
		}
		t.Lines = append(t.Lines, line)
	}
	for _, g := range c.Guides {
		t.Guides = append(t.Guides, timelineGuide{table.Printable(g.Name), g.At})
	}
	return t
}

func codeDays(days []float64) []int {
	steps := make([]int, len(days))
	previous := 0
	for i, day := range days {
		steps[i] = int(day) - previous
		previous = int(day)
	}
	return steps
}

// codeValues rounds to some significant digits and codes d.ddd x 10^e as the integer (e + 400) dddd,
// with the value's sign. It lists each code less the one before, which is short where values move
// slowly, and null for a gap.
func codeValues(values []float64, digits int) json.RawMessage {
	const exponentShift = 400
	steps := make([]string, len(values))
	previous := 0
	for i, value := range values {
		if !finite(value) {
			steps[i] = "null"
			continue
		}
		code := 0
		if value != 0 {
			text := strconv.FormatFloat(math.Abs(value), 'e', digits-1, 64) // d.ddde+XX, so both parts parse
			mantissa, _ := strconv.Atoi(text[:1] + text[2:digits+1])
			power, _ := strconv.Atoi(text[digits+2:])
			code = int(math.Copysign(float64(power+exponentShift)*math.Pow10(digits)+float64(mantissa), value))
		}
		steps[i] = strconv.Itoa(code - previous)
		previous = code
	}
	return json.RawMessage("[" + strings.Join(steps, ",") + "]")
}
