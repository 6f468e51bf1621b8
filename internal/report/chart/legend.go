package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A legend stands above the axes, where it covers no data.
type legend interface {
	height() vg.Length
	draw(draw.Canvas)
}

func (c *Chart) legend() legend {
	if c.Heat != nil {
		return colorBar{c.Heat}
	}
	list := &keyList{width: c.width() - 2*margin}
	for _, s := range c.shown() {
		list.add(s.Name, s.paintSample)
	}
	for _, g := range c.Guides {
		list.add(g.Name,
			func(canvas draw.Canvas, from, to vg.Point) { canvas.StrokeLines(guideStyle(), []vg.Point{from, to}) })
	}
	return list
}

// keyList is named samples that flow like words.
type keyList struct {
	width vg.Length
	keys  []key
	next  vg.Point // right of and below the top left corner
}

type key struct {
	name   string
	at     vg.Point
	sample func(canvas draw.Canvas, from, to vg.Point)
}

const (
	sampleWidth vg.Length = 28
	nameOffset            = sampleWidth + 5
	keyGap      vg.Length = 14
)

func (l *keyList) add(name string, sample func(canvas draw.Canvas, from, to vg.Point)) {
	if name == "" {
		return
	}
	style := textStyle(textSize, ink)
	name = fit(style, name, l.width-nameOffset)
	width := nameOffset + style.Width(name)
	if l.next.X > 0 && l.next.X+width > l.width {
		l.next = vg.Point{Y: l.next.Y + lineHeight}
	}
	l.keys = append(l.keys, key{name, l.next, sample})
	l.next.X += width + keyGap
}

func (l *keyList) height() vg.Length {
	if len(l.keys) == 0 {
		return margin
	}
	return l.next.Y + lineHeight + 2*margin
}

func (l *keyList) draw(canvas draw.Canvas) {
	for _, k := range l.keys {
		from := vg.Point{X: canvas.Min.X + k.at.X, Y: canvas.Max.Y - k.at.Y - lineHeight/2}
		k.sample(canvas, from, from.Add(vg.Point{X: sampleWidth}))
		canvas.FillText(textStyle(textSize, ink), from.Add(vg.Point{X: nameOffset, Y: 1}), k.name)
	}
}

func (s *Series) paintSample(canvas draw.Canvas, from, to vg.Point) {
	style := draw.LineStyle{Color: s.Pen.color(), Width: 2, Dashes: s.lineStyle().Dashes}
	switch s.Kind {
	case Bars, Steps:
		style.Width = 8
	case Band:
		style.Color, style.Width = s.bandColor(), 8
	}
	if s.Kind != Markers {
		canvas.StrokeLines(style, []vg.Point{from, to})
	}
	if s.marked() {
		canvas.DrawGlyphNoClip(s.marker(), from.Add(to).Scale(0.5))
	}
}

// colorBar shows the classes of a heat map.
type colorBar struct{ heat *Heat }

func (colorBar) height() vg.Length { return 2*lineHeight + 2*margin }

func (b colorBar) draw(canvas draw.Canvas) {
	const barWidth, barHeight, endRoom vg.Length = 290, 10, 18
	classes := b.heat.classes()
	left, top := canvas.Max.X-barWidth-endRoom, canvas.Max.Y-margin
	each := barWidth / vg.Length(len(classes.colors))
	for i, fill := range classes.colors {
		x := left + each*vg.Length(i)
		fillBox(canvas, fill,
			vg.Rectangle{Min: vg.Point{X: x, Y: top - barHeight}, Max: vg.Point{X: x + each + seam, Y: top}})
	}
	style := textStyle(textSize, ink)
	style.XAlign = draw.XRight
	canvas.FillText(style, vg.Point{X: left - 2*margin, Y: top - barHeight/2 + 1},
		fit(style, b.heat.Label, left-canvas.Min.X-2*margin))

	style = textStyle(textSize-1, muted)
	style.XAlign = draw.XCenter
	stride := 1
	for _, label := range classes.labels {
		stride = max(stride, 1+int((style.Width(label)+margin)/each))
	}
	zero := max(0, slices.Index(classes.bounds, 0))
	for i, label := range classes.labels {
		if (i-zero)%stride == 0 {
			canvas.FillText(style, vg.Point{X: left + each*vg.Length(i), Y: top - barHeight - 8}, label)
		}
	}
}
