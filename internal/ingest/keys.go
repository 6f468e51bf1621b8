package ingest

import (
	"fmt"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/ingest/intraday"
)

// Key documents one key of a data entry. In columns.NAME, NAME is any word.
type Key = intraday.Key

// The values of unit.
const (
	variance   = "variance"
	volatility = "volatility"
)

// overnightKey is for daily prices as well as for bars and ticks.
const overnightKey = "overnight"

// Keys returns every key of a data entry.
func Keys() []Key {
	keys := []Key{
		{Name: "path", Type: "text", List: true,
			Doc: "A file, a folder or a glob, relative to the spec or to --data-dir."},
	}
	keys = append(keys, TableKeys()...)
	keys = append(keys, intraday.Keys()...)
	return append(keys,
		Key{Name: "simulate.pairs", Type: "integer", Default: "3", Doc: "How many pairs to simulate: SIM1, SIM2, ..."},
		Key{Name: "simulate.days", Type: "integer", Default: "3000", Doc: "How many trading days to simulate."},
		Key{Name: "simulate.seed", Type: "integer", Default: "1", Doc: "The seed of the simulation."},
	)
}

// TableKeys returns the keys that say how to read a daily table.
func TableKeys() []Key {
	return []Key{
		{Name: "pair", Type: "text",
			Doc: "The name of a single series, or the one pair to take from a table of several."},
		{Name: "from", Type: "date", Doc: "The first trading day kept."},
		{Name: "to", Type: "date", Doc: "The last trading day kept."},
		{Name: "nonpositive", Type: "text", Default: "keep", Choices: []string{"keep", "drop"},
			Doc: "What to do with days whose variance is zero or negative."},
		{Name: "outliers", Type: "text", Default: "warn", Choices: []string{"warn", "keep", "drop-low"},
			Doc: "What to do with variances below 1/100 or above 300 times the median of the 22 days before."},
		{Name: "unit", Type: "text", Default: variance, Choices: []string{variance, volatility},
			Doc: "What the values are. Volatilities are squared."},
		{Name: "range", Type: "text", Default: garmanKlass, Choices: []string{garmanKlass, parkinson, rogersSatchell},
			Doc: "The estimator of the variance from daily open, high, low and close."},
		{Name: columnsKey, Type: "text",
			Doc: "The header of the file's column that holds NAME, such as rv: rv5."},
		{Name: "date_order", Type: "text", Choices: []string{"dmy", "mdy", "ymd"},
			Doc: "How to read dates such as 01/02/2024, where the file does not settle it."},
		{Name: "decimal", Type: "text", Choices: []string{"point", "comma"},
			Doc: "The decimal mark, where the file does not settle it."},
		{Name: "duplicates", Type: "text", Default: "error", Choices: []string{"error", "first", "last"},
			Doc: "Which of two different rows for one pair and date to keep."},
		{Name: "sheet", Type: "text", Doc: "The sheet of a workbook that holds several tables."},
	}
}

// FlagKeys returns the keys that are flags of a command which reads daily tables.
func FlagKeys() []Key {
	return append(TableKeys(), Key{Name: overnightKey, Type: "boolean",
		Doc: "Add the squared gap from the last close to the variance from daily prices."})
}

func findKey(name string) (Key, bool) {
	for _, key := range Keys() {
		if key.Name == name {
			return key, true
		}
	}
	return Key{}, false
}

func unknownKey(name string) error {
	var names []string
	for _, key := range Keys() {
		names = append(names, key.Name)
	}
	return fmt.Errorf("unknown data key %q; %s", name, fault.Suggest(name, names))
}
