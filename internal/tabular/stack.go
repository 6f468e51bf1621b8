package tabular

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// The names that Spark, Hive, Dask, Arrow and DuckDB give to the pieces of one table. Some are plain
// enough to count only within a partition.
var (
	pieceName       = regexp.MustCompile(`^(part[-.]\d.*|0\d{5}_\d(_copy_\d+)?|[0-9a-f-]{32,}.*)$`)
	partitionedName = regexp.MustCompile(`^((data|part|chunk)[-_.]?\d*|\d|0{7}\d)$`)
)

// datasetOf returns the folder of the table of which a file is a piece, or "" if it stands alone, and
// the table's name.
func datasetOf(path string) (folder, name string) {
	folder = filepath.Dir(path)
	for strings.Contains(filepath.Base(folder), "=") {
		folder = filepath.Dir(folder)
	}
	partitioned := folder != filepath.Dir(path)
	switch stem := Stem(path); {
	case pieceName.MatchString(stem), partitioned && partitionedName.MatchString(stem):
		absolute, _ := filepath.Abs(folder) // without it, the name is a dot
		return folder, Stem(absolute)
	case partitioned:
		return folder, stem
	}
	return "", ""
}

// DatasetName returns the name of the table of which a file is a nameless piece, or "".
func DatasetName(path string) string {
	if _, name := datasetOf(path); name != Stem(path) {
		return name
	}
	return ""
}

// partitionDate returns the day that the folders above a file give: date=2024-01-31, or
// year=2024/month=1/day=31.
func partitionDate(path string) (Partition, bool) {
	values := map[string]string{}
	for _, partition := range slices.Backward(Partitions(path)) {
		if text.IsDate(partition.Value) {
			return partition, true
		}
		values[strings.ToLower(partition.Key)] = partition.Value
	}
	date := values["year"] + "-" + values["month"] + "-" + values["day"]
	return Partition{"date", date}, text.IsDate(date)
}

// addPartitionDate gives rows without a date that of their folder.
func (t *Table) addPartitionDate(g *grid) {
	date, ok := partitionDate(t.Path)
	if !ok || g.keyColumn(text.IsDate) >= 0 || slices.ContainsFunc(g.rows[0].Cells, t.options.namesDate) {
		return
	}
	for i, row := range g.rows {
		cell := date.Value
		if i == 0 && !slices.ContainsFunc(row.Cells, IsFraction) {
			cell = date.Key
		}
		g.rows[i].Cells = append([]string{cell}, row.Cells...)
	}
}

func constant(name, value string, rows int) columnar.Column {
	return columnar.Column{Name: name, Kind: columnar.Text, Texts: slices.Repeat([]string{value}, rows)}
}

// stack joins the pieces of each table that have the same header, in the order of their first pieces.
// A partition becomes a column if it varies or the options know it, unless it is part of the date.
func stack(pieces []*Table) ([]*Table, error) {
	var keys []string
	byKey := map[string][]*Table{}
	for _, piece := range pieces {
		folder, _ := datasetOf(piece.Path)
		key := fmt.Sprintf("%q %q %q", folder, piece.Name, piece.Headers())
		if byKey[key] == nil {
			keys = append(keys, key)
		}
		byKey[key] = append(byKey[key], piece)
	}
	var tables []*Table
	for _, key := range keys {
		pieces := byKey[key]
		whole := *pieces[0]
		whole.Columns = make([]columnar.Column, len(whole.Columns))
		whole.lines, whole.Notes, whole.Warnings = nil, nil, nil
		whole.skipped = nil
		for _, piece := range pieces {
			piece.noteSkipped()
			whole.pieces = append(whole.pieces, pieceStart{piece.Path, len(whole.lines)})
			whole.lines = append(whole.lines, piece.numbering()...)
			whole.Notes = append(whole.Notes, piece.Notes...)
			whole.Warnings = append(whole.Warnings, piece.Warnings...)
			if !fits(len(whole.lines), piece.Columns) {
				return nil, piece.errorAt(0, "with the pieces before it, %w", errTooManyCells)
			}
		}
		for j := range whole.Columns {
			whole.Columns[j] = concat(pieces[0].Columns[j].Name, len(pieces), func(i int) *columnar.Column {
				return &pieces[i].Columns[j]
			})
		}
		for _, partition := range Partitions(pieces[0].Path) {
			whole.addPartition(partition.Key, pieces)
		}
		if len(pieces) > 1 {
			whole.Path = fmt.Sprintf("%s and %d more", whole.Path, len(pieces)-1)
		}
		tables = append(tables, &whole)
	}
	return tables, nil
}

func (t *Table) addPartition(key string, pieces []*Table) {
	column := concat(key, len(pieces), func(i int) *columnar.Column {
		value := ""
		for _, partition := range Partitions(pieces[i].Path) {
			if partition.Key == key {
				value = partition.Value
			}
		}
		return new(constant(key, value, pieces[i].Rows()))
	})
	varies := slices.ContainsFunc(column.Texts, func(value string) bool { return value != column.Texts[0] })
	isKnown := t.options.Known != nil && t.options.Known(key)
	isNew := !slices.ContainsFunc(t.Headers(), func(name string) bool { return strings.EqualFold(name, key) })
	if (varies || isKnown) && isNew && !HoldsDates(&column) &&
		!IsOneOf(strings.ToLower(key), "year quarter month week day") {
		t.Columns = append(t.Columns, column)
	}
}

// concat joins n columns end to end: as text, if they are of different kinds.
func concat(name string, n int, column func(i int) *columnar.Column) columnar.Column {
	parts := make([]*columnar.Column, n)
	for i := range parts {
		parts[i] = column(i)
	}
	joined := columnar.Column{Name: name, Kind: parts[0].Kind, Zone: parts[0].Zone}
	if slices.ContainsFunc(parts, func(c *columnar.Column) bool { return c.Kind != joined.Kind }) {
		joined.Kind = columnar.Text
		for _, part := range parts {
			for row := range part.Len() {
				joined.Texts = append(joined.Texts, CellText(part, row))
			}
		}
		return joined
	}
	var floats, ints, texts int
	for _, part := range parts {
		floats += len(part.Floats)
		ints += len(part.Ints)
		texts += len(part.Texts)
	}
	joined.Floats = slices.Grow(joined.Floats, floats)
	joined.Ints = slices.Grow(joined.Ints, ints)
	joined.Texts = slices.Grow(joined.Texts, texts)
	for _, part := range parts {
		columnar.Append(&joined, part)
	}
	joined.Name, joined.Zone = name, parts[0].Zone
	return joined
}
