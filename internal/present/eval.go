// Package present words and lays out what package compare computes, as text, CSV, Markdown and LaTeX.
package present

import (
	"context"
	"io"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/store"
)

// Evaluation says what `volgrid eval` computes and prints.
type Evaluation struct {
	compare.Request
	Matrix bool // add Diebold-Mariano tests of all against all
	Format table.Format
	Top    int               // the best cells of each table; 0 is all
	Alpha  float64           // the level at which the confidence set is marked
	Warn   func(note string) // gets the notes that CSV has no place for
}

// printer writes the findings of each sample as they come.
type printer interface {
	sample(ctx context.Context, findings []*compare.Findings) error
	finish() error
}

// Write prints the tables, and returns the rows of tests.parquet.
func (e Evaluation) Write(ctx context.Context, w io.Writer, study *compare.Study) ([]store.Test, error) {
	var p printer = &tablePrinter{Evaluation: e, w: w, study: study, made: map[compare.Test]bool{}}
	if e.Format == table.CSV {
		p = &csvPrinter{Evaluation: e, w: w, study: study}
	}
	tests, err := study.Evaluate(ctx, e.Request, func(f []*compare.Findings) error { return p.sample(ctx, f) })
	if err != nil {
		return nil, err
	}
	return tests, p.finish()
}
