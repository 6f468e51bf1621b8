// Package ingest turns the data entries of a spec into daily series: it reads
// daily tables, has bars and ticks measured, and simulates.
package ingest

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/ingest/intraday"
	"github.com/volgrid/volgrid/internal/ingest/simulate"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/store"
)

const (
	maxSimulatedPairs = 10_000
	maxSimulatedDays  = 100_000
	maxSimulatedRows  = 20_000_000
)

// Source is one entry of a spec's data list. Fill it with Set, then Check it.
type Source struct {
	File string // the spec, for messages
	Line int

	paths       []string
	pair        string
	columns     map[string]string // our name, in lower case, to the file's header
	from, to    *store.Date
	nonpositive string
	outliers    string
	unit        string
	estimator   string // the key range
	duplicates  string
	dateOrder   string
	decimal     string
	sheet       string
	simulation  *simulate.Options
	measuring   intraday.Settings

	given map[string][]string // every key that was set, as typed
}

// Set gives a key its value. A list is one call per item. The error says what
// is wrong but not where: the caller knows the line.
func (s *Source) Set(key, text string) error {
	if err := s.set(key, text); err != nil {
		return err
	}
	if s.given == nil {
		s.given = map[string][]string{}
	}
	s.given[key] = append(s.given[key], text)
	return nil
}

func (s *Source) set(key, text string) (err error) {
	if name, ok := strings.CutPrefix(key, "columns."); ok {
		return s.setColumn(name, text)
	}
	if key == "simulate" || strings.HasPrefix(key, "simulate.") {
		return s.setSimulation(key, text)
	}
	known, ok := findKey(key)
	switch {
	case key == "columns":
		return errors.New("columns takes a mapping, such as {pair: symbol, rv: rv5}")
	case !ok:
		return unknownKey(key)
	case !known.List && len(s.given[key]) > 0:
		return fmt.Errorf("%s takes one value", key)
	case strings.TrimSpace(text) == "":
		return fmt.Errorf("%s is empty", key)
	case len(known.Words) > 0 && !slices.Contains(known.Words, strings.ToLower(text)):
		return fmt.Errorf("%s cannot be %q; %s", key, text, fault.Suggest(text, known.Words))
	}
	switch key {
	case "path":
		s.paths = append(s.paths, text)
	case "pair":
		s.pair = text
	case "from", "to":
		bound, err := tabular.ParseBound(text)
		switch {
		case err != nil:
			return fmt.Errorf("%s %w", key, err)
		case key == "from":
			s.from = bound
		default:
			s.to = bound
		}
	case "nonpositive":
		s.nonpositive = strings.ToLower(text)
	case "outliers":
		s.outliers = strings.ToLower(text)
	case "unit":
		s.unit = strings.ToLower(text)
	case "range":
		s.estimator = strings.ToLower(text)
	case "duplicates":
		s.duplicates = strings.ToLower(text)
	case "date_order":
		s.dateOrder = strings.ToLower(text)
	case "decimal":
		s.decimal = strings.ToLower(text)
	case "sheet":
		s.sheet = text
	default:
		err = s.measuring.Set(key, text)
	}
	return err
}

func (s *Source) setColumn(name, header string) error {
	name = strings.ToLower(strings.TrimSpace(name))
	if name == "" || strings.TrimSpace(header) == "" {
		return errors.New("columns maps a name to a header of the file, such as {rv: rv5}")
	}
	if _, ok := s.columns[name]; ok {
		return fmt.Errorf("columns names %s twice", name)
	}
	if s.columns == nil {
		s.columns = map[string]string{}
	}
	s.columns[name] = header
	return nil
}

func (s *Source) setSimulation(key, text string) (err error) {
	if s.simulation == nil {
		s.simulation = &simulate.Options{Pairs: 3, Days: 3000, Seed: 1}
	}
	if len(s.given[key]) > 0 {
		return fmt.Errorf("%s takes one value", key)
	}
	switch key {
	case "simulate":
		if text != "" && !strings.EqualFold(text, "true") {
			return errors.New("simulate takes a mapping, such as {pairs: 3, days: 3000, seed: 1}")
		}
	case "simulate.pairs":
		s.simulation.Pairs, err = parseCount(key, text, maxSimulatedPairs)
	case "simulate.days":
		s.simulation.Days, err = parseCount(key, text, maxSimulatedDays)
	case "simulate.seed":
		if s.simulation.Seed, err = strconv.ParseUint(text, 10, 64); err != nil {
			return fmt.Errorf("%s must be a whole number from 0, not %q", key, text)
		}
	default:
		return unknownKey(key)
	}
	return err
}

// SimulatedPairs returns how many series the entry simulates and keeps, which is 0 for files.
func (s *Source) SimulatedPairs() int {
	switch {
	case s.simulation == nil:
		return 0
	case s.pair != "":
		return 1
	}
	return s.simulation.Pairs
}

func parseCount(key, text string, most int) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > most {
		return 0, fmt.Errorf("%s must be a whole number from 1 to %d, not %q", key, most, text)
	}
	return n, nil
}

// Check reports keys that are missing or do not go together. It opens no file.
func (s *Source) Check() error {
	switch {
	case s.simulation == nil && len(s.paths) == 0:
		return s.errorf("a data entry needs path or simulate")
	case s.from != nil && s.to != nil && *s.from > *s.to:
		return s.errorf("from (%s) is after to (%s)", s.from, s.to)
	case s.simulation == nil:
		if err := s.measuring.Check(); err != nil {
			return s.errorf("%w", err)
		}
		return nil
	case s.simulation.Pairs*s.simulation.Days > maxSimulatedRows:
		return s.errorf("simulate asks for %d pairs x %d days; the limit is %d in all",
			s.simulation.Pairs, s.simulation.Days, maxSimulatedRows)
	}
	for _, key := range slices.Sorted(maps.Keys(s.given)) {
		if !strings.HasPrefix(key, "simulate") && key != "from" && key != "to" && key != "pair" {
			return s.errorf("%s does not go with simulate; give each file a data entry of its own", key)
		}
	}
	return nil
}

func (s *Source) errorf(format string, args ...any) error {
	return fault.At(s.File, s.Line, format, args...)
}

// MarshalJSON writes the entry as a spec would spell it, with the defaults of
// a simulation filled in.
func (s Source) MarshalJSON() ([]byte, error) {
	entry := map[string]any{}
	for _, key := range slices.Sorted(maps.Keys(s.given)) {
		var value any = s.given[key]
		if len(s.given[key]) == 1 {
			value = s.given[key][0]
		}
		outer, inner, nested := strings.Cut(key, ".")
		if !nested || outer != "simulate" && s.given[outer] != nil { // as trading_day: fx beside trading_day.holidays
			entry[key] = value
			continue
		}
		group, ok := entry[outer].(map[string]any)
		if !ok {
			group = map[string]any{}
			entry[outer] = group
		}
		group[inner] = value
	}
	if s.simulation != nil {
		entry["simulate"] = s.simulation
	}
	return json.Marshal(entry)
}
