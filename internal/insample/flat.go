package insample

import (
	"iter"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/estimate"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/table"
)

// Flat returns everything as one table for programs: a row for each coefficient
// and each statistic of every fit.
func (r *Results) Flat() *table.Table {
	t := &table.Table{Header: []string{
		"pair", "horizon", "model", "kappa", "rule", "label", "fit", "kind", "name", "value",
		"standardized", "se_classical", "se_white", "se_newey_west", "lag_t", "lag_p", "lag_p_holm",
	}}
	figures := allStatistics()
	for _, g := range r.Groups {
		for _, e := range g.Entries {
			for _, f := range e.Fits {
				add := func(kind, name string, numbers ...float64) {
					row := []table.Value{table.String(g.Pair), table.Int(g.Horizon), table.String(e.Axes.Model),
						table.Exact(e.Axes.Kappa)}
					row = append(row, table.Strings(e.Axes.Rule, e.Label, f.Method, kind, name)...)
					for _, x := range numbers {
						row = append(row, table.Exact(x))
					}
					t.Add(row...)
				}
				for _, c := range f.Coefficients {
					numbers := append([]float64{c.Value, c.Standardized}, c.Errors[:]...)
					i := slices.IndexFunc(f.LagTests, func(test LagTest) bool { return test.Term == c.Name })
					if i >= 0 {
						numbers = append(numbers, f.LagTests[i].T, f.LagTests[i].PValue, f.LagTests[i].Holm)
					}
					add("coefficient", c.Name, numbers...)
				}
				for _, figure := range figures {
					if x := figure.of(f); !math.IsNaN(x) {
						add("statistic", figure.name, x)
					}
				}
				for name, x := range g.details(e, f) {
					if !math.IsNaN(x) {
						add("statistic", name, x)
					}
				}
			}
		}
	}
	return t
}

// details yields, by their names in CSV, the figures of a fit that people get in tables of their own.
func (g *Group) details(e *Entry, f *Fit) iter.Seq2[string, float64] {
	return func(yield func(string, float64) bool) {
		more := true
		add := func(name string, x float64) { more = more && yield(name, x) }
		if f.Mixture != nil {
			for i, c := range f.Mixture.Components {
				name := estimate.Components[i]
				if add(linear.MixtureWeightPrefix+name, c.Weight); c.Weight > 0 {
					add("location_"+name, c.Location)
					add("scale_"+name, c.Scale)
					add("shape_"+name, c.Shape)
				}
			}
		}
		if r := f.Restrictions; r != nil {
			add("har_restrictions", float64(r.Count))
			for kind, name := range [...]string{Classical: "classical", White: "white", NeweyWest: "newey_west"} {
				add("har_wald_"+name, r.Statistics[kind])
				add("har_wald_"+name+"_p", r.PValue(ErrorKind(kind)))
			}
		}
		if c := f.Calibration; c != nil {
			add("mz_intercept", c.Intercept)
			add("mz_intercept_se", c.InterceptError)
			add("mz_slope", c.Slope)
			add("mz_slope_se", c.SlopeError)
			add("mz_r2", c.R2)
			add("mz_wald", c.Statistic)
			add("mz_p", c.PValue)
		}
		for _, c := range g.Comparisons {
			if against := " against " + c.Against.Label; c.Model == e && f == e.mainFit() {
				add("dm_mse"+against, c.MSE.Statistic)
				add("dm_mse_p"+against, c.MSE.PValue)
				add("dm_qlike"+against, c.QLIKE.Statistic)
				add("dm_qlike_p"+against, c.QLIKE.PValue)
			}
		}
	}
}
