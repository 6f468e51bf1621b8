package chart

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

var (
	ink   = color.NRGBA{0x1f, 0x29, 0x33, 0xff}
	muted = color.NRGBA{0x5b, 0x66, 0x72, 0xff}
	grey  = color.NRGBA{0xb4, 0xbb, 0xc3, 0xff}
	faint = color.NRGBA{0xe6, 0xe9, 0xed, 0xff}
	paper = color.NRGBA{0xff, 0xff, 0xff, 0xff}
)

// Pen is a colour with a marker and dashes of its own, so that series differ in grey print too.
// Pens from 0 to Pens-1 are of Okabe and Ito's palette for colour-blind readers.
type Pen int

// The pens without a hue, and the number of the others.
const (
	Ink  Pen = -1
	Grey Pen = -2
	Pens     = len(hues)
)

var hues = [...]color.NRGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff},
	{0xcc, 0x79, 0xa7, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff},
}

func (p Pen) color() color.NRGBA {
	switch p {
	case Ink:
		return ink
	case Grey:
		return grey
	default:
		return hues[int(p)%Pens]
	}
}

// dashes are the lengths of a line's strokes and gaps in turn; none make it solid.
func (p Pen) dashes() []vg.Length {
	switch p {
	case Ink:
		return []vg.Length{12, 2}
	case Grey:
		return nil
	default:
		return [Pens][]vg.Length{
			nil, {7, 3}, {1.6, 2}, {8, 2.5, 1.6, 2.5}, {3.5, 3.5}, {8, 2, 1.6, 2, 1.6, 2},
		}[int(p)%Pens]
	}
}

func hex(c color.Color) string {
	r, g, b, _ := c.RGBA()
	return fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8)
}

// shade runs from dark orange at -1 through near white to dark blue at 1. The
// two hues stay apart under every common kind of colour blindness.
func shade(t float64) color.NRGBA {
	stops := [...]color.NRGBA{
		{0x9a, 0x44, 0x06, 0xff}, {0xf0, 0xa8, 0x5c, 0xff}, {0xf8, 0xf8, 0xf6, 0xff},
		{0x6c, 0xac, 0xd6, 0xff}, {0x08, 0x3d, 0x77, 0xff},
	}
	at := (t + 1) / 2 * float64(len(stops)-1)
	i := min(int(at), len(stops)-2)
	return blend(stops[i], stops[i+1], at-float64(i))
}

func blend(from, to color.NRGBA, share float64) color.NRGBA {
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + share*(float64(b)-float64(a)))) }
	return color.NRGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 0xff}
}

// legibleOn returns the colour for text on a background.
func legibleOn(background color.NRGBA) color.NRGBA {
	if color.GrayModel.Convert(background).(color.Gray).Y < 135 {
		return paper
	}
	return ink
}
