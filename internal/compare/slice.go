package compare

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// Period is the origins from one day to another, both included.
type Period struct{ From, To store.Date }

// The ends of a Period that has none.
const (
	earliest store.Date = math.MinInt32
	latest   store.Date = math.MaxInt32
)

// ParsePeriod reads two ends, each a day, a month, a year or empty.
func ParsePeriod(from, to string) (Period, error) {
	p := Period{earliest, latest}
	var err error
	if from != "" {
		if p.From, _, err = parseSpan(from); err != nil {
			return p, err
		}
	}
	if to != "" {
		if _, p.To, err = parseSpan(to); err != nil {
			return p, err
		}
	}
	if p.From > p.To {
		return p, fault.New("the period from %s to %s ends before it begins", from, to)
	}
	return p, nil
}

func parseSpan(text string) (first, last store.Date, err error) {
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return store.DateOf(day), store.DateOf(day), nil
	}
	if month, err := time.Parse("2006-01", text); err == nil {
		return store.DateOf(month), store.DateOf(month.AddDate(0, 1, -1)), nil
	}
	if year, err := time.Parse("2006", text); err == nil {
		return store.DateOf(year), store.DateOf(year.AddDate(1, 0, -1)), nil
	}
	return 0, 0, fault.New("%q is not a date: write 2020-03-31, 2020-03 or 2020", text)
}

func (p Period) String() string {
	switch {
	case p.From == earliest:
		return "up to " + p.To.String()
	case p.To == latest:
		return "from " + p.From.String()
	default:
		return p.From.String() + " to " + p.To.String()
	}
}

// Has reports whether a day is in the period. A nil period has all.
func (p *Period) Has(day store.Date) bool { return p == nil || p.From <= day && day <= p.To }

// Within returns the part of the sample in a period.
func (s *Sample) Within(name string, p Period) *Sample {
	return s.part(name, rowsWhere(len(s.Origins), func(t int) bool { return p.Has(s.Origins[t]) }))
}

// Slice is a way to cut a sample into parts that are evaluated apart.
type Slice struct {
	name    string
	period  Period
	column  string  // of the daily data; empty for a period
	percent float64 // of the origins, those with the column's highest values
}

const (
	eachYear       = "years"
	defaultPercent = 5
)

// ParseSlice reads FROM..TO, a single month or year, "years", or COLUMN[:PERCENT%].
func ParseSlice(text string) (Slice, error) {
	s := Slice{name: text}
	var err error
	if from, to, ok := strings.Cut(text, ".."); ok {
		s.period, err = ParsePeriod(from, to)
		return s, err
	}
	if s.period.From, s.period.To, err = parseSpan(text); err == nil || text == eachYear {
		return s, nil
	}
	if strings.Trim(text, "0123456789-/.:") == "" {
		return s, fault.New("write a period as 2020-02-15..2020-06-30, 2020-03 or 2020")
	}
	column, share, given := strings.Cut(strings.ToLower(text), ":")
	s.column, s.percent = column, defaultPercent
	if given {
		number, ok := strings.CutSuffix(share, "%")
		if s.percent, err = strconv.ParseFloat(number, 64); !ok || err != nil || column == "" ||
			!(s.percent > 0 && s.percent < 100) {
			return s, fault.New("write a column and a share between 0%% and 100%%, as in rq:10%%")
		}
	}
	return s, nil
}

// Cut returns the parts of the sample.
func (s *Sample) Cut(slice Slice) ([]*Sample, error) {
	switch {
	case slice.column != "":
		values, err := s.study.dailyValues(slice.column, s.Pair, s.Origins)
		if err != nil {
			return nil, err
		}
		return s.cutAtTop(slice, values), nil
	case slice.name == eachYear:
		var parts []*Sample
		for t, origin := range s.Origins {
			if year := origin.Time().Year(); t == 0 || year != s.Origins[t-1].Time().Year() {
				parts = append(parts, s.part(strconv.Itoa(year), rowsWhere(len(s.Origins), func(t int) bool {
					return s.Origins[t].Time().Year() == year
				})))
			}
		}
		return parts, nil
	default:
		return []*Sample{s.Within(slice.name, slice.period)}, nil
	}
}

// cutAtTop parts the origins whose value is above the quantile from the rest.
// Where the largest values tie at the quantile, as a dummy's do, they are the top.
func (s *Sample) cutAtTop(slice Slice, values []float64) []*Sample {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(sorted)
	least := math.Inf(1) // of the top
	if n := len(sorted); n > 0 && sorted[0] < sorted[n-1] {
		quantile := sorted[int(float64(n-1)*(100-slice.percent)/100)]
		if least = quantile; quantile < sorted[n-1] {
			least = math.Nextafter(quantile, math.Inf(1))
		}
	}
	name := fmt.Sprintf("top %g%% of %s", slice.percent, slice.column)
	top := s.part(name, rowsWhere(len(values), func(t int) bool { return values[t] >= least }))
	rest := s.part("below the "+name, rowsWhere(len(values), func(t int) bool { return values[t] < least }))
	if missing := len(values) - len(sorted); missing > 0 {
		top.Notes = []string{"Neither slice has the " + words.Count(missing, "origin") + " at which " +
			slice.column + " is missing."}
	}
	return []*Sample{top, rest}
}

// dailyColumn returns a column of numbers of the run's daily data, and the whole table.
func (s *Study) dailyColumn(name string) (values []float64, daily []store.Column, err error) {
	if daily, err = s.daily(); err != nil {
		return nil, nil, err
	}
	var names []string
	for _, c := range daily {
		if c.Kind != store.Float {
			continue
		}
		if c.Name == name {
			return c.Floats, daily, nil
		}
		names = append(names, c.Name)
	}
	return nil, nil, fault.New("the run's daily data has no column %q to slice by: %s", name,
		fault.Suggest(name, names))
}

// dailyValues returns a pair's values of a column on some days, NaN where it has none.
func (s *Study) dailyValues(column, pair string, days []store.Date) ([]float64, error) {
	all, daily, err := s.dailyColumn(column)
	if err != nil {
		return nil, err
	}
	dates := slices.IndexFunc(daily, func(c store.Column) bool { return c.Name == "date" && c.Kind == store.Day })
	pairs := slices.IndexFunc(daily, func(c store.Column) bool { return c.Name == "pair" && c.Kind == store.Text })
	if dates < 0 || pairs < 0 {
		return nil, fmt.Errorf("the run's daily data has no date or no pair; run the spec again to restore it")
	}
	values := slices.Repeat([]float64{math.NaN()}, len(days))
	for row, name := range daily[pairs].Texts {
		if name != pair {
			continue
		}
		if t, found := slices.BinarySearch(days, store.Date(daily[dates].Ints[row])); found {
			values[t] = all[row]
		}
	}
	return values, nil
}
