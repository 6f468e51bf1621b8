package tabular

import (
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// Lengthen replaces the columns by a copy of the rows for each group. A copy has the shared columns,
// the group's name under the header key, and each field as at gives it, which may be nil.
func (t *Table) Lengthen(shared []int, key string, groups, fields []string,
	at func(group, field string) *columnar.Column,
) error {
	rows, n := t.Rows(), len(groups)
	if rows*n > maxLines || rows*n*(len(shared)+1+len(fields)) > maxCells {
		return t.Errorf("%w", errTooManyCells)
	}
	var columns []columnar.Column
	for _, j := range shared {
		columns = append(columns, concat(t.Columns[j].Name, n, func(int) *columnar.Column { return &t.Columns[j] }))
	}
	columns = append(columns, concat(key, n, func(i int) *columnar.Column {
		return new(constant(key, groups[i], rows))
	}))
	for _, field := range fields {
		columns = append(columns, concat(field, n, func(i int) *columnar.Column {
			if c := at(groups[i], field); c != nil {
				return c
			}
			return &columnar.Column{Kind: columnar.Float, Floats: slices.Repeat([]float64{math.NaN()}, rows)}
		}))
	}
	t.skipped = slices.DeleteFunc(t.skipped, func(line int) bool { return slices.Contains(t.headLines, line) })
	t.lines = t.numbering()
	t.Columns = columns
	return nil
}

// setHeads keeps the rows around the header that may be further levels of it.
func (t *Table) setHeads(rows []text.Record, header int) {
	const levels = 3
	for i := max(header-levels+1, 0); i < min(header+levels, len(rows)); i++ {
		if cells := rows[i].Cells; i != header && len(cells) <= len(t.Columns) {
			t.Heads = append(t.Heads, append(slices.Clone(cells), make([]string, len(t.Columns)-len(cells))...))
			if i > header || len(filled(cells)) > 1 {
				t.headLines = append(t.headLines, rows[i].Line)
			}
		}
	}
}
