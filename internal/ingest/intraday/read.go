package intraday

import (
	"errors"
	"path/filepath"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// rowSource is a table of any file type.
type rowSource interface {
	// sample returns the first records, a header included.
	sample() ([]text.Record, text.Delimiter, error)
	eachCell(l *priceTable, column int, visit func(string) error) error
	read(l *priceTable, out *collector) error
}

func rowsOf(source tabular.Source, s *Settings) rowSource {
	if source.Format == tabular.Columnar {
		return typedRows{source}
	}
	return &delimited{Source: source, sheet: s.Sheet}
}

// auxiliaryFile is the error for a file that a vendor ships beside its prices. It is told only if there are none.
type auxiliaryFile struct{ error }

// readSource passes the rows of a table to out. It returns false for one that
// is empty, or that was only found beside the data and is not data itself.
func readSource(source tabular.Source, s *Settings, out *collector) (read bool, err error) {
	if isBi5(source.Path) {
		err = readBi5(source, s, out)
	} else {
		err = readTable(source, s, out)
	}
	if err == nil {
		err = out.finish()
	}
	foreign := errors.Is(err, errNotPrices) || errors.Is(err, tabular.ErrNotText)
	switch {
	case errors.Is(err, errNoRows), foreign && source.Found && !mustHoldData(source.Path):
		return false, nil
	case err != nil && out.err == nil && !fault.Is(err):
		return false, fault.At(source.Path, 0, "%w", fault.WithoutPath(err))
	}
	return err == nil, err
}

func mustHoldData(path string) bool {
	return tabular.HasDataExtension(path) && !strings.EqualFold(filepath.Ext(path), ".txt")
}

func readTable(source tabular.Source, s *Settings, out *collector) error {
	table := rowsOf(source, s)
	records, delimiter, err := table.sample()
	if err != nil {
		return err
	}
	l, err := lobsterTable(source.Path, records)
	if l == nil && err == nil {
		l, err = describe(source.Path, table, records, delimiter, s)
	}
	if err != nil {
		return err
	}
	out.begin(source.Path, l, l.reading())
	for _, record := range records {
		if record.Line < l.firstLine && l.instruments == nil && (l.header == nil || !l.isHeader(record.Cells)) {
			out.remarks++
		}
	}
	return table.read(l, out)
}

// describe works out all about a table from its first records, and from more where its dates need that.
func describe(path string, table rowSource, records []text.Record, delimiter text.Delimiter, s *Settings) (*priceTable,
	error) {
	l, first, err := findRows(path, records, s)
	if err == nil {
		err = l.findColumns(first, s)
	}
	if err != nil {
		return nil, err
	}
	if err := l.findMark(records, delimiter, s.Decimal); err != nil {
		return nil, err
	}
	if err := l.findOrder(table, first.rows, s.DateOrder); err != nil {
		return nil, err
	}
	if l.vendor == "" && histDataName.MatchString(filepath.Base(path)) { // saved again by a spreadsheet
		l.format = histData
	}
	return l, nil
}
