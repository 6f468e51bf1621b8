package grid

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/store"
)

// Tables are the results of a grid in memory, as a run folder would have them.
type Tables struct {
	Cells   []store.Cell
	Rows    []store.Rows   // by cell: its forecasts, coefficients and diagnostics; empty if it failed
	Metrics []store.Metric // none for a shard, whose benchmarks may be in another
}

// Compute is Run without a folder: it touches no file, and keeps every row in memory. A cell
// that fails is recorded and is no error.
func (g *Grid) Compute(ctx context.Context, options Options) (*Tables, error) {
	options = options.withDefaults()
	m := &memory{grid: g, open: map[int][]*store.Rows{}, position: make(map[string]int, len(g.cells))}
	m.tables = Tables{Cells: g.Cells(), Rows: make([]store.Rows, len(g.cells))}
	for i := range g.cells {
		m.position[g.cells[i].Cell] = i
	}
	if err := newPool(g, m, options.Progress).run(ctx, options.Workers); err != nil {
		return nil, err
	}
	warnOfUnconverged(m.tables.Cells, options)
	tables := m.tables
	if g.manifest.Shard == nil {
		var err error
		if tables.Metrics, err = compare.Metrics(ctx, memoryRun{m}, options.Workers); err != nil {
			return nil, err
		}
	}
	return &tables, nil
}

// memory is the sink that fills Tables.
type memory struct {
	grid     *Grid
	position map[string]int

	mu     sync.Mutex
	tables Tables
	open   map[int][]*store.Rows // by cell, then block; nil until it has come
}

func (m *memory) Cells() []store.Cell { return m.grid.Cells() }

func (m *memory) Begin(cell int, origins []int) (missing []int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.open[cell] = make([]*store.Rows, len(origins))
	for block := range origins {
		missing = append(missing, block)
	}
	return missing
}

func (m *memory) Add(cell int, block store.Block) error {
	rows := new(store.Rows)
	appendRows(rows, block.Rows)
	m.mu.Lock()
	defer m.mu.Unlock()
	c, blocks := &m.tables.Cells[cell], m.open[cell]
	c.Seconds += block.Seconds
	if blocks[block.Number] = rows; slices.Contains(blocks, nil) {
		return nil
	}
	delete(m.open, cell)
	for _, rows := range blocks {
		appendRows(&m.tables.Rows[cell], rows)
	}
	f := &m.tables.Rows[cell].Forecasts
	c.Status = store.Done
	c.Origins = len(f.Origin)
	c.Filtered = lists.Count(f.Filtered, true)
	c.Unconverged = lists.Count(f.Converged, false)
	if block.Penalties > 1 {
		c.SmallestPenalty = lists.Count(f.PenaltyIndex, int32(block.Penalties-1))
	}
	return nil
}

func (m *memory) Fail(cell int, message string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.open, cell)
	c := &m.tables.Cells[cell]
	c.Status = store.Failed
	c.Message = message
	c.Seconds = 0
}

// appendRows copies a later block of the same cell, which names its terms and diagnostics alike.
func appendRows(to, block *store.Rows) {
	f := &to.Forecasts
	c := &to.Coefficients
	d := &to.Diagnostics
	f.Origin = append(f.Origin, block.Forecasts.Origin...)
	f.TargetEnd = append(f.TargetEnd, block.Forecasts.TargetEnd...)
	f.Forecast = append(f.Forecast, block.Forecasts.Forecast...)
	f.Realized = append(f.Realized, block.Forecasts.Realized...)
	f.Raw = append(f.Raw, block.Forecasts.Raw...)
	f.Filtered = append(f.Filtered, block.Forecasts.Filtered...)
	f.Penalty = append(f.Penalty, block.Forecasts.Penalty...)
	f.PenaltyIndex = append(f.PenaltyIndex, block.Forecasts.PenaltyIndex...)
	f.Active = append(f.Active, block.Forecasts.Active...)
	f.KKT = append(f.KKT, block.Forecasts.KKT...)
	f.Converged = append(f.Converged, block.Forecasts.Converged...)

	c.Terms = append(c.Terms[:0], block.Coefficients.Terms...)
	c.Origin = append(c.Origin, block.Coefficients.Origin...)
	c.Term = append(c.Term, block.Coefficients.Term...)
	c.Value = append(c.Value, block.Coefficients.Value...)
	c.Standardized = append(c.Standardized, block.Coefficients.Standardized...)
	c.TStat = append(c.TStat, block.Coefficients.TStat...)

	d.Names = append(d.Names[:0], block.Diagnostics.Names...)
	d.Origin = append(d.Origin, block.Diagnostics.Origin...)
	d.Name = append(d.Name, block.Diagnostics.Name...)
	d.Value = append(d.Value, block.Diagnostics.Value...)
}

// memoryRun is the compare.Source of finished Tables.
type memoryRun struct{ *memory }

func (r memoryRun) Manifest() store.Manifest       { return r.grid.manifest }
func (r memoryRun) Cells() ([]store.Cell, error)   { return slices.Clone(r.tables.Cells), nil }
func (r memoryRun) Daily() ([]store.Column, error) { return r.grid.panel.Table(), nil }

func (r memoryRun) ScanForecasts(cells []string, _ store.ForecastColumns,
	visit func(string, *store.Forecasts) error,
) error {
	for _, cell := range cells {
		i, known := r.position[cell]
		if !known || r.tables.Cells[i].Status != store.Done {
			return fmt.Errorf("there are no rows of cell %s", cell)
		}
		if err := visit(cell, &r.tables.Rows[i].Forecasts); err != nil {
			return err
		}
	}
	return nil
}
