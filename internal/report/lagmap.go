package report

import (
	"fmt"
	"slices"

	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/report/chart"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/store"
)

// addLagMaps shows which lags one history, or several pooled, selected when.
func addLagMaps(v *view, histories []*history) {
	of := "origins"
	if len(histories) > 1 {
		of = "origins and pairs"
	}
	selected := lagMap(histories, func(selectedLag) bool { return true })
	if selected == nil {
		v.note("No lag was selected at any origin.")
		return
	}
	v.add("selected", "Selected lags by date", "The share of "+of+" at which each lag has a non-zero slope. A long "+
		"streak is a lag that stays in the model.", selected)
	if !slices.ContainsFunc(histories, func(h *history) bool { return h.tested }) {
		return
	}
	v.add("significant", "Significant lags by date",
		"The share of "+of+" at which the adaptive lasso's slope is significant at 5%, against its least-squares "+
			"standard error.",
		lagMap(histories, func(p selectedLag) bool { return p.significant }))
	if slices.ContainsFunc(histories, func(h *history) bool { return h.testedByHolm }) {
		v.add("significant-holm", "Significant lags by date, under Holm's correction",
			"The share of "+of+" at which a lag is significant at 5%: up to lag 22 singly, and later ones after "+
				"Holm's correction for all of those.",
			lagMap(histories, func(p selectedLag) bool { return p.significantByHolm }))
	}
	if tests := lagTestTable(histories); tests != nil {
		v.Tables = append(v.Tables, tests)
	}
}

// A dateBins cuts a range of days into the columns of a map.
type dateBins struct {
	first         store.Date
	days, columns int
}

func (c dateBins) column(day store.Date) int { return min(int(day-c.first)/c.days, c.columns-1) }

// names spells the days of each column, up to the last.
func (c dateBins) names(last store.Date) (names []string) {
	for start := c.first; start <= last; start += store.Date(c.days) {
		names = append(names, start.String()+" to "+min(start+store.Date(c.days-1), last).String())
	}
	return names
}

// spans returns the columns that each origin stands for: those up to the next
// origin, unless a hole in the data comes between.
func (c dateBins) spans(origins []store.Date) [][2]int {
	const longWeekend = 5
	gaps := []store.Date{1}
	for i := 1; i < len(origins); i++ {
		gaps = append(gaps, origins[i]-origins[i-1])
	}
	slices.Sort(gaps)
	spans := make([][2]int, len(origins))
	for i, origin := range origins {
		until := origin
		if i+1 < len(origins) {
			until = min(origins[i+1]-1, origin+2*gaps[len(gaps)/2]+longWeekend)
		}
		spans[i] = [2]int{c.column(origin), c.column(until)}
	}
	return spans
}

// lagMap is nil if the histories have no lags.
func lagMap(histories []*history, counts func(selectedLag) bool) *chart.Chart {
	const mostColumns = 120
	first := histories[0].origins[0]
	last := histories[0].origins[0]
	longest := 0
	for _, h := range histories {
		first = min(first, h.origins[0])
		last = max(last, h.origins[len(h.origins)-1])
		longest = max(longest, h.longestLag())
	}
	if longest == 0 {
		return nil
	}
	c := dateBins{first: first, days: int(last-first)/mostColumns + 1}
	c.columns = int(last-first)/c.days + 1
	shares, origins := make([][]float64, longest), make([]float64, c.columns)
	for lag := range shares {
		shares[lag] = make([]float64, c.columns)
	}
	cover := func(row []float64, span [2]int) {
		for column := span[0]; column <= span[1]; column++ {
			row[column]++
		}
	}
	for _, h := range histories {
		spans := c.spans(h.origins)
		for _, span := range spans {
			cover(origins, span)
		}
		for _, p := range h.selected {
			if counts(p) {
				cover(shares[p.lag-1], spans[p.origin])
			}
		}
	}
	heat := &chart.Heat{
		Label: "share", Values: shares, Shares: true, ColumnNames: c.names(last),
		Left: float64(first), Right: float64(first) + float64(c.days*c.columns), First: 0.5,
		Last: float64(longest) + 0.5,
	}
	for lag, row := range shares {
		tips := make([]string, len(row))
		for column := range row {
			if row[column] *= 100 / origins[column]; origins[column] > 0 {
				tips[column] = fmt.Sprintf("%.3g%%", row[column])
			}
		}
		heat.RowNames = append(heat.RowNames, fmt.Sprintf("lag %d", lag+1))
		heat.Tips = append(heat.Tips, tips)
	}
	return &chart.Chart{X: originAxis(), Y: lagAxis(), Heat: heat}
}

func lagTestTable(histories []*history) *pageTable {
	tests := newPageTable("Lag tests",
		"HAR implies that lags 1 to 22 all matter, and that no later lag does (Audrino, Camponovo and Roth, 2017).",
		"At 5%", "Share of origins")
	for _, test := range []struct{ name, words string }{
		{linear.AllHARLagsSignificant, "All of lags 1 to 22 are significant"},
		{linear.LaterLagSignificant, "Some later lag is significant"},
		{linear.LaterLagSignificantHolm, "Some later lag is, after Holm's correction"},
	} {
		passed, origins := 0, 0
		for _, h := range histories {
			if n, made := h.lagTests[test.name]; made {
				passed, origins = passed+n, origins+len(h.origins)
			}
		}
		if origins > 0 {
			tests.Add(table.String(test.words), shareValue(passed, origins))
		}
	}
	if len(tests.Rows) == 0 {
		return nil
	}
	return tests
}
