package store

import (
	"errors"
	"io/fs"
	"slices"
	"sync"
)

// A Lineage ties a cell to its versions on other states of the data, which have other ids.
type Lineage struct {
	// ID is the same for all versions.
	ID string `json:"id"`
	// Blocks has a hash for each block, of all that decides its forecasts. Versions whose
	// hashes start alike have the same rows in those blocks, but for TargetEnd and Realized.
	Blocks []uint64 `json:"blocks"`
}

// An Archive finds the earlier versions of cells in some run folders, in view or set aside, so
// that their rows need not be computed again. It is safe for concurrent use.
type Archive struct {
	versions map[string][]*version // by lineage

	mu     sync.Mutex
	recent [originTables][]decodedGroup
}

// A version is a finished cell, and where its rows are.
type version struct {
	*entry
	order int // among all versions, as stored
	rows  [originTables]rowRange
}

type rowRange struct {
	bundle   *bundle // nil if the table has no rows of the cell
	group    *rowGroup
	from, to int
}

type decodedGroup struct {
	group *rowGroup
	rows  func() (*Rows, error)
}

// OpenArchive reads the indexes of the folders dirs, which need not exist. It keeps the cells that
// the kernel computed, since another's rows would not match a fresh run's bit for bit.
func OpenArchive(kernel string, dirs ...string) (*Archive, error) {
	a := &Archive{versions: map[string][]*version{}}
	count := 0
	for _, dir := range dirs {
		s, err := folder(dir).survey()
		if err != nil {
			return nil, err
		}
		for _, b := range s.bundles {
			for _, v := range b.versions(kernel) {
				v.order = count
				count++
				a.versions[v.Lineage.ID] = append(a.versions[v.Lineage.ID], v)
			}
		}
	}
	return a, nil
}

func (b *bundle) versions(kernel string) (versions []*version) {
	byCell := map[string]*version{}
	cells, _ := b.cells()
	for _, e := range cells {
		if e.Lineage != nil && e.Kernel == kernel {
			byCell[e.Cell] = &version{entry: e}
			versions = append(versions, byCell[e.Cell])
		}
	}
	for _, p := range b.present() {
		for i := range p.Groups {
			from := 0
			for _, e := range p.Groups[i].Cells {
				to := from + e.Rows[p.table]
				if v := byCell[e.Cell]; v != nil {
					v.rows[p.table] = rowRange{bundle: b, group: &p.Groups[i], from: from, to: to}
				}
				from = to
			}
		}
	}
	return versions
}

// Len returns the number of lineages.
func (a *Archive) Len() int { return len(a.versions) }

// Order returns the place of a lineage among those stored, or -1. Reading cells in that order
// decodes each part of a file once.
func (a *Archive) Order(id string) int {
	if versions := a.versions[id]; len(versions) > 0 {
		return versions[0].order
	}
	return -1
}

// Shared returns how many of a cell's first blocks some earlier version has.
func (a *Archive) Shared(l *Lineage) int {
	_, blocks := a.closest(l)
	return blocks
}

func (a *Archive) closest(l *Lineage) (closest *version, blocks int) {
	for _, v := range a.versions[l.ID] {
		n := 0
		for n < min(len(l.Blocks), len(v.Lineage.Blocks)) && l.Blocks[n] == v.Lineage.Blocks[n] {
			n++
		}
		if n > blocks {
			closest, blocks = v, n
		}
	}
	return closest, blocks
}

// Blocks returns a cell's first blocks, which must be Shared, given the origins in each. The
// caller may change their TargetEnd and Realized until it gives them to a Writer, which takes them
// without a copy. It must not ask for a cell twice.
func (a *Archive) Blocks(l *Lineage, origins []int) ([]Block, error) {
	v, shared := a.closest(l)
	wanted := 0
	for _, n := range origins {
		wanted += n
	}
	if v == nil || len(origins) > shared || wanted > v.Rows[forecastTable] {
		return nil, errors.New("no earlier version of the cell has those blocks")
	}
	var rest Rows
	for t, at := range v.rows {
		if at.bundle == nil {
			continue
		}
		decoded, err := a.decode(originTable(t), at)()
		if err != nil {
			return nil, err
		}
		switch own := originTable(t).cut(decoded, at.from, at.to); originTable(t) {
		case forecastTable:
			rest.Forecasts = own.Forecasts
		case coefficientTable:
			rest.Coefficients = own.Coefficients
		default:
			rest.Diagnostics = own.Diagnostics
		}
	}
	blocks := make([]Block, len(origins))
	for i, n := range origins {
		seconds := v.Seconds * float64(n) / float64(v.Rows[forecastTable])
		blocks[i] = Block{Number: i, Rows: rest.take(n), Seconds: seconds, Lineage: l, handedOver: true}
	}
	return blocks, nil
}

// take removes the rows of the first n origins, and returns them.
func (r *Rows) take(n int) *Rows {
	if n == 0 {
		return new(Rows)
	}
	last := r.Forecasts.Origin[n-1]
	coefficients, _ := slices.BinarySearch(r.Coefficients.Origin, last+1)
	diagnostics, _ := slices.BinarySearch(r.Diagnostics.Origin, last+1)
	first := &Rows{
		Forecasts:    r.Forecasts.slice(0, n),
		Coefficients: r.Coefficients.slice(0, coefficients),
		Diagnostics:  r.Diagnostics.slice(0, diagnostics),
	}
	*r = Rows{
		Forecasts:    r.Forecasts.slice(n, len(r.Forecasts.Origin)),
		Coefficients: r.Coefficients.slice(coefficients, len(r.Coefficients.Origin)),
		Diagnostics:  r.Diagnostics.slice(diagnostics, len(r.Diagnostics.Origin)),
	}
	return first
}

// decode returns a way to get a row group. The last few are kept, since neighbours share them.
func (a *Archive) decode(t originTable, at rowRange) func() (*Rows, error) {
	const kept = 4
	a.mu.Lock()
	defer a.mu.Unlock()
	recent := a.recent[t]
	if i := slices.IndexFunc(recent, func(d decodedGroup) bool { return d.group == at.group }); i >= 0 {
		return recent[i].rows
	}
	rows := sync.OnceValues(func() (*Rows, error) {
		p := at.bundle.parts[t]
		rows, err := p.decode(p.path, at.group)
		if errors.Is(err, fs.ErrNotExist) { // a run in that folder may have set it aside
			return p.decode(at.bundle.folder.asidePath(t, at.bundle.number), at.group)
		}
		return rows, err
	})
	if len(recent) == kept {
		recent = slices.Delete(recent, 0, 1)
	}
	a.recent[t] = append(recent, decodedGroup{at.group, rows})
	return rows
}
