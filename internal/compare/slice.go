package compare

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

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

// checkColumn refuses a column that no pair's daily data has.
func (s *Study) checkColumn(name string) error {
	panel, err := s.panel()
	if err != nil {
		return err
	}
	known := map[string][]float64{}
	for _, daily := range panel {
		maps.Copy(known, daily.Columns)
	}
	if known[name] == nil {
		return fault.New("the run's daily data has no column %q to slice by: %s", name,
			fault.Suggest(name, slices.Sorted(maps.Keys(known))))
	}
	return nil
}

// dailyValues returns a pair's values of a column on some days, NaN where it has none.
func (s *Study) dailyValues(column, pair string, days []store.Date) ([]float64, error) {
	if err := s.checkColumn(column); err != nil {
		return nil, err
	}
	panel, _ := s.panel() // it was read without an error just now
	daily := panel.Find(pair)
	return lists.Map(days, func(day store.Date) float64 {
		if t, found := slices.BinarySearch(daily.Dates, day); found && daily.Columns[column] != nil {
			return daily.Columns[column][t]
		}
		return math.NaN()
	}), nil
}
