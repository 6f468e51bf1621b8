package intraday

import (
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// source is a table of any file type.
type source interface {
	// sample returns the first records, a header included.
	sample() ([]text.Record, text.Delimiter, error)
	eachCell(l *layout, column int, visit func(string) error) error
	read(l *layout, out *collector) error
}

func (p part) source(s *Settings) source {
	switch p.wrapper {
	case columnar:
		return columnarFile(p.path)
	case workbook:
		return &delimited{path: p.path, open: func() (io.ReadCloser, error) { return openWorkbook(p.path, s.Sheet) }}
	}
	return &delimited{path: p.path, open: p.open}
}

// readPart passes the rows of a table to out. It returns false for one that
// is empty, or that was only found beside the data and is not data itself.
func readPart(p part, s *Settings, out *collector) (read bool, err error) {
	if isBi5(p.path) {
		err = readBi5(p, s, out)
	} else {
		err = readTable(p, s, out)
	}
	if err == nil {
		err = out.finish()
	}
	foreign := errors.Is(err, errNotPrices) || errors.Is(err, errNotText)
	switch {
	case errors.Is(err, errNoRows), foreign && p.found && !hasDataExtension(p.path):
		return false, nil
	case err != nil && out.err == nil && !fault.Is(err):
		return false, readError(p.path, err)
	}
	return err == nil, err
}

func hasDataExtension(path string) bool {
	return extensions.MatchString(path) && !strings.EqualFold(filepath.Ext(path), ".txt")
}

func readTable(p part, s *Settings, out *collector) error {
	table := p.source(s)
	records, delimiter, err := table.sample()
	if err != nil {
		return err
	}
	l, rows, err := findLayout(records, s)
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
	if l.vendor == "" && histDataName.MatchString(filepath.Base(p.path)) { // saved again by a spreadsheet
		l.format = histData
	}
	pair := pairOfPath(p.path)
	if l.header != nil && currencyPair.MatchString(strings.ToUpper(l.header[l.bid])) {
		pair = pairName{pairOfCell(l.header[l.bid]), true}
	}
	out.begin(p.path, l.format, l.kind, pair)
	for _, record := range records {
		if record.Line < l.firstLine && (l.header == nil || !l.isHeader(record.Cells)) {
			out.remarks++
		}
	}
	return table.read(l, out)
}
