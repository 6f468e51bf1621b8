package intraday

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

const (
	evidenceRows    = 256
	evidenceColumns = 64
	fewestRows      = 10 // that can contradict a heading
	// A price steps by less than this from row to row, and a size or a volume by far more.
	largestPriceStep = 0.1
)

// sample is a table's first rows in order of time, against which every guess of a column is held.
type sample struct {
	rows     []text.Record
	times    []int64
	numbers  [][]float64              // by column, with NaN where there is none; nil for a column of anything else
	single   []int                    // the rows of the most frequent instrument
	profiles map[int]evidence.Profile // of those rows, as far as asked for
}

func (l *priceTable) newSample(rows []text.Record) *sample {
	type timed struct {
		text.Record
		time int64
	}
	var sorted []timed
	rows = rows[:min(len(rows), evidenceRows)]
	for _, order := range []text.Order{text.DMY, text.MDY, text.YMD} {
		stamps := l.newStampReader()
		stamps.Order = order
		var read []timed
		for _, row := range rows {
			if at, ok := l.stampOf(&stamps, row.Cells); ok {
				read = append(read, timed{row, at.Nanos})
			}
		}
		if len(read) > len(sorted) {
			sorted = read
		}
		if len(sorted) == len(rows) {
			break
		}
	}
	slices.SortStableFunc(sorted, func(a, b timed) int { return cmp.Compare(a.time, b.time) })
	s := &sample{numbers: make([][]float64, l.width), profiles: map[int]evidence.Profile{}}
	for _, row := range sorted {
		s.rows = append(s.rows, row.Record)
		s.times = append(s.times, row.time)
	}
	for column := range l.width {
		isNeeded := column < evidenceColumns || l.header != nil && isPriceName(l.header[column])
		if isNeeded && l.isFree(column) || column == l.bid || column == l.ask {
			s.numbers[column] = s.parseColumn(column)
		}
	}
	return s
}

// parseColumn reads numbers under whichever decimal mark reads more of them.
func (s *sample) parseColumn(column int) (best []float64) {
	fewestFailures := len(s.rows)/4 + 1
	for _, mark := range []text.Mark{text.Point, text.Comma} {
		values, failures := make([]float64, len(s.rows)), 0
		for i := 0; i < len(values) && failures < fewestFailures; i++ {
			cell, ok := s.rows[i].Cells[column], false
			if values[i], ok = parsePrice(cell, mark); !ok {
				values[i] = math.NaN()
			}
			if !ok && !text.IsMissing(cell) {
				failures++
			}
		}
		if failures < fewestFailures {
			best, fewestFailures = values, failures
		}
	}
	return best
}

// chooseSingle finds the largest set of rows that agree in some columns.
func (s *sample) chooseSingle(columns []int) {
	groups := map[string][]int{}
	for i, row := range s.rows {
		key := nameOf(row, columns)
		if groups[key] = append(groups[key], i); len(groups[key]) > len(s.single) {
			s.single = groups[key]
		}
	}
}

func nameOf(row text.Record, columns []int) (name string) {
	for _, column := range columns {
		name += row.Cells[column] + "\x00"
	}
	return name
}

// numeric returns the first few columns of numbers.
func (s *sample) numeric() (columns []int) {
	for column, values := range s.numbers {
		if values != nil && len(columns) < 12 {
			columns = append(columns, column)
		}
	}
	return columns
}

// series returns one instrument's values in a column.
func (s *sample) series(column int) []float64 {
	if s.numbers[column] == nil {
		return nil
	}
	values := make([]float64, len(s.single))
	for i, row := range s.single {
		values[i] = s.numbers[column][row]
	}
	return values
}

func (s *sample) profile(column int) evidence.Profile {
	p, known := s.profiles[column]
	if !known {
		p = evidence.ProfileOf(s.series(column))
		s.profiles[column] = p
	}
	return p
}

// all reports whether a test holds for each cell of a column.
func (s *sample) all(column int, test func(cell string) bool) bool {
	return !slices.ContainsFunc(s.rows, func(row text.Record) bool { return !test(row.Cells[column]) })
}

// hasDecimals tells 100.00, which is spelled as a price, from 100.
func (s *sample) hasDecimals(column int) bool {
	return !s.all(column, func(cell string) bool { return !strings.ContainsAny(cell, ".,") })
}

// share returns how often a test holds, among the rows in which two columns are positive.
func (s *sample) share(a, b int, test func(a, b float64) bool) float64 {
	rows, passed := 0.0, 0.0
	for i := range min(len(s.numbers[a]), len(s.numbers[b])) {
		if x, y := s.numbers[a][i], s.numbers[b][i]; x > 0 && y > 0 {
			if rows++; test(x, y) {
				passed++
			}
		}
	}
	return passed / rows
}

// areNear reports whether two columns mostly differ by less than a fraction.
func (s *sample) areNear(a, b int, fraction float64) bool {
	return s.share(a, b, func(x, y float64) bool { return math.Abs(x-y) <= fraction*x }) > 0.5
}

// isCounter reports whether a column rises and never falls, as a trade's number or a running volume does.
func (s *sample) isCounter(column int) bool {
	values := s.series(column)
	if !slices.IsSorted(values) {
		return false
	}
	levels := len(slices.Compact(values))
	return levels > 2*fewestRows || levels > 2 && !s.hasDecimals(column)
}

// isBelow reports whether a column is seldom above another.
func (s *sample) isBelow(bid, ask int) bool {
	return s.share(bid, ask, func(b, a float64) bool { return b <= a }) >= 0.8
}

func (s *sample) areWholeMinutes() bool {
	return !slices.ContainsFunc(s.times, func(instant int64) bool { return instant%int64(time.Minute) != 0 })
}

// moveAlike tells a bid and an ask from a price and its running average, which travels far less.
func (s *sample) moveAlike(a, b int) bool {
	const enough = 100
	factor := 2.5
	if s.share(a, b, func(bid, ask float64) bool { return bid < ask }) == 1 { // in a thin market, one side may rest
		factor = 5
	}
	travel := func(column int) (sum float64) {
		prices := slices.DeleteFunc(s.series(column), func(x float64) bool { return !(x > 0) })
		for i := 1; i < len(prices); i++ {
			sum += math.Sqrt(math.Abs(prices[i] - prices[i-1])) // roots, so that no stub quote decides
		}
		return sum
	}
	return len(s.single) < enough || max(travel(a), travel(b)) <= factor*min(travel(a), travel(b))
}
