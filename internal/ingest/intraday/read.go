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
	l, rows, err := findColumns(records, s)
	if err != nil {
		return err
	}
	l.findTimeDigits(rows)
	if err := l.findMark(rows, delimiter, s.Decimal); err != nil {
		return err
	}
	if err := l.findOrder(table, rows, s.DateOrder); err != nil {
		return err
	}
	if l.vendor == "" && histDataName.MatchString(filepath.Base(source.Path)) { // saved again by a spreadsheet
		l.format = histData
	}
	pair := pairOfPath(source.Path)
	if l.header != nil && currencyPair.MatchString(strings.ToUpper(l.header[l.bid])) {
		pair = pairName{pairOfCell(l.header[l.bid]), true}
	}
	out.begin(source.Path, l.format, l.kind, pair)
	for _, record := range records {
		if record.Line < l.firstLine && (l.header == nil || !l.isHeader(record.Cells)) {
			out.remarks++
		}
	}
	return table.read(l, out)
}
