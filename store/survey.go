package store

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/wholefile"
)

// bundle is the parts that share a number: every table's rows of the same cells.
// Each part is visible, set aside, or still a draft.
type bundle struct {
	folder folder
	number int
	parts  [originTables]*part
	flawed bool // a row group was found damaged
}

// survey is all the work that a folder holds.
type survey struct {
	bundles    []*bundle      // the visible ones first, each kind from the newest
	unreadable []*damageError // files that are no part
	journals   []string
	blocks     []*block
	failures   map[string]string
	lastNumber int
}

// survey reads only indexes. Journals come first, so that work is not missed
// when a run publishes it meanwhile.
func (f folder) survey() (*survey, error) {
	s := &survey{failures: map[string]string{}}
	drafts, err := s.readJournals(f)
	if err != nil {
		return nil, err
	}
	byNumber := map[int]*bundle{}
	add := func(number int, p *part) bool {
		if byNumber[number] == nil {
			byNumber[number] = &bundle{folder: f, number: number}
		}
		slot := &byNumber[number].parts[p.table]
		*slot = cmp.Or(*slot, p)
		s.lastNumber = max(s.lastNumber, number)
		return *slot == p
	}
	for t := range originTables {
		for _, where := range [][2]string{{t.String(), partSuffix}, {stateDir, "." + t.String()}} {
			parts, damaged, err := listParts(t, f.join(where[0]), where[1])
			if err != nil {
				return nil, err
			}
			s.unreadable = append(s.unreadable, damaged...)
			for _, p := range parts {
				number := numberOf(p.path)
				named := p.path == f.visiblePath(t, number) || p.path == f.asidePath(t, number)
				if len(p.Groups) > 0 && (!named || !add(number, p)) {
					s.unreadable = append(s.unreadable, &damageError{p.path, "it was copied or renamed"})
				}
			}
		}
	}
	for p, number := range drafts {
		add(number, p)
	}
	s.bundles = slices.SortedFunc(maps.Values(byNumber), func(a, b *bundle) int {
		return cmp.Or(cmp.Compare(lists.OneIf(b.visible()), lists.OneIf(a.visible())), cmp.Compare(b.number, a.number))
	})
	return s, nil
}

// readJournals returns the drafts that hold checkpointed cells, with their numbers.
func (s *survey) readJournals(f folder) (drafts map[*part]int, err error) {
	if s.journals, err = f.filesEnding(stateDir, journalSuffix); err != nil {
		return nil, err
	}
	drafts = map[*part]int{}
	for _, path := range s.journals {
		s.lastNumber = max(s.lastNumber, numberOf(path))
		var parts [originTables]*part
		err := readJournal(path, func(c checkpoint) {
			s.blocks = append(s.blocks, c.Blocks...)
			maps.Copy(s.failures, c.Failures)
			for _, g := range c.Groups {
				if parts[g.Table] == nil {
					parts[g.Table] = &part{table: g.Table, path: f.join(stateDir, filepath.Base(g.Draft)),
						draft: true, index: &index{Fields: g.Table.fields()}}
					drafts[parts[g.Table]] = numberOf(path)
				}
				parts[g.Table].Groups = append(parts[g.Table].Groups, g.Group)
			}
		})
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return drafts, nil
}

// present returns the bundle's parts, forecasts first.
func (b *bundle) present() []*part {
	return slices.DeleteFunc(slices.Clone(b.parts[:]), func(p *part) bool { return p == nil })
}

func (b *bundle) allAt(path func(originTable, int) string) bool {
	return !slices.ContainsFunc(b.present(), func(p *part) bool { return p.path != path(p.table, b.number) })
}

func (b *bundle) visible() bool { return b.allAt(b.folder.visiblePath) }
func (b *bundle) aside() bool   { return b.allAt(b.folder.asidePath) }

func (b *bundle) size() (bytes int64) {
	for _, p := range b.present() {
		bytes += p.size
	}
	return bytes
}

// cells returns the cells that have all their rows here. The bundle is sound if
// it is sealed, and holds nothing else.
func (b *bundle) cells() (whole []*entry, sound bool) {
	sound = !b.flawed
	tables := map[string]int{}
	for _, p := range b.present() {
		sound = sound && !p.draft
		for e := range p.entries() {
			tables[e.Cell]++
		}
	}
	if forecasts := b.parts[forecastTable]; forecasts != nil {
		for e := range forecasts.entries() {
			needed := 0
			for _, rows := range e.Rows {
				needed += min(rows, 1)
			}
			if tables[e.Cell] == needed {
				whole = append(whole, e)
			}
		}
	}
	return whole, sound && len(whole) == len(tables)
}

// verify checks every byte, forgets what is damaged, and names the files at fault.
// It does not name drafts, which a crash may leave in any state.
func (b *bundle) verify(ctx context.Context) (damaged []*damageError, err error) {
	for _, p := range b.present() {
		damage, err := p.verify(ctx)
		if errors.Is(err, fs.ErrNotExist) {
			b.parts[p.table], b.flawed = nil, true
		} else if err != nil {
			return nil, err
		} else if damage != nil {
			if b.flawed = true; !p.draft {
				damaged = append(damaged, damage)
			}
		}
	}
	return damaged, nil
}

// moveAside hides forecasts first, and moveIntoView shows them last, so that a
// cell in view has its other rows in view too.
func (b *bundle) moveAside() error { return b.move(b.present(), b.folder.asidePath) }

func (b *bundle) moveIntoView() error {
	parts := b.present()
	slices.Reverse(parts)
	return b.move(parts, b.folder.visiblePath)
}

func (b *bundle) move(parts []*part, path func(originTable, int) string) error {
	for _, p := range parts {
		if to := path(p.table, b.number); !p.draft && p.path != to {
			if err := disk.Rename(p.path, to); err != nil {
				return wholefile.Error(to, err)
			}
			p.path = to
		}
	}
	return nil
}

func (b *bundle) remove() error {
	for _, p := range b.present() {
		if err := disk.Remove(p.path); err != nil {
			return err
		}
	}
	return nil
}
