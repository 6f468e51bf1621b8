package linear

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// staleAfter is the age, in calendar days, past which a carried value earns a warning.
const staleAfter = 30

// A domain is the values that an input may take.
type domain uint8

const (
	finite domain = iota
	nonNegative
	positive
)

func (d domain) holds(x float64) bool {
	return !math.IsNaN(x) && !math.IsInf(x, 0) && (x > 0 || d == finite || x == 0 && d == nonNegative)
}

// An input is a column of a series, seen on the days of the forecast pair.
type input struct {
	series  *series.Series
	column  string
	scaled  bool // by the model's transform
	carried bool // a day takes the latest value dated on or before it
	factor  bool // it is one of the factor pairs, whose series are cut to RV
	regular bool // see foundPairs
	domain  domain
	use     string // what needs the domain, for messages
}

func (in *input) values() []float64 { return in.series.Columns[in.column] }

// firstDay returns the first of the days on which the input has a value.
func (in *input) firstDay(days []store.Date) int {
	i := slices.IndexFunc(in.values(), func(x float64) bool { return !math.IsNaN(x) })
	if i < 0 {
		return len(days)
	}
	day, _ := slices.BinarySearch(days, in.series.Dates[i])
	return day
}

// carry calls visit with each of the days and the position of the latest value
// dated on or before it, of which there must be one.
func (in *input) carry(days []store.Date, visit func(day, at int)) {
	values, dates := in.values(), in.series.Dates
	next, _ := slices.BinarySearch(dates, days[0]+1)
	at := next - 1
	for math.IsNaN(values[at]) {
		at--
	}
	for day, date := range days {
		for ; next < len(dates) && dates[next] <= date; next++ {
			if !math.IsNaN(values[next]) {
				at = next
			}
		}
		visit(day, at)
	}
}

// read sets dst to the input on days from to from+len(dst)-1.
func (d *Design) read(dst []float64, in *input, from int) {
	values := in.values()
	if in.carried {
		in.carry(d.Series.Dates[from:from+len(dst)], func(day, at int) { dst[day] = values[at] })
	} else {
		copy(dst, values[from:])
	}
	if in.scaled {
		for i, x := range dst {
			dst[i] = d.Model.toScale(x)
		}
	}
}

// Check reports a value that the model cannot use in rows from to to-1, and
// returns warnings of stale values there.
func (d *Design) Check(from, to int) (warnings []string, err error) {
	for i := range d.inputs {
		in, first := &d.inputs[i], d.firstRead(i, from)
		if !in.carried {
			if err := in.check(first, to); err != nil {
				return nil, err
			}
			continue
		}
		days := d.Series.Dates[first:to]
		if in.regular && days[len(days)-1]-in.series.Dates[len(in.series.Dates)-1] <= staleAfter {
			continue
		}
		values := in.values()
		var stale []store.Date
		in.carry(days, func(day, at int) {
			if err == nil && !in.domain.holds(values[at]) {
				err = in.unusable(at)
			}
			if days[day]-in.series.Dates[at] > staleAfter {
				stale = append(stale, days[day])
			}
		})
		if err != nil {
			return nil, err
		}
		if len(stale) > 0 {
			warnings = append(warnings, fmt.Sprintf("%s: the latest %s of %s is over %d days old on %d days from %s "+
				"to %s",
				d.Series.Pair, in.column, in.series.Pair, staleAfter, len(stale), stale[0], stale[len(stale)-1]))
		}
	}
	return warnings, nil
}

// firstRead returns the first day of an input that the rows from one on read.
func (d *Design) firstRead(input, row int) int {
	if input == 0 && len(d.centred) > 0 {
		return 0
	}
	return row - d.reach[input]
}

// checkTargets reports a variance on days from to to-1 that the model cannot use.
func (d *Design) checkTargets(from, to int) error { return d.inputs[0].check(from, to) }

func (in *input) check(from, to int) error {
	for i, x := range in.values()[from:to] {
		if !in.domain.holds(x) {
			return in.unusable(from + i)
		}
	}
	return nil
}

func (in *input) unusable(at int) error {
	place := fmt.Sprintf("%s on %s: %s", in.series.Pair, in.series.Dates[at], in.column)
	value := in.values()[at]
	need := "above 0"
	remedy := "correct it, or leave the day out with from or to"
	if math.IsNaN(value) {
		return fmt.Errorf("%s is missing; fill it in, or leave the day out with from or to", place)
	}
	if in.domain == nonNegative {
		need = "of at least 0"
	}
	if in.column == series.RV {
		remedy = "set nonpositive: drop on the data entry to leave such days out"
	}
	return fmt.Errorf("%s is %g, and %s needs finite values %s; %s", place, value, in.use, need, remedy)
}

// Inputs returns the series that the design reads, cut to the columns read.
func (d *Design) Inputs() []*series.Series {
	var read series.Panel
	for _, in := range d.inputs {
		if in.factor {
			read = append(read, in.series)
			continue
		}
		s := read.Find(in.series.Pair)
		if s == nil {
			s = in.series.Only()
			read = append(read, s)
		}
		s.Columns[in.column] = in.values()
	}
	if d.global != nil {
		read = append(read, d.global.series...)
	}
	return read
}

// own returns the input for a column of the forecast pair.
func (d *Design) own(column string, domain domain, use string) (input, error) {
	return input{series: d.Series, column: column, domain: domain, use: use}, d.Series.Require(column, d.Model.Name)
}

// onScale returns the input for a column of the forecast pair, transformed if it is a variance.
func (d *Design) onScale(column string) (input, error) {
	transform := d.Model.Transform
	if !isVariance(column) || transform.Kind == Untransformed {
		return d.own(column, finite, "the model")
	}
	in, err := d.own(column, transform.domain(), "the "+string(transform.Kind)+" transform")
	in.scaled = true
	return in, err
}

// exogenous finds a regressor: the pair's own column, else a series of that name.
func (d *Design) exogenous(name string, panel series.Panel) (input, error) {
	in := input{series: d.Series, column: strings.ToLower(name), carried: true, use: "the model"}
	if _, ok := d.Series.Columns[in.column]; ok {
		return in, nil
	}
	in.series = panel.Find(name)
	in.column = series.RV
	for _, s := range panel {
		if in.series == nil && strings.EqualFold(s.Pair, name) {
			in.series = s
		}
	}
	if in.series == nil {
		choices := append(slices.Sorted(maps.Keys(d.Series.Columns)), panel.Pairs()...)
		return input{}, fmt.Errorf("model %s needs %q, which is neither a column of %s nor a series; %s",
			d.Model.Name, name, d.Series.Pair, fault.Suggest(name, choices))
	}
	return in, nil
}
