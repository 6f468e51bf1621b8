package chart

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/volgrid/volgrid/store"
)

func labels(ticks []plot.Tick) string {
	var texts []string
	for _, tick := range ticks {
		texts = append(texts, tick.Label)
	}
	return strings.Join(texts, "|")
}

func TestTicks(t *testing.T) {
	day := func(year int, month time.Month, day int) float64 {
		return float64(store.DateOf(time.Date(year, month, day, 0, 0, 0, 0, time.UTC)))
	}
	for _, c := range []struct {
		scale     Scale
		low, high float64
		want      string
	}{
		{Linear, 0.1344, 0.1377, "0.135|0.136|0.137"},
		{Linear, -0.31, 0.21, "-0.3|-0.2|-0.1|0|0.1|0.2"},
		{Linear, 0.9e-9, 3.1e-9, "1.0e-9|1.5e-9|2.0e-9|2.5e-9|3.0e-9"},
		{Percent, -4, 104, "0%|20%|40%|60%|80%|100%"},
		{Whole, 0.9, 3.1, "1|2|3"},
		{Log, -7.5, -3.5, "1e-7|1e-6|1e-5|1e-4"},
		{Log, -0.1, 1.1, "1|2|5|10"},
		{Dates, day(2012, 1, 3), day(2022, 12, 30), "2014|2016|2018|2020|2022"},
		{Dates, day(2016, 12, 30), day(2017, 12, 12), "Jan 2017|Apr 2017|Jul 2017|Oct 2017"},
		{Dates, day(2022, 12, 28), day(2022, 12, 30), "2022-12-28|2022-12-29|2022-12-30"},
	} {
		if got := labels((&Axis{Scale: c.scale}).ticks(c.low, c.high, 5)); got != c.want {
			t.Errorf("%g to %g: %s, want %s", c.low, c.high, got, c.want)
		}
	}
}

func TestThinningKeepsEndsAndSpikes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	line := make([]vg.Point, 10_000)
	for i := range line {
		line[i] = vg.Point{X: vg.Length(i) / 100, Y: vg.Length(random.Float64())}
	}
	line[4321].Y, line[4322].Y = 50, -50
	kept := thin(line)
	for _, i := range []int{0, 4321, 4322, len(line) - 1} {
		if !slices.Contains(kept, line[i]) {
			t.Errorf("point %d is lost", i)
		}
	}
	if len(kept) > 202 {
		t.Errorf("%d points in 100 columns", len(kept))
	}
}

func TestGainsAreBlueAndLossesOrange(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 500 {
		values, shift := make([]float64, 1+random.IntN(30)), 3*random.NormFloat64()
		for i := range values {
			values[i] = (shift + random.NormFloat64()) * math.Exp(2*random.NormFloat64())
		}
		c := (&Heat{Values: [][]float64{values}}).classes()
		for _, value := range values {
			class := c.of(value)
			if fill := c.colors[class]; fill.B > fill.R != (value > 0) {
				t.Fatalf("%g of %v has the colour %v", value, values, fill)
			}
			if value > c.bounds[class+1] && c.labels[class+1] != "" || value < c.bounds[class] && c.labels[class] != "" {
				t.Fatalf("%g is outside its class %d of %q", value, class, c.labels)
			}
		}
	}
}

func TestBothSignsShareOneScale(t *testing.T) {
	c := (&Heat{Values: [][]float64{{0.3, -0.3, 1.2, -1.2, 2.1, -2.9, -4e6}}, MarkBest: true}).classes()
	zero := slices.Index(c.bounds, 0)
	for _, size := range []float64{0.3, 1.2, 2.1} {
		if gain, loss := c.of(size)-zero, zero-1-c.of(-size); gain != loss {
			t.Errorf("%g is %d classes above zero and %d below, in %v", size, gain, loss, c.bounds)
		}
	}
	if c.of(0.3) == c.of(2.1) {
		t.Errorf("one wild value flattens the classes %v", c.bounds)
	}
}

