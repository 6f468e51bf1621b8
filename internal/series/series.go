// Package series holds daily data in memory: what readers produce and models consume.
package series

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/store"
)

// The columns with a fixed meaning.
const (
	RV    = "rv"
	RQ    = "rq"
	BPV   = "bpv"
	RSNeg = "rs_neg"
	RSPos = "rs_pos"
	TPQ   = "tpq"
	MedRV = "medrv"
	RK    = "rk"
	TSRV  = "tsrv"
	Ret   = "ret"
	Close = "close"
	N     = "n"
)

// Series is the trading days of one instrument. It is read-only once loaded.
type Series struct {
	Pair  string
	Dates []store.Date // strictly increasing
	// Columns are keyed by lower-case name and are as long as Dates. NaN is a
	// missing value. The RV column is always there and has none.
	Columns   map[string][]float64
	Source    string // the file it came from, for messages
	Simulated bool
}

// DaysBefore returns how many of the series' days come before a date.
func (s *Series) DaysBefore(date store.Date) int {
	n, _ := slices.BinarySearch(s.Dates, date)
	return n
}

// Only returns the series cut to some of its columns, whose values it shares.
func (s *Series) Only(columns ...string) *Series {
	cut := *s
	cut.Columns = make(map[string][]float64, len(columns))
	for _, name := range columns {
		cut.Columns[name] = s.Columns[name]
	}
	return &cut
}

// Require explains, if the series lacks a column, that a model needs it.
func (s *Series) Require(column, model string) error {
	if _, ok := s.Columns[column]; ok {
		return nil
	}
	return &MissingColumn{Column: column, model: model, series: s}
}

// MissingColumn is the error of Require.
type MissingColumn struct {
	Column string
	model  string
	series *Series
}

func (e *MissingColumn) Error() string {
	return fmt.Sprintf("model %s needs the column %q, which %s lacks: it has %s; "+
		"if the column has another name, say so under columns",
		e.model, e.Column, e.series.Pair, strings.Join(slices.Sorted(maps.Keys(e.series.Columns)), ", "))
}

// Panel is every series of a spec, in the order first read.
type Panel []*Series

// Find returns the series of exactly that name, or nil.
func (p Panel) Find(pair string) *Series {
	for _, s := range p {
		if s.Pair == pair {
			return s
		}
	}
	return nil
}

// Require is Find for a pair that must be there.
func (p Panel) Require(pair string) (*Series, error) {
	if s := p.Find(pair); s != nil {
		return s, nil
	}
	return nil, fmt.Errorf("the data has no pair %q; %s", pair, fault.Suggest(pair, p.Pairs()))
}

// Pairs returns the names of the series.
func (p Panel) Pairs() []string { return lists.Map(p, func(s *Series) string { return s.Pair }) }
