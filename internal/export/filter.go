package export

import (
	"slices"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/risk"
	"github.com/volgrid/volgrid/store"
)

// filter keeps the rows of the study's cells, within a period.
type filter struct {
	period       *compare.Period
	cells, pairs map[string]bool // nil keeps all
	// dropsChoice leaves out the risk of the real-time choice, which was made among other cells than those kept.
	dropsChoice bool
}

func newFilter(study *compare.Study, r Request) *filter {
	f := &filter{period: r.Period}
	f.dropsChoice = r.Table == "risk" && slices.ContainsFunc(r.Options.Where, func(c compare.Condition) bool {
		return c.Key != "pair" && c.Key != "horizon"
	})
	if len(r.Options.Where) > 0 {
		f.cells, f.pairs = map[string]bool{}, map[string]bool{}
		for _, c := range study.Cells {
			f.cells[c.Cell] = true
			f.pairs[c.Pair] = true
		}
	}
	return f
}

// apply goes by a table's cells, or by its pairs if it has none.
func (f *filter) apply(batch []store.Column) []store.Column {
	if f.cells == nil && f.period == nil {
		return batch
	}
	column := func(names ...string) *store.Column {
		for _, name := range names {
			if at := slices.IndexFunc(batch, func(c store.Column) bool { return c.Name == name }); at >= 0 {
				return &batch[at]
			}
		}
		return nil
	}
	names := column("cell", "pair")
	dates := column("origin", "date")
	models := column("model")
	kept := f.cells
	if names.Name == "pair" {
		kept = f.pairs
	}
	var rows []int
	for row, name := range names.Texts {
		if f.dropsChoice && models.Texts[row] == risk.ChoiceName {
			continue
		}
		if (kept == nil || kept[name]) && (f.period == nil || f.period.Has(store.Date(dates.Ints[row]))) {
			rows = append(rows, row)
		}
	}
	filtered := slices.Clone(batch)
	for i := range filtered {
		c := &filtered[i]
		c.Floats, c.Ints = at(c.Floats, rows), at(c.Ints, rows)
		c.Texts, c.Nulls = at(c.Texts, rows), at(c.Nulls, rows)
	}
	return filtered
}

// at returns some rows of values, and nil if a column does not use that slice.
func at[T any](values []T, rows []int) (kept []T) {
	for i := 0; i < len(rows) && len(values) > 0; i++ {
		kept = append(kept, values[rows[i]])
	}
	return kept
}
