package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// The centred terms are those of Bollerslev, Hood, Huss and Pedersen (2018). With
// LR(s) the mean of x over days 0 to s, a term is an exponential mean less LR, and
// the target is taken less LR too.
const (
	centredDays     = 500 // the most in an exponential mean
	firstCentredRow = 249 // LR needs a year
)

// centredRows holds the centred terms over a run of rows.
type centredRows struct {
	longRun []float64   // LR, from day 0
	terms   [][]float64 // by Design.centred, from day 0
	global  []float64   // G, from day 0
}

// load is given x from day 0. The sums are taken about x[0], so that a constant series gives exact zeros.
func (c *centredRows) load(d *Design, x []float64) {
	c.longRun = runningMeans(c.longRun, x)
	if d.global != nil {
		c.global = lists.Resized(c.global, len(x))
		d.global.global().fill(c.global, d.Series, c.longRun)
	}
	c.terms = lists.Resized(c.terms, len(d.centred))
	for i, term := range d.centred {
		t, source := d.Model.Terms[term], x
		if t.Kind == Global {
			source = c.global
		}
		c.terms[i] = exponentialMeans(c.terms[i], source, float64(t.Days)/float64(1+t.Days))
		floats.Sub(c.terms[i], c.longRun)
	}
}

// runningMeans returns, in dst's memory, the mean of x up to each day.
func runningMeans(dst, x []float64) []float64 {
	dst = lists.Resized(dst, len(x))
	total := 0.0
	for day, value := range x {
		total += value - x[0]
		dst[day] = x[0] + total/float64(day+1)
	}
	return dst
}

// exponentialMeans returns, in dst's memory, the mean of the last centredDays values up to
// each day, or of as many as there are, with weight decay^i on the one i days back.
func exponentialMeans(dst, x []float64, decay float64) []float64 {
	dst = lists.Resized(dst, len(x))
	leaving := math.Pow(decay, centredDays)
	total, weight := 0.0, 0.0
	for day, value := range x {
		total = decay*total + (value - x[0])
		if day < centredDays {
			weight = decay*weight + 1
		} else {
			total -= leaving * (x[day-centredDays] - x[0])
		}
		dst[day] = x[0] + total/weight
	}
	return dst
}

// A globalFactor is, for each calendar day, the sum over some pairs of their latest
// RV/LR dated before it. A pair has begun once it has such a ratio.
type globalFactor struct {
	first  store.Date
	totals []float64
	counts []float64 // of the pairs that have begun
}

func newGlobalFactor(pairs []*series.Series) *globalFactor {
	first, last := store.Date(math.MaxInt32), store.NoDate
	for _, s := range pairs {
		if len(s.Dates) > 0 {
			first = min(first, s.Dates[0])
			last = max(last, s.Dates[len(s.Dates)-1])
		}
	}
	g := &globalFactor{first: first, totals: make([]float64, last-first+1), counts: make([]float64, last-first+1)}
	var longRun []float64
	for _, s := range pairs {
		rv := s.Columns[series.RV]
		longRun = runningMeans(longRun, rv)
		for day, date := range s.Dates {
			until := last
			if day+1 < len(s.Dates) {
				until = s.Dates[day+1]
			}
			ratio, begun := relativeVariance(rv[day], longRun[day])
			for date++; date <= until; date++ {
				g.totals[date-first] += ratio
				g.counts[date-first] += begun
			}
		}
	}
	return g
}

// relativeVariance returns RV/LR and a count of 1, or zeros while LR is not positive.
func relativeVariance(rv, longRun float64) (ratio, begun float64) {
	if longRun <= 0 {
		return 0, 0
	}
	return rv / longRun, 1
}

// fill sets dst to G, which is LR times the mean ratio, on the first days of one of
// the pairs. Its own ratio is that of the same day.
func (g *globalFactor) fill(dst []float64, pair *series.Series, longRun []float64) {
	rv := pair.Columns[series.RV]
	var earlier, hadBegun float64
	for day := range dst {
		at := pair.Dates[day] - g.first
		ratio, begun := relativeVariance(rv[day], longRun[day])
		dst[day] = longRun[day] * ((g.totals[at] - earlier + ratio) / max(1, g.counts[at]-hadBegun+begun))
		earlier, hadBegun = ratio, begun
	}
}
