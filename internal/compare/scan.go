package compare

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// Source is a run: a *store.Run, rows in memory, or several of those. Its methods are those of store.Run.
type Source interface {
	Manifest() store.Manifest
	Cells() ([]store.Cell, error)
	Daily() ([]store.Column, error)
	// ScanForecasts is called from several goroutines.
	ScanForecasts(cells []string, which store.ForecastColumns,
		visit func(cell string, rows *store.Forecasts) error) error
}

// The columns that make a Frame, and those that place a forecast on it.
const (
	frameColumns    = store.OriginColumn | store.TargetEndColumn | store.RealizedColumn
	forecastColumns = store.OriginColumn | store.ForecastColumn
)

// scanCells hands each item the stored rows of its cell, from several
// goroutines. Each of them calls newVisitor once, so that it can keep buffers.
func scanCells[T any](ctx context.Context, run Source, items []T, id func(T) string,
	which store.ForecastColumns, workers int, newVisitor func() func(T, *store.Forecasts),
) error {
	itemsOf, ids := make(map[string][]T, len(items)), make([]string, len(items))
	for i, item := range items {
		ids[i] = id(item)
		itemsOf[ids[i]] = append(itemsOf[ids[i]], item)
	}

	batches, err := inStoredOrder(run, ids, workers)
	if err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	for range min(workers, len(batches)) {
		group.Go(func() error {
			visit := newVisitor()
			for batch := range batches {
				err := run.ScanForecasts(batch, which, func(cell string, rows *store.Forecasts) error {
					for _, item := range itemsOf[cell] {
						visit(item, rows)
					}
					return ctx.Err()
				})
				if err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

// inStoredOrder cuts cells into runs of neighbours on disk. Neighbours are
// decoded together, so batches in any other order would each decode most of the table.
func inStoredOrder(run Source, cells []string, workers int) (<-chan []string, error) {
	const batchesPerWorker, leastCells = 4, 32
	stored := make([]string, 0, len(cells))
	err := run.ScanForecasts(cells, 0, func(cell string, _ *store.Forecasts) error {
		stored = append(stored, cell)
		return nil
	})
	count := min(batchesPerWorker*workers, (len(stored)+leastCells-1)/leastCells)
	batches := make(chan []string, count)
	for i := range count {
		batches <- stored[i*len(stored)/count : (i+1)*len(stored)/count]
	}
	close(batches)
	return batches, err
}

// withAdded is a run with some more cells, whose rows are in memory.
type withAdded struct {
	Source
	added map[string]*store.Forecasts
}

func (w withAdded) ScanForecasts(
	cells []string, which store.ForecastColumns, visit func(string, *store.Forecasts) error,
) error {
	var stored []string
	for _, cell := range cells {
		if rows := w.added[cell]; rows == nil {
			stored = append(stored, cell)
		} else if err := visit(cell, rows); err != nil {
			return err
		}
	}
	return w.Source.ScanForecasts(stored, which, visit)
}

func panelOf(run Source) (series.Panel, error) {
	daily, err := run.Daily()
	if err != nil {
		return nil, err
	}
	return series.FromTable(daily)
}
