package chart

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/volgrid/volgrid/internal/table"
)

// Scale says how an axis places and spells its values.
type Scale int

// The scales.
const (
	Linear  Scale = iota
	Whole         // linear, with ticks at whole numbers only
	Percent       // linear, of values in percent
	Log
	Dates // days since 1970
)

// Axis is a labelled scale.
type Axis struct {
	Label    string
	Scale    Scale
	Reversed bool
	// Names make the axis one of categories, at 0, 1 and so on.
	Names []string
	// Ordered lets Names be skipped where they crowd, since the rest imply them.
	Ordered bool
	// Beyond names the axis's largest value, which stands for one that is no number.
	Beyond string
	// Least and Most, unless zero, keep a wild value from flattening the rest: it is drawn at the limit.
	Least, Most float64
}

// limit returns the value, or the limit that it is beyond.
func (a *Axis) limit(value float64) float64 {
	switch {
	case a.Most != 0 && value > a.Most:
		return a.Most
	case a.Least != 0 && value < a.Least:
		return a.Least
	default:
		return value
	}
}

func (a *Axis) exceededBy(value float64) bool { return finite(value) && a.limit(value) != value }

// place returns a value's coordinate, which is not finite if it has none.
func (a *Axis) place(value float64) float64 {
	if a.Scale == Log {
		return math.Log10(a.limit(value))
	}
	return a.limit(value)
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// extent is a range of coordinates.
type extent struct {
	low, high float64
	tight     bool // wants no margin
}

func noExtent() extent { return extent{low: math.Inf(1), high: math.Inf(-1)} }

func (e *extent) include(coordinates ...float64) {
	for _, x := range coordinates {
		if finite(x) {
			e.low, e.high = min(e.low, x), max(e.high, x)
		}
	}
}

// padded returns a range that is never empty, whatever the units.
func (a *Axis) padded(e extent) (low, high float64) {
	pad := (e.high - e.low) * 0.04
	switch {
	case a.Names != nil:
		return -0.5, float64(len(a.Names)) - 0.5
	case e.low > e.high:
		return 0, 1
	case pad > 1e-11*math.Abs(e.high):
		if e.tight || a.Scale == Dates {
			pad = 0
		}
	case a.Scale == Linear && e.high != 0:
		pad = math.Abs(e.high) / 10
	default:
		pad = 1
	}
	return e.low - pad, e.high + pad
}

type direction bool

const (
	horizontal direction = false
	vertical   direction = true
)

func (a *Axis) apply(to *plot.Axis, e extent, d direction, room vg.Point) {
	to.Min, to.Max = a.padded(e)
	if a.Reversed {
		to.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	}
	label := textStyle(textSize, muted)
	to.Label.TextStyle.Font = label.Font
	to.Label.TextStyle.Color = ink
	to.Label.Padding = 8
	to.Tick.Label.Font, to.Tick.Label.Color = label.Font, muted
	to.LineStyle = draw.LineStyle{Color: grey, Width: 1}
	to.Tick.LineStyle = to.LineStyle
	to.Tick.Length = 4
	to.Padding = 0

	length := room.X
	spacing := vg.Length(75)
	widest := room.X / 2
	if d == vertical {
		length = room.Y - 45
		spacing = 42
		widest = room.X * 0.4
		to.Width = 0
		to.Tick.Length = 0
		to.Padding = 3
	} else if !a.Ordered && a.Names != nil {
		widest = length/vg.Length(len(a.Names)) - margin
	}
	to.Label.Text = fit(label, a.Label, length)
	ticks := a.ticks(to.Min, to.Max, int(length/spacing))
	if a.Beyond != "" {
		ticks = append(ticksBelow(ticks, e.high-(e.high-e.low)*0.1), plot.Tick{Value: e.high, Label: a.Beyond})
	}
	for i := range ticks {
		ticks[i].Label = fit(label, ticks[i].Label, widest)
	}
	if a.Ordered {
		ticks = thinTicks(ticks, label, d, length/vg.Length(len(ticks)))
	} else if d == horizontal && a.Scale == Log {
		ticks = spaceTicks(ticks, label, length/vg.Length(to.Max-to.Min))
	}
	to.Tick.Marker = plot.ConstantTicks(ticks)
}

func ticksBelow(ticks []plot.Tick, limit float64) []plot.Tick {
	for len(ticks) > 0 && ticks[len(ticks)-1].Value > limit {
		ticks = ticks[:len(ticks)-1]
	}
	return ticks
}

// spaceTicks drops those whose label would touch the one before.
func spaceTicks(ticks []plot.Tick, style text.Style, perUnit vg.Length) (kept []plot.Tick) {
	free := vg.Length(math.Inf(-1))
	for _, t := range ticks {
		if at, half := perUnit*vg.Length(t.Value), style.Width(t.Label)/2+margin; at-half >= free {
			kept = append(kept, t)
			free = at + half
		}
	}
	return kept
}

// thinTicks keeps evenly spaced ticks that do not touch. It keeps the last too,
// which may be unlike the others, as an expanding window is.
func thinTicks(ticks []plot.Tick, style text.Style, d direction, each vg.Length) (kept []plot.Tick) {
	need := func(t plot.Tick) vg.Length {
		if d == vertical {
			return lineHeight
		}
		return style.Width(t.Label) + 3*margin
	}
	last, widest := len(ticks)-1, vg.Length(0)
	for _, t := range ticks[:last] {
		widest = max(widest, need(t))
	}
	stride := int(math.Ceil(float64(widest / each)))
	for i := 0; i < last && each*vg.Length(last-i) >= (widest+need(ticks[last]))/2; i += stride {
		kept = append(kept, ticks[i])
	}
	return append(kept, ticks[last])
}

// ticks returns at most about that many ticks, but one for each name.
func (a *Axis) ticks(low, high float64, most int) []plot.Tick {
	switch {
	case a.Names != nil:
		ticks := make([]plot.Tick, len(a.Names))
		for i, name := range a.Names {
			ticks[i] = plot.Tick{Value: float64(i), Label: table.Printable(name)}
		}
		return ticks
	case a.Scale == Dates:
		return dateTicks(low, high, most)
	case a.Scale == Log:
		return logTicks(low, high, most)
	default:
		return linearTicks(low, high, most, a.Scale)
	}
}
