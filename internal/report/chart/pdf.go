package chart

import (
	"bytes"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
)

// PDF returns the chart as a one-page document, under its heading.
func (c *Chart) PDF(heading ...string) ([]byte, error) {
	width, height := c.size(heading)
	canvas := pdfCanvas{vgpdf.New(width, height)}
	c.draw(draw.NewCanvas(canvas, width, height), heading)
	var out bytes.Buffer
	_, err := canvas.WriteTo(&out)
	return out.Bytes(), err
}

// pdfCanvas draws text beyond ASCII as outlines, since vgpdf would garble it.
type pdfCanvas struct{ *vgpdf.Canvas }

func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	if !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		c.Canvas.FillString(face, at, text)
		return
	}
	for _, r := range text {
		if path := glyphOutline(face, at, r); len(path) > 0 {
			c.Fill(path)
		}
		at.X += face.Width(string(r))
	}
}

// glyphOutline gives the font's empty box for a character that it lacks.
func glyphOutline(face font.Face, at vg.Point, r rune) (path vg.Path) {
	const em = 1024
	index, _ := face.Face.GlyphIndex(nil, r)
	segments, _ := face.Face.LoadGlyph(nil, index, fixed.I(em), nil)
	var pen vg.Point
	for _, s := range segments {
		var p [3]vg.Point
		for i, arg := range s.Args {
			offset := vg.Point{X: vg.Length(arg.X), Y: -vg.Length(arg.Y)}
			p[i] = at.Add(offset.Scale(face.Font.Size / vg.Length(fixed.I(em))))
		}
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			pen = p[0]
			path.Move(pen)
		case sfnt.SegmentOpLineTo:
			pen = p[0]
			path.Line(pen)
		default: // TrueType has only quadratic curves, and PDF only cubic ones
			path.CubeTo(pen.Add(p[0].Scale(2)).Scale(1.0/3), p[1].Add(p[0].Scale(2)).Scale(1.0/3), p[1])
			pen = p[1]
		}
	}
	return path
}
