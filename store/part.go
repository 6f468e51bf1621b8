package store

import (
	"context"
	"errors"
	"io/fs"
	"iter"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// entry is what a part's index says of a cell.
type entry struct {
	Cell    string   `json:"cell"`
	Pair    string   `json:"pair"`
	Model   string   `json:"model"`
	Kappa   *float64 `json:"kappa,omitempty"`
	Horizon int      `json:"horizon"`
	Window  int      `json:"window,omitempty"`
	Rule    string   `json:"rule"`

	// Rows counts the cell's rows in every table, so that a lost file is noticed.
	Rows            [originTables]int `json:"rows"`
	Kernel          string            `json:"kernel,omitempty"`
	Seconds         float64           `json:"seconds"`
	Filtered        int               `json:"filtered,omitempty"`
	Unconverged     int               `json:"unconverged,omitempty"`
	SmallestPenalty int               `json:"smallest_penalty,omitempty"`
	Lineage         *Lineage          `json:"lineage,omitempty"` // only among the forecasts
}

func entryOf(a Axes) entry {
	e := entry{Cell: a.Cell, Pair: a.Pair, Model: a.Model, Horizon: a.Horizon, Window: a.Window, Rule: a.Rule}
	if kappa := a.Kappa; !math.IsNaN(kappa) {
		e.Kappa = &kappa
	}
	return e
}

func (e *entry) kappa() float64 {
	if e.Kappa == nil {
		return math.NaN()
	}
	return *e.Kappa
}

// finish marks a cell as done.
func (e *entry) finish(c *Cell) {
	c.Status, c.Message = Done, ""
	c.Origins, c.Seconds = e.Rows[forecastTable], e.Seconds
	c.Filtered = e.Filtered
	c.Unconverged = e.Unconverged
	c.SmallestPenalty = e.SmallestPenalty
}

// part is a file of an originTable. It holds whole cells.
type part struct {
	table originTable
	path  string
	size  int64
	draft bool // never sealed: its index comes from a journal
	*index
}

func openPart(t originTable, path string) (*part, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer closeRead(f)
	x, size, err := readIndex(f)
	if err != nil {
		return nil, err
	}
	if !slices.Equal(x.Fields, t.fields()) {
		return nil, &damageError{path, "it is not a file of " + t.String()}
	}
	return &part{table: t, path: path, size: size, index: x}, nil
}

// listParts opens the files of a folder that have the suffix and are not hidden.
func listParts(t originTable, dir, suffix string) (parts []*part, damaged []*damageError, err error) {
	files, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, nil, err
	}
	for _, file := range files {
		if file.IsDir() || strings.HasPrefix(file.Name(), ".") || !strings.HasSuffix(file.Name(), suffix) {
			continue
		}
		p, err := openPart(t, filepath.Join(dir, file.Name()))
		if damage, ok := errors.AsType[*damageError](err); ok {
			damaged = append(damaged, damage)
		} else if err == nil {
			parts = append(parts, p)
		} else if !errors.Is(err, fs.ErrNotExist) { // a run that is starting may have moved it
			return nil, nil, err
		}
	}
	return parts, damaged, nil
}

func (p *part) entries() iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		for _, g := range p.Groups {
			for i := range g.Cells {
				if !yield(&g.Cells[i]) {
					return
				}
			}
		}
	}
}

func (g *rowGroup) holds(wanted func(*entry) bool) bool {
	for i := range g.Cells {
		if wanted(&g.Cells[i]) {
			return true
		}
	}
	return false
}

// verify checks every byte, and forgets the row groups that are damaged.
func (p *part) verify(ctx context.Context) (*damageError, error) {
	f, err := os.Open(p.path)
	if err != nil {
		return nil, err
	}
	defer closeRead(f)
	var buffer []byte
	var found *damageError
	var sound []rowGroup
groups:
	for _, g := range p.Groups {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, s := range g.Chunks {
			buffer, err = s.read(f, buffer)
			if damage, ok := errors.AsType[*damageError](err); ok {
				found = damage
				continue groups
			} else if err != nil {
				return nil, err
			}
		}
		sound = append(sound, g)
	}
	p.Groups = sound
	return found, nil
}

// decode reads one row group of the part, whose file is now at path.
func (p *part) decode(path string, g *rowGroup) (*Rows, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer closeRead(f)
	r := groupReaders.Get().(*groupReader)
	defer groupReaders.Put(r)
	r.start(f)
	r.group = g
	rows := new(Rows)
	p.table.decode(r, AllColumns, rows)
	return rows, r.err
}

// scan visits the wanted cells. Their rows are in the memory that buffer returns
// for each row group.
func (p *part) scan(
	wanted func(*entry) bool, which ForecastColumns, buffer func() *Rows, visit func(*entry, Rows) error,
) error {
	f, err := os.Open(p.path)
	if err != nil {
		return err
	}
	defer closeRead(f)
	r := groupReaders.Get().(*groupReader)
	defer groupReaders.Put(r)
	r.start(f)
	for i := range p.Groups {
		if r.group = &p.Groups[i]; !r.group.holds(wanted) {
			continue
		}
		decoded := buffer()
		if p.table.decode(r, which, decoded); r.err != nil {
			return r.err
		}
		from := 0
		for j := range r.group.Cells {
			e := &r.group.Cells[j]
			to := from + e.Rows[p.table]
			if wanted(e) {
				if err := visit(e, p.table.cut(decoded, from, to)); err != nil {
					return err
				}
			}
			from = to
		}
	}
	return nil
}