func TestLinesDifferWithoutColour(t *testing.T) {
	seen := map[string]bool{}
	for pen := Ink; int(pen) < Pens; pen++ {
		seen[fmt.Sprint((&Series{Pen: pen}).lineStyle().Dashes)] = true
	}
	if len(seen) != Pens+1 {
		t.Errorf("the pens have the dashes %v", seen)
	}
}

func TestWildValueIsDrawnAtTheLimit(t *testing.T) {
	c := &Chart{Y: Axis{Most: 3}, Series: []Series{{X: []float64{1, 2, 3}, Y: []float64{1, 9e9, 2}}}}
	if _, ys := c.extents(); ys.high != 3 || !slices.Equal(c.Outliers(), []float64{9e9}) {
		t.Errorf("the axis reaches %g, and beyond it are %v", ys.high, c.Outliers())
	}
}

func TestValuesAreCodedToFourDigits(t *testing.T) {
	got := string(codeValues([]float64{1.23449e-4, 1.2351e-4, math.NaN(), 0, -9.9996}, 4))
	if want := "[3961234,1,null,-3961235,-4011000]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestPathsLandWhereTheyShould(t *testing.T) {
	s := &svgCanvas{state: svgState{x: svgUnits, y: -svgUnits * 1i, origin: 40i, color: ink}}
	var path vg.Path
	path.Move(vg.Point{X: 1, Y: 1})
	path.Line(vg.Point{X: 3, Y: 1})
	path.Line(vg.Point{X: 2, Y: 5})
	path.Line(vg.Point{X: 2.25, Y: 4})
	path.Close()
	path.Move(vg.Point{X: 1, Y: 2})
	s.Fill(path)
	if got, want := s.out.String(), `<path fill="#1f2933" d="m4 36h8l-4-16 1 4zm0-4"/>`; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestAwkwardDataGiveValidFigures(t *testing.T) {
	const name = "<b>&\"\x00\u202eЖ€"
	nan, inf := math.NaN(), math.Inf(1)
	for _, values := range [][]float64{{}, {0}, {7}, {3, 3}, {1, 1 + 1e-15}, {nan, inf}, {-1, 0, 1}, {1e-30, nan, 1e30}} {
		charts := []*Chart{{
			X: Axis{Names: []string{name}, Ordered: true}, Y: Axis{Names: []string{strings.Repeat(name, 200)}},
			Heat: &Heat{Values: [][]float64{append(values, nan)}, Left: -0.5, Right: 0.5, First: -0.5, Last: 0.5, MarkBest: true},
		}}
		for _, scale := range []Scale{Linear, Whole, Log} {
			c := &Chart{X: Axis{Label: name, Scale: Dates}, Y: Axis{Scale: scale}, Guides: []Guide{{At: 0}}}
			for kind := range Steps + 1 {
				c.Series = append(c.Series, Series{Name: name, Kind: kind, Pen: Pen(kind), X: []float64{1, 2, 3}[:len(values)], Y: values, Upper: values})
			}
			charts = append(charts, c)
		}
		for _, c := range charts {
			if _, data, err := c.ForPage(name, 3); err != nil || bytes.Contains(data, []byte("<")) {
				t.Errorf("%v: the data are %s, error %v", values, data, err)
			}
			svg := c.SVG(name, name)
			var parsed struct {
				Texts []string `xml:"text"`
			}
			if err := xml.Unmarshal(svg, &parsed); err != nil || parsed.Texts[0] != `<b>&"\x00\u202eЖ€` {
				t.Errorf("%v: texts %q, error %v", values, parsed.Texts, err)
			}
			if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("922337203685")) || len(svg) > 20_000 {
				t.Errorf("%v: %.2000s", values, svg)
			}
		}
	}
}

func TestPDF(t *testing.T) {
	c := &Chart{Y: Axis{Label: "Ж × é"}, Series: []Series{{Name: "har", Kind: Joined, X: []float64{1, 2}, Y: []float64{3, 4}}}}
	pdf, err := c.PDF("Title")
	if err != nil || !bytes.HasPrefix(pdf, []byte("%PDF-")) || !bytes.Contains(pdf, []byte("/FontFile2")) {
		t.Errorf("want a PDF with its font, got %.20q and %v", pdf, err)
	}
}
