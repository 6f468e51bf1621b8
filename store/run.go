package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"

	"github.com/volgrid/volgrid/internal/fault"
)

// Run reads a run folder. It takes no lock and is safe for concurrent use. Its
// scans see the files that were there at the first of them.
type Run struct {
	folder   folder
	manifest Manifest
	stamp    stamp // at Open
	catalogs [originTables]func() (*catalog, error)
}

// catalog says where each visible cell of a table is.
type catalog struct {
	parts   []*part
	damaged []*damageError
	places  map[string]cellLocation
}

// Open opens the run folder dir.
func Open(dir string) (*Run, error) {
	f := folder(dir)
	if info, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return nil, fault.At(dir, 0, "there is no such run folder")
	} else if err == nil && !info.IsDir() {
		return nil, fault.At(dir, 0, "is a file, not a run folder")
	}
	stamp := f.stamp() // first, so that it is never newer than what is read
	manifest, err := f.readManifest()
	if lost(err) && !f.hasState() {
		return nil, fault.At(dir, 0, "is not a run folder: it has no %s of volgrid", manifestFile)
	} else if err != nil {
		return nil, withRemedy(err)
	}
	r := &Run{folder: f, manifest: manifest, stamp: stamp}
	for t := range originTables {
		r.catalogs[t] = sync.OnceValues(func() (*catalog, error) {
			parts, damaged, err := listParts(t, f.join(t.String()), partSuffix)
			return &catalog{parts: parts, damaged: damaged, places: locateCells(parts)}, err
		})
	}
	return r, nil
}

func withRemedy(err error) error {
	if lost(err) {
		return fmt.Errorf("%w; run the spec again to restore it", err)
	}
	return err
}

// Dir returns the path that was opened.
func (r *Run) Dir() string { return string(r.folder) }

// Manifest returns manifest.json as it was when the folder was opened.
func (r *Run) Manifest() Manifest { return r.manifest }

// Cells reads cells.parquet. The rows of a Done cell can be scanned.
func (r *Run) Cells() ([]Cell, error) {
	cells, err := loadCells(r.folder.join(cellsFile))
	return cells, withRemedy(err)
}

// Daily reads the series that the run was given: date, pair and their columns.
func (r *Run) Daily() ([]Column, error) {
	columns, err := loadColumns(r.folder.join(dailyFile))
	return columns, withRemedy(err)
}

// Metrics reads metrics.parquet. Before a run has finished there is none, and
// the error wraps fs.ErrNotExist.
func (r *Run) Metrics() ([]Metric, error) {
	metrics, _, err := loadRecords(r.folder.join(metricsFile), metricBindings())
	return metrics, withRemedy(err)
}

// Tests reads tests.parquet. If there is none, the error wraps fs.ErrNotExist.
func (r *Run) Tests() ([]Test, error) {
	tests, _, err := loadRecords(r.folder.join(testsFile), testBindings())
	return tests, err
}

// WriteMetrics replaces metrics.parquet, as WriteDerived does.
func (r *Run) WriteMetrics(metrics []Metric) error {
	const batch = 1 << 13 // so that a large sweep's rows are not in memory twice
	return r.WriteDerivedBatches(metricsFile, func(write func([]Column) error) (err error) {
		for from := 0; err == nil && (from == 0 || from < len(metrics)); from += batch {
			err = write(recordColumns(metricBindings(), metrics[from:min(from+batch, len(metrics))]))
		}
		return err
	})
}

// WriteTests replaces tests.parquet, as WriteDerived does.
func (r *Run) WriteTests(tests []Test) error {
	return r.WriteDerived(testsFile, recordColumns(testBindings(), tests))
}

// ScanForecasts calls visit once with all the rows of each cell named, in the
// order in which they are stored. Columns outside which are nil. The memory is
// reused after visit returns. A cell that is not done is an error.
func (r *Run) ScanForecasts(
	cells []string, which ForecastColumns, visit func(cell string, rows *Forecasts) error,
) error {
	return r.scan(forecastTable, cells, which,
		func(e *entry, rows Rows) error { return visit(e.Cell, &rows.Forecasts) })
}

// ScanCoefficients is like ScanForecasts, but skips cells without coefficients.
// A cell's Terms are those that it ever used, in order of first use.
func (r *Run) ScanCoefficients(cells []string, visit func(cell string, rows *Coefficients) error) error {
	return r.scan(coefficientTable, cells, 0,
		func(e *entry, rows Rows) error { return visit(e.Cell, &rows.Coefficients) })
}

// ScanDiagnostics is like ScanForecasts, but skips cells without diagnostics.
func (r *Run) ScanDiagnostics(cells []string, visit func(cell string, rows *Diagnostics) error) error {
	return r.scan(diagnosticTable, cells, 0,
		func(e *entry, rows Rows) error { return visit(e.Cell, &rows.Diagnostics) })
}

func (r *Run) scan(t originTable, cells []string, which ForecastColumns, visit func(*entry, Rows) error) (err error) {
	var visitErr error
	defer func() {
		if err == nil || visitErr != nil {
			return
		}
		// A run that is starting moves its files before it changes the stamp.
		if errors.Is(err, fs.ErrNotExist) && r.folder.busy() || r.folder.stamp() != r.stamp {
			err = fmt.Errorf("%s: %w; try again", r.folder, ErrChanged)
		}
	}()
	forecasts, err := r.catalogs[forecastTable]()
	if err != nil {
		return err
	}
	table, err := r.catalogs[t]()
	if err != nil {
		return err
	}
	wanted, needed := make(map[*entry]bool, len(cells)), map[*part]bool{}
	for _, cell := range cells {
		known, ok := forecasts.places[cell]
		if !ok {
			return r.missing(forecastTable, forecasts, cell)
		}
		if at, ok := table.places[cell]; ok {
			wanted[at.entry], needed[at.part] = true, true
		} else if known.entry.Rows[t] > 0 {
			return r.missing(t, table, cell)
		}
	}
	var buffer Rows
	for _, p := range table.parts {
		if !needed[p] {
			continue
		}
		isWanted := func(e *entry) bool { return wanted[e] }
		err := p.scan(isWanted, which, func() *Rows { return &buffer }, func(e *entry, rows Rows) error {
			visitErr = visit(e, rows)
			return visitErr
		})
		if visitErr != nil {
			return visitErr
		} else if err != nil {
			return withRemedy(err)
		}
	}
	return nil
}

func (r *Run) missing(t originTable, c *catalog, cell string) error {
	if len(c.damaged) > 0 {
		return withRemedy(c.damaged[0])
	}
	return fmt.Errorf("%s has no rows of cell %s; run the spec again to compute them", r.folder.join(t.String()), cell)
}

// cellLocation is where a cell's rows of one table are.
type cellLocation struct {
	part  *part
	entry *entry
}

// locateCells finds each cell in the first of the parts that has it.
func locateCells(parts []*part) map[string]cellLocation {
	places := map[string]cellLocation{}
	for _, p := range parts {
		for e := range p.entries() {
			if _, seen := places[e.Cell]; !seen {
				places[e.Cell] = cellLocation{p, e}
			}
		}
	}
	return places
}
