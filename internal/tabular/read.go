// Package tabular is the one reader of tables: daily measures, bars and ticks, and outside forecasts.
// It knows folders, archives, compression, encodings, delimited text, workbooks, Parquet and Arrow,
// and nothing of what a column means.
//
// Expand and List turn paths into files. Read then gives whole tables, in memory. For a table too
// large for that, File.Each gives a Source, which streams.
package tabular

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/fault"
)

// The limits of a table in memory.
const (
	maxBytes   = 512 << 20 // of text, when unpacked
	maxLines   = 10_000_000
	maxCells   = 50_000_000
	maxColumns = 100_000
)

var (
	errTooLarge = fmt.Errorf("the table is larger than %d MiB when unpacked, the limit; split it by pair",
		maxBytes>>20)
	errTooManyCells = fmt.Errorf("the table has more than %d cells or %d columns, the limits; split it by pair",
		maxCells, maxColumns)
)

// Options settle what a file leaves open.
type Options struct {
	Sheet     string
	DateOrder string // dmy, mdy or ymd
	Decimal   string // point or comma
	// Keyless says that the user has no way to set those three. Every sheet with a table is then read.
	Keyless bool

	// DateHeader and Known help to tell the header from titles. Both are optional.
	DateHeader string
	Known      func(header string) bool
}

// Read returns the tables of the files in order, and the files that it read. It passes over what
// lies beside the data in a folder or an archive.
func Read(ctx context.Context, files []File, options Options, workers int) ([]*Table, []File, error) {
	first := files[0]
	files = slices.DeleteFunc(slices.Clone(files), func(f File) bool { return f.Found && !mayHoldData(f.Path) })
	tables := make([][]*Table, len(files))
	failures := make([]error, len(files))
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	for i := 0; i < len(files) && running.Err() == nil; i++ {
		group.Go(func() error {
			tables[i], failures[i] = files[i].tables(running, options)
			if errors.Is(failures[i], context.Canceled) {
				failures[i] = nil
			}
			return failures[i]
		})
	}
	_ = group.Wait() // failures has each error, in the order of the files
	if err := cmp.Or(ctx.Err(), cmp.Or(failures...)); err != nil {
		return nil, nil, err
	}
	all := slices.Concat(tables...)
	if len(all) == 0 && first.Found {
		return nil, nil, fault.At(filepath.Dir(first.Path), 0, "there is no data file in it")
	}
	return all, files, nil
}

func mayHoldData(path string) bool {
	return HasDataExtension(path) && !IsOneOf(strings.ToLower(Stem(path)), "readme license notes")
}

func (f File) tables(ctx context.Context, options Options) ([]*Table, error) {
	var tables []*Table
	err := f.Each(func(s Source) error {
		if s.Found && !mayHoldData(s.Path) {
			return nil
		}
		read, err := s.tables(options)
		tables = append(tables, read...)
		switch {
		case s.Found && errors.Is(err, ErrNoDates) && strings.EqualFold(filepath.Ext(s.Path), ".txt"):
			return nil
		case err != nil && !fault.Is(err):
			return readError(s.Path, err)
		}
		return cmp.Or(err, ctx.Err())
	})
	switch {
	case err == nil && len(tables) == 0 && !f.Found:
		return nil, fault.At(f.Path, 0, "the archive holds no table")
	case len(tables) == 1:
		tables[0].Name = cmp.Or(PartitionPair(f.Path), Stem(f.Path))
	}
	return tables, err
}

func (s Source) tables(options Options) ([]*Table, error) {
	blank := Table{Path: s.Path, Name: cmp.Or(PartitionPair(s.Path), Stem(s.Path)), options: options}
	switch s.Format {
	case Workbook:
		return s.sheets(blank)
	case Columnar:
		columns, err := columnar.Read(s.content, s.content.Size())
		head, _ := s.readAll(int64(len("PAR1"))) // it was read before
		blank.setTyped(columns, head == "PAR1")
		return []*Table{&blank}, err
	}
	if s.content != nil && s.content.Size() > maxBytes {
		return nil, errTooLarge
	}
	content, err := s.readAll(maxBytes + 1)
	if len(content) > maxBytes {
		return nil, errTooLarge
	}
	if err = cmp.Or(err, refuseForeign(content)); err == nil {
		err = blank.setText(content)
	}
	if err != nil {
		return nil, err
	}
	return []*Table{&blank}, nil
}

func (s Source) sheets(blank Table) ([]*Table, error) {
	book, err := openWorkbook(s.archive, blank.options)
	if err != nil {
		return nil, err
	}
	sheets, err := book.chooseSheets()
	if err != nil {
		return nil, err
	}
	var tables []*Table
	for _, sheet := range sheets {
		t := blank
		t.Format = "workbook sheet " + sheet.name
		t.plainPoints = true
		g, err := book.grid(sheet, sheetRows)
		if err == nil {
			err = t.setGrid(g)
		}
		if err != nil {
			return nil, err
		}
		tables = append(tables, &t)
	}
	return tables, nil
}
