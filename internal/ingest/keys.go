package ingest

import (
	"fmt"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/ingest/intraday"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/setting"
)

// The values of unit.
const (
	variance   = "variance"
	volatility = "volatility"
)

// overnightKey is for daily prices as well as for bars and ticks.
const overnightKey = "overnight"

// Keys returns every key of a data entry. In columns.NAME, NAME is any word.
func Keys() []setting.Setting {
	keys := []setting.Setting{
		{Name: "path", Type: setting.Name, List: true,
			Doc: "A file, a folder or a glob, relative to the spec or to --data-dir."},
	}
	keys = append(keys, TableKeys()...)
	keys = append(keys, intraday.Keys()...)
	return append(keys,
		setting.Setting{Name: "simulate.pairs", Type: setting.Whole, Default: "3",
			Doc: "How many pairs to simulate: SIM1, SIM2, ..."},
		setting.Setting{Name: "simulate.days", Type: setting.Whole, Default: "3000",
			Doc: "How many trading days to simulate."},
		setting.Setting{Name: "simulate.seed", Type: setting.Whole, Default: "1", Doc: "The seed of the simulation."},
	)
}

// TableKeys returns the keys that say how to read a daily table.
func TableKeys() []setting.Setting {
	return []setting.Setting{
		{Name: "pair", Type: setting.Name,
			Doc: "The name of a single series, or the one pair to take from a table of several."},
		{Name: "from", Type: setting.Date, Doc: "The first trading day kept."},
		{Name: "to", Type: setting.Date, Doc: "The last trading day kept."},
		{Name: "nonpositive", Type: setting.Word, Default: "keep", Words: []string{"keep", "drop"},
			Doc: "What to do with days whose variance is zero or negative."},
		{Name: "outliers", Type: setting.Word, Default: "warn", Words: []string{"warn", "keep", "drop-low"},
			Doc: "What to do with variances below 1/100 or above 300 times the median of the 22 days before."},
		{Name: "unit", Type: setting.Word, Default: variance, Words: []string{variance, volatility},
			Doc: "What the values are. Volatilities are squared."},
		{Name: "range", Type: setting.Word, Default: garmanKlass,
			Words: []string{garmanKlass, parkinson, rogersSatchell},
			Doc:   "The estimator of the variance from daily open, high, low and close."},
		{Name: columnsKey, Type: setting.Name,
			Doc: "The header of the file's column that holds NAME, such as rv: rv5."},
		{Name: "date_order", Type: setting.Word, Words: []string{"dmy", "mdy", "ymd"},
			Doc: "How to read dates such as 01/02/2024, where the file does not settle it."},
		{Name: "decimal", Type: setting.Word, Words: []string{"point", "comma"},
			Doc: "The decimal mark, where the file does not settle it."},
		{Name: "duplicates", Type: setting.Word, Default: "error", Words: []string{"error", "first", "last"},
			Doc: "Which of two different rows for one pair and date to keep."},
		{Name: "sheet", Type: setting.Name, Doc: "The sheet of a workbook that holds several tables."},
	}
}

// FlagKeys returns the keys that are flags of a command which reads daily tables.
func FlagKeys() []setting.Setting {
	return append(TableKeys(), setting.Setting{Name: overnightKey, Type: setting.Switch,
		Doc: "Add the squared gap from the last close to the variance from daily prices."})
}

func findKey(name string) (setting.Setting, bool) {
	for _, key := range Keys() {
		if key.Name == name {
			return key, true
		}
	}
	return setting.Setting{}, false
}

func unknownKey(name string) error {
	names := lists.Map(Keys(), func(key setting.Setting) string { return key.Name })
	return fmt.Errorf("unknown data key %q; %s", name, fault.Suggest(name, names))
}
