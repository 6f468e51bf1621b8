package chart

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image"
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/volgrid/volgrid/internal/table"
)

// SVG returns the chart as an element that is also a whole SVG file. The
// description is for screen readers; the heading, if any, is drawn above the chart.
func (c *Chart) SVG(description string, heading ...string) []byte {
	return c.svg(description, heading)
}

func (c *Chart) svg(description string, heading []string, more ...plot.Plotter) []byte {
	width, height := c.size(heading)
	s := &svgCanvas{state: svgState{x: svgUnits, y: -svgUnits * 1i, origin: complex(0, svgUnits*float64(height))}}
	fmt.Fprintf(&s.out,
		`<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f" `+
			`viewBox="0 0 %.0f %.0f" role="img" aria-label="`,
		width, height, svgUnits*width, svgUnits*height)
	s.escape(table.Printable(description))
	s.out.WriteString(`" font-family="Liberation Sans,Arial,Helvetica,sans-serif" fill="none" stroke-linejoin="round">`)
	c.draw(draw.NewCanvas(s, width, height), heading, more...)
	s.out.WriteString("</svg>\n")
	return s.out.Bytes()
}

// svgUnits is the number of steps in a point, to which coordinates are rounded.
const svgUnits = 4

// svgCanvas is a vg.Canvas that writes paths as whole-numbered relative moves.
// The page's size limit then holds several times the figures that vgsvg's would.
type svgCanvas struct {
	out   bytes.Buffer
	state svgState
	saved []svgState
	pen   image.Point // where the path being written has come to
	verb  byte        // its latest command
}

type svgState struct {
	x, y, origin complex128 // the images of the unit vectors and of zero
	color        color.Color
	width        vg.Length
	dashes       []vg.Length
}

func (s *svgCanvas) SetLineWidth(width vg.Length)                { s.state.width = width }
func (s *svgCanvas) SetLineDash(dashes []vg.Length, _ vg.Length) { s.state.dashes = dashes }
func (s *svgCanvas) SetColor(c color.Color)                      { s.state.color = c }
func (s *svgCanvas) Translate(by vg.Point)                       { s.state.origin = s.state.transform(by) }
func (s *svgCanvas) Push()                                       { s.saved = append(s.saved, s.state) }
func (s *svgCanvas) DrawImage(vg.Rectangle, image.Image)         { panic("chart: figures hold no images") }

func (s *svgCanvas) Pop() {
	last := len(s.saved) - 1
	s.state, s.saved = s.saved[last], s.saved[:last]
}

func (s *svgCanvas) Scale(x, y float64) {
	s.state.x, s.state.y = s.state.x*complex(x, 0), s.state.y*complex(y, 0)
}

func (s *svgCanvas) Rotate(radians float64) {
	sin, cos := complex(math.Sin(radians), 0), complex(math.Cos(radians), 0)
	s.state.x, s.state.y = cos*s.state.x+sin*s.state.y, cos*s.state.y-sin*s.state.x
}

func (t *svgState) transform(p vg.Point) complex128 {
	return t.origin + t.x*complex(float64(p.X), 0) + t.y*complex(float64(p.Y), 0)
}

func (t *svgState) place(p vg.Point) image.Point {
	at := t.transform(p)
	return image.Pt(int(math.Round(real(at))), int(math.Round(imag(at))))
}

func (s *svgCanvas) Stroke(path vg.Path) {
	if s.state.width <= 0 || len(path) == 0 {
		return
	}
	fmt.Fprintf(&s.out, `<path stroke="%s" stroke-width="%.4g"`, hex(s.state.color), svgUnits*s.state.width)
	var dashes []string
	for _, length := range s.state.dashes {
		dashes = append(dashes, fmt.Sprintf("%.4g", svgUnits*length))
	}
	if dashes != nil {
		fmt.Fprintf(&s.out, ` stroke-dasharray="%s"`, strings.Join(dashes, " "))
	}
	s.finishPath(path)
}

func (s *svgCanvas) Fill(path vg.Path) {
	fmt.Fprintf(&s.out, `<path fill="%s"`, hex(s.state.color))
	s.finishPath(path)
}

// finishPath knows what charts draw: lines, and arcs that are whole circles.
func (s *svgCanvas) finishPath(path vg.Path) {
	s.out.WriteString(` d="`)
	s.pen, s.verb = image.Point{}, 0
	var start image.Point
	for _, part := range path {
		to := s.state.place(part.Pos)
		by := to.Sub(s.pen)
		switch {
		case part.Type == vg.CloseComp:
			s.command('z')
			to = start
		case part.Type == vg.ArcComp:
			r := int(math.Round(svgUnits * float64(part.Radius)))
			s.command('a', r, r, 0, 1, 0, -2*r, 0, r, r, 0, 1, 0, 2*r, 0)
			to = s.pen
		case part.Type == vg.MoveComp:
			s.command('m', by.X, by.Y)
			start = to
		case by.Y == 0 && s.verb != 'l':
			s.command('h', by.X)
		default:
			s.command('l', by.X, by.Y)
		}
		s.pen = to
	}
	s.out.WriteString(`"/>`)
}

// command leaves out what path syntax implies: a repeated verb, and the space before a minus.
func (s *svgCanvas) command(verb byte, numbers ...int) {
	written := verb != s.verb || verb == 'm'
	if s.verb = verb; written {
		s.out.WriteByte(verb)
	}
	for i, n := range numbers {
		if n >= 0 && (i > 0 || !written) {
			s.out.WriteByte(' ')
		}
		s.out.WriteString(strconv.Itoa(n))
	}
}

func (s *svgCanvas) FillString(face font.Face, p vg.Point, text string) {
	at := s.state.place(p)
	fmt.Fprintf(&s.out, `<text x="%d" y="%d" font-size="%.4g" fill="%s"`, at.X, at.Y, svgUnits*face.Font.Size,
		hex(s.state.color))
	if degrees := math.Round(math.Atan2(imag(s.state.x), real(s.state.x)) * 180 / math.Pi); degrees != 0 {
		fmt.Fprintf(&s.out, ` transform="rotate(%g %d %d)"`, degrees, at.X, at.Y)
	}
	s.out.WriteByte('>')
	s.escape(text)
	s.out.WriteString("</text>")
}

func (s *svgCanvas) escape(text string) {
	_ = xml.EscapeText(&s.out, []byte(text)) // a bytes.Buffer cannot fail
}
