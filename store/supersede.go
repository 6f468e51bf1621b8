package store

import (
	"context"
	"slices"
)

// DropSuperseded deletes the cells set aside that have a newer version in view: see Lineage. So a
// folder whose data grows each day holds one copy of its results. Call it after Finish.
//
// A version that is over a tenth longer than the newer one stays, since data is cut that much
// only for an experiment or by mistake.
func (w *Writer) DropSuperseded(ctx context.Context) error {
	if aside, err := w.folder.filesEnding(stateDir, "."+forecastTable.String()); len(aside) == 0 {
		return err
	}
	own, err := w.folder.survey()
	if err != nil {
		return err
	}
	origins := map[string]int{} // by lineage
	for _, s := range []*survey{w.outer, own} {
		for _, b := range s.bundles {
			if cells, _ := b.cells(); b.visible() {
				for _, e := range cells {
					if e.Lineage != nil {
						origins[e.Lineage.ID] = e.Rows[forecastTable]
					}
				}
			}
		}
	}
	superseded := func(e *entry) bool {
		return e.Lineage != nil && 10*e.Rows[forecastTable] <= 11*origins[e.Lineage.ID]
	}

	r := reconciler{folder: w.folder, lastNumber: max(own.lastNumber, w.current.number)}
	var mixed []selection
	for _, b := range own.bundles {
		cells, _ := b.cells()
		if !b.aside() || !slices.ContainsFunc(cells, superseded) {
			continue
		}
		r.toRemove = append(r.toRemove, b)
		if len(slices.DeleteFunc(cells, superseded)) == 0 {
			continue
		}
		if _, err := b.verify(ctx); err != nil {
			return err
		}
		cells, _ = b.cells()
		mixed = append(mixed, selection{bundle: b, unwanted: slices.DeleteFunc(cells, superseded)})
	}
	if err := r.copy(ctx, mixed, func(s selection) []*entry { return s.unwanted }); err != nil {
		r.abandon()
		return err
	}
	return r.swap()
}
