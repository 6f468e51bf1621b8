package insample

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/estimate"
	"github.com/volgrid/volgrid/internal/table"
)

// TableOptions says what tables for people show.
type TableOptions struct {
	Errors []ErrorKind // in order; the last gives the stars
	All    bool        // coefficients for every variant of a swept model
}

// mostVariants of one model are set side by side. More make it a sweep.
const mostVariants = 4

// Tables returns, for each pair and horizon, a list of the fits if a model is
// swept, the models side by side, and their distributions and tests.
func (r *Results) Tables(layout TableOptions) []*table.Table {
	var tables []*table.Table
	for _, g := range r.Groups {
		fitted := g.fitted()
		shown := representatives(fitted)
		if len(shown) < len(fitted) {
			list := g.list(fitted, shown)
			if tables = append(tables, list); layout.All {
				shown = fitted
			} else {
				list.Notes = append(list.Notes,
					"Of a swept model, only that variant's coefficients follow; --all shows every variant's.")
			}
		}
		parts := splitByKind(shown)
		for i, entries := range parts {
			t := g.estimates(entries, layout.Errors)
			if len(parts) > 1 {
				t.Title += fmt.Sprintf(" (%d of %d)", i+1, len(parts))
			}
			tables = append(tables, t)
		}
		for _, e := range shown {
			if len(e.Fits[0].LagTests) > 0 {
				tables = append(tables, g.lagTable(e))
			}
			if e.mainFit().Mixture != nil {
				tables = append(tables, g.mixtureTable(e))
			}
		}
		tests := []*table.Table{
			g.restrictionsTable(shown, layout.Errors), g.calibrationTable(shown), g.comparisonTable(),
		}
		tables = append(tables, slices.DeleteFunc(tests, func(t *table.Table) bool { return len(t.Rows) == 0 })...)
	}
	return tables
}

// representatives keeps, of each swept model, the variant of least QLIKE.
func representatives(entries []*Entry) []*Entry {
	variants, best := map[string]int{}, map[string]*Entry{}
	for _, e := range entries {
		name := e.Axes.Model
		variants[name]++
		if old := best[name]; old == nil || e.qlike() < old.qlike()*(1-1e-9) {
			best[name] = e
		}
	}
	return slices.DeleteFunc(slices.Clone(entries), func(e *Entry) bool {
		return variants[e.Axes.Model] > mostVariants && best[e.Axes.Model] != e
	})
}

func (e *Entry) qlike() float64 {
	if loss := e.mainFit().QLIKE; !math.IsNaN(loss) {
		return loss
	}
	return math.Inf(1)
}

// mainFit returns the fit that the model forecasts with.
func (e *Entry) mainFit() *Fit { return e.Fits[e.main] }

func (g *Group) title(what string) string {
	title := fmt.Sprintf("%s, horizon %d: %s", g.Pair, g.Horizon, what)
	if g.Simulated {
		title += " on simulated data"
	}
	return title
}

// list has a row for each entry.
func (g *Group) list(entries, shown []*Entry) *table.Table {
	t := &table.Table{Title: g.title("in-sample fit"), Header: []string{"model"}}
	figures := slices.DeleteFunc(slices.Clone(mainStatistics), func(f statistic) bool {
		return !slices.ContainsFunc(entries, func(e *Entry) bool { return !math.IsNaN(f.of(e.mainFit())) })
	})
	for _, f := range figures {
		t.Header = append(t.Header, f.title)
	}
	swept := map[string]bool{}
	for _, e := range entries {
		swept[e.Axes.Model] = swept[e.Axes.Model] || !slices.Contains(shown, e)
	}
	for _, e := range entries {
		row := []table.Value{table.String(e.Label)}
		if swept[e.Axes.Model] && slices.Contains(shown, e) {
			row[0] = row[0].Marked(" *")
		}
		for _, f := range figures {
			row = append(row, f.value(e.mainFit()))
		}
		t.Add(row...)
	}
	t.Notes = append(g.notes(entries), "* The model's least QLIKE.")
	return t
}

// notes says what keeps the entries' figures from being compared.
func (g *Group) notes(entries []*Entry) (notes []string) {
	var caveats []string
	models := map[string][]string{} // by caveat
	for _, e := range entries {
		for _, f := range e.Fits {
			for _, caveat := range f.Notes {
				caveats = appendNew(caveats, caveat)
				models[caveat] = appendNew(models[caveat], e.Axes.Model)
			}
		}
	}
	for _, caveat := range caveats {
		notes = append(notes, strings.Join(models[caveat], ", ")+": "+caveat+".")
	}
	start := entries[0].Fits[0].First
	if slices.ContainsFunc(g.fitted(), func(e *Entry) bool { return e.Fits[0].First != start }) {
		notes = append(notes,
			"The models start on different days, so their figures do not compare; --same-rows aligns them.")
	}
	return notes
}

func (g *Group) lagTable(e *Entry) *table.Table {
	f := e.Fits[0]
	t := &table.Table{
		Title: g.title("lag tests of " + e.Label), Header: []string{"term", "slope", "t", "p", "Holm p"},
		Notes: []string{fmt.Sprintf(
			"t is the adaptive lasso's slope over its standard error in the full least-squares model, and 0 for a "+
				"term not listed. Holm's correction is over the lags beyond %d.", harLags)},
	}
	for _, test := range f.LagTests {
		t.Add(table.String(test.Term), significant(f.coefficient(test.Term).Value), table.Fixed(test.T, 2),
			table.PValue(test.PValue), table.PValue(test.Holm))
	}
	return t
}

func (g *Group) mixtureTable(e *Entry) *table.Table {
	t := &table.Table{
		Title:  g.title("residuals of " + e.Label),
		Header: []string{"component", "weight", "location", "scale", "shape"},
		Notes: []string{"A component is location plus scale times a standard variable. Its shape is the t's " +
			"degrees of freedom, the lognormal's sigma or the Weibull's shape."},
	}
	for i, c := range e.mainFit().Mixture.Components {
		if c.Weight > 0 {
			t.Add(table.String(estimate.Components[i]), table.Fixed(c.Weight, 3), significant(c.Location),
				significant(c.Scale), significant(c.Shape))
		}
	}
	return t
}
