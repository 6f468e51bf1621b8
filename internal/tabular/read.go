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
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/fault"
)

var (
	errNoRows = errors.New("the table has a header but no rows")
	errEmpty  = errors.New("the file is empty")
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

// Read passes each table of the files to use, in parallel, and returns the results in order, and the
// files that it read. It passes over what lies beside the data in a folder or an archive. The pieces
// of a table that Spark or Hive wrote come as one table, after the others.
func Read[T any](ctx context.Context, files []File, options Options, workers int, use func(*Table) (T, error),
) ([]T, []File, error) {
	const bytesPerByte = 8 // of a packed file
	const smallFile = 64 << 10
	first := files[0]
	files = slices.DeleteFunc(slices.Clone(files), func(f File) bool { return f.Found && !mayHoldData(f.Path) })
	results, pieces := make([][]T, len(files)), make([][]*Table, len(files))
	read := func(i int) error {
		if files[i].Size > smallFile {
			defer limitHeap()()
		}
		tables, err := files[i].tables(ctx, options)
		for _, t := range tables {
			if folder, name := datasetOf(t.Path); folder != "" &&
				(len(files) > 1 || files[i].Found || len(tables) > 1 ||
					len(Partitions(t.Path)) > 0) {
				t.Name = cmp.Or(PartitionPair(t.Path), name)
				pieces[i] = append(pieces[i], t)
			} else if err == nil {
				var result T
				result, err = use(t)
				results[i] = append(results[i], result)
			}
		}
		return err
	}
	failures := make([]error, len(files))
	memory := semaphore.NewWeighted(maxBytes) // so that large files take turns
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	for i, file := range files {
		weight := min(bytesPerByte*file.Size, maxBytes)
		if running.Err() != nil || memory.Acquire(running, weight) != nil {
			break
		}
		group.Go(func() error {
			defer memory.Release(weight)
			failures[i] = read(i)
			return failures[i]
		})
	}
	_ = group.Wait() // failures has each error, in an order that timing cannot change
	if err := cmp.Or(ctx.Err(), cmp.Or(failures...)); err != nil {
		return nil, nil, err
	}
	all := slices.Concat(results...)
	defer limitHeap()()
	stacked, err := stack(slices.Concat(pieces...))
	for i := 0; i < len(stacked) && err == nil; i++ {
		var result T
		result, err = use(stacked[i])
		all = append(all, result)
	}
	if len(all) == 0 && err == nil {
		err = fault.At(filepath.Dir(first.Path), 0, "there is no data file in it")
	}
	return all, files, err
}

func mayHoldData(path string) bool {
	return pieceName.MatchString(filepath.Base(path)) && filepath.Ext(path) == "" ||
		HasDataExtension(path) && !IsOneOf(strings.ToLower(Stem(path)), "readme license notes")
}

func (f File) tables(ctx context.Context, options Options) ([]*Table, error) {
	var tables []*Table
	err := f.Each(func(s Source) error {
		if s.Found && !mayHoldData(s.Path) {
			return nil
		}
		read, err := s.tables(options)
		tables = append(tables, read...)
		switch folder, _ := datasetOf(s.Path); {
		case s.Found && folder != "" && (errors.Is(err, errEmpty) || errors.Is(err, errNoRows)):
			return nil
		case s.Found && errors.Is(err, ErrNoDates) && strings.EqualFold(filepath.Ext(s.Path), ".txt"):
			return nil
		case err != nil && !fault.Is(err):
			return readError(s.Path, err)
		}
		return cmp.Or(err, ctx.Err())
	})
	switch {
	case err != nil:
		return nil, err
	case len(tables) == 0 && !f.Found:
		return nil, fault.At(f.Path, 0, "the archive holds no table")
	case len(tables) == 1:
		tables[0].Name = cmp.Or(PartitionPair(f.Path), Stem(f.Path))
	}
	return tables, nil
}

func (s Source) tables(options Options) ([]*Table, error) {
	blank := Table{Path: s.Path, Name: cmp.Or(PartitionPair(s.Path), Stem(s.Path)), options: options}
	switch s.Format {
	case Workbook:
		return s.sheets(blank)
	case Columnar:
		columns, err := s.columns()
		if err != nil {
			return nil, err
		}
		head, _ := s.readAll(int64(len("PAR1"))) // it was read before
		blank.setTyped(columns, head == "PAR1")
		if blank.Rows() == 0 {
			return nil, errNoRows
		}
		return []*Table{&blank}, nil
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

// columns reads Parquet or Arrow, and stops as soon as that passes a limit.
func (s Source) columns() ([]columnar.Column, error) {
	var batches [][]columnar.Column
	rows, textBytes := 0, 0
	err := s.Scan(func(batch []columnar.Column) error {
		if len(batch) == 0 {
			return errNoRows
		}
		for _, c := range batch {
			for _, cell := range c.Texts {
				textBytes += len(cell)
			}
		}
		if rows += batch[0].Len(); !fits(rows, batch) {
			return errTooManyCells
		}
		if textBytes > maxBytes {
			return errTooLarge
		}
		batches = append(batches, batch)
		return nil
	})
	if err != nil {
		return nil, err
	}
	columns := make([]columnar.Column, len(batches[0]))
	for j := range columns {
		columns[j] = concat(batches[0][j].Name, len(batches), func(i int) *columnar.Column { return &batches[i][j] })
		for _, batch := range batches {
			batch[j] = columnar.Column{}
		}
	}
	return columns, nil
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
