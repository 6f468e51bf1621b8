package grid

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// Series is the trading days of one instrument, oldest first.
type Series struct {
	Pair  string
	Dates []time.Time // each stands for its calendar day, in its own zone
	RV    []float64   // realized variance, not volatility; it may have no NaN
	// Columns are further measures by their standard names, such as rq, bpv and ret, and
	// regressors by any name. Names are taken in lower case. NaN is a missing value.
	Columns map[string][]float64
}

// panelOf checks series and copies them.
func panelOf(data []Series) (series.Panel, error) {
	panel := make(series.Panel, len(data))
	named := map[string]bool{}
	for i, s := range data {
		if s.Pair == "" || named[s.Pair] {
			return nil, fault.New("series %d needs a Pair of its own, not %q", i, s.Pair)
		}
		named[s.Pair] = true
		var err error
		if panel[i], err = s.checked(); err != nil {
			return nil, fault.New("series %s: %w", s.Pair, err)
		}
	}
	return panel, nil
}

func (s Series) checked() (*series.Series, error) {
	if len(s.Dates) == 0 {
		return nil, errors.New("it has no dates")
	}
	own := &series.Series{Pair: s.Pair, Source: "series " + s.Pair, Columns: map[string][]float64{}}
	for i, stamp := range s.Dates {
		day := store.DateOf(stamp)
		if stamp.IsZero() {
			return nil, fmt.Errorf("date %d is not set", i)
		}
		if year := stamp.Year(); year < 1 || year > 9999 {
			return nil, fmt.Errorf("date %d is in the year %d; were milliseconds taken for seconds?", i, year)
		}
		if i > 0 && day <= own.Dates[i-1] {
			return nil, fmt.Errorf("its days must increase, but %s follows %s", day, own.Dates[i-1])
		}
		own.Dates = append(own.Dates, day)
	}
	add := func(name string, values []float64) error {
		if _, taken := own.Columns[name]; taken || name == "" || name == "date" || name == "pair" {
			return fmt.Errorf("a column cannot be named %q, which is empty or taken", name)
		}
		if len(values) != len(s.Dates) {
			return fmt.Errorf("it has %d dates, but %d values of %s", len(s.Dates), len(values), name)
		}
		for i, x := range values {
			if math.IsInf(x, 0) || math.IsNaN(x) && name == series.RV {
				return fmt.Errorf("%s is %g on %s; correct it, or leave the day out", name, x, own.Dates[i])
			}
		}
		own.Columns[name] = slices.Clone(values)
		return nil
	}
	if err := add(series.RV, s.RV); err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(s.Columns)) {
		if err := add(strings.ToLower(name), s.Columns[name]); err != nil {
			return nil, err
		}
	}
	return own, nil
}

// copyOf returns days from to to-1 of a pair, in memory of their own.
func copyOf(s *series.Series, from, to int) Series {
	days := Series{Pair: s.Pair, Dates: make([]time.Time, to-from), Columns: map[string][]float64{}}
	for i, day := range s.Dates[from:to] {
		days.Dates[i] = day.Time()
	}
	for name, values := range s.Columns {
		if values := slices.Clip(slices.Clone(values[from:to])); name == series.RV {
			days.RV = values
		} else {
			days.Columns[name] = values
		}
	}
	return days
}
