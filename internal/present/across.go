package present

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
)

// SetMembers records, by loss and cell id, whether a cell is in the confidence set of its pair and horizon.
type SetMembers map[eval.Loss]map[string]bool

// Add records a group's set at level alpha.
func (m SetMembers) Add(loss eval.Loss, entries []compare.Entry, set *compare.ConfidenceSet, alpha float64) {
	if set.Tested() == 0 {
		return
	}
	if m[loss] == nil {
		m[loss] = map[string]bool{}
	}
	for i, e := range entries {
		m[loss][e.Cell.Cell] = set.Results[i].PValue >= alpha
	}
}

// Share is the part of a configuration's pairs with a confidence set in which it is in the set, or NaN.
func (m SetMembers) Share(loss eval.Loss, row *compare.AcrossRow) float64 {
	var in, all float64
	for _, member := range row.Members {
		if inSet, tested := m[loss][member.Entry().Cell.Cell]; tested {
			if all++; inSet {
				in++
			}
		}
	}
	return in / all
}

// AcrossTable lays out one loss across some pairs, with the horizons side by side.
type AcrossTable struct {
	Summary *compare.Summary
	Set     string // the name of a set of pairs; empty for all
	Loss    int    // an index into Summary.Losses
	Top     int    // the best configurations, to which the denominators are added; 0 is all
	Members SetMembers
}

// acrossLine is one configuration at each horizon, nil where it is missing.
type acrossLine struct {
	entry       *compare.Entry
	rows        []*compare.AcrossRow
	denominator bool
	score       float64 // the mean of its median ratios
}

// Build returns the table without a legend, and the influences on the ratios that it shows.
func (a AcrossTable) Build() (*table.Table, []compare.Influence) {
	pools := slices.DeleteFunc(slices.Clone(a.Summary.Pools), func(p *compare.Pool) bool { return p.Name != a.Set })
	loss := a.Summary.Losses[a.Loss]
	widest := slices.MaxFunc(pools, func(x, y *compare.Pool) int { return len(x.Groups) - len(y.Groups) })
	t := &table.Table{
		Title:  fmt.Sprintf("%s across %s, relative to %s", LossName(loss), PoolName(widest), a.denominators(pools)),
		Header: []string{"model"},
		Above:  []string{""},
	}
	if period := a.Summary.Period; period != nil {
		t.Title += ", origins " + period.String()
	}
	columns := []string{"mean", "median", "wins", "p"}
	if a.Members[loss] != nil {
		columns = append(columns, "in set")
	}
	for _, p := range pools {
		t.Header = append(t.Header, columns...)
		t.Above = append(t.Above, slices.Repeat([]string{horizonName(p.Horizon)}, len(columns))...)
	}
	lines := a.lines(pools)
	var influences []compare.Influence
	for rank, line := range lines {
		if a.Top > 0 && rank >= a.Top && !line.denominator {
			continue
		}
		values := table.Strings(line.entry.Title())
		for h, row := range line.rows {
			values = append(values, a.values(&pools[h].Across[a.Loss], row)[:len(columns)]...)
			if row != nil {
				influences = append(influences, row.Influences(a.Loss)...)
			}
		}
		t.Add(values...)
	}
	if len(t.Rows) < len(lines) {
		t.Notes = append(t.Notes, fmt.Sprintf("Shown: %d of %s, by median; `volgrid eval --across --top 0` has all.",
			len(t.Rows), words.Count(len(lines), "configuration")))
	}
	return t, influences
}

func (a AcrossTable) lines(pools []*compare.Pool) (lines []*acrossLine) {
	byKey := map[compare.Configuration]*acrossLine{}
	for h, p := range pools {
		across := &p.Across[a.Loss]
		for i := range across.Rows {
			entry := across.Rows[i].Members[0].Entry()
			line := byKey[entry.Configuration()]
			if line == nil {
				line = &acrossLine{entry: entry, rows: make([]*compare.AcrossRow, len(pools))}
				byKey[entry.Configuration()] = line
				lines = append(lines, line)
			}
			line.rows[h] = &across.Rows[i]
			line.denominator = line.denominator || across.IsDenominator(line.rows[h])
		}
	}
	for _, line := range lines {
		var medians []float64
		for _, row := range line.rows {
			if row != nil && row.Pairs > 0 {
				medians = append(medians, row.MedianRatio)
			}
		}
		line.score = eval.Mean(medians)
	}
	slices.SortStableFunc(lines, func(x, y *acrossLine) int { return compare.ByLoss(x.score, y.score) })
	return lines
}

// values are bold where they are the least of their column.
func (a AcrossTable) values(across *compare.Across, row *compare.AcrossRow) []table.Value {
	values := make([]table.Value, 5)
	if row == nil || row.Pairs == 0 {
		return values
	}
	values[0], values[1] = table.Fixed(row.MeanRatio, 3), table.Fixed(row.MedianRatio, 3)
	if !slices.ContainsFunc(across.Rows, func(r compare.AcrossRow) bool { return r.MeanRatio < row.MeanRatio }) {
		values[0] = values[0].Bold()
	}
	if !slices.ContainsFunc(across.Rows, func(r compare.AcrossRow) bool { return r.MedianRatio < row.MedianRatio }) {
		values[1] = values[1].Bold()
	}
	if !across.IsDenominator(row) {
		values[2], values[3] = table.Fraction(row.Wins, row.Pairs), table.PValue(row.PValue)
	}
	values[4] = table.Fixed(a.Members.Share(across.Loss, row), 2)
	return values
}

// denominators names the one of each horizon, and the horizons only if they differ.
func (a AcrossTable) denominators(pools []*compare.Pool) string {
	var labels []string
	horizons := map[string][]string{}
	for _, p := range pools {
		name := "nothing, for want of a benchmark"
		if e := p.Across[a.Loss].Denominator; e != nil {
			name = e.Title()
		}
		if horizons[name] == nil {
			labels = append(labels, name)
		}
		horizons[name] = append(horizons[name], strconv.Itoa(p.Horizon))
	}
	for i, name := range labels {
		if len(labels) > 1 {
			labels[i] += " (h = " + strings.Join(horizons[name], ", ") + ")"
		}
	}
	return strings.Join(labels, " and ")
}

// AcrossLegend explains the columns. alpha is 0 where there is no confidence set.
func AcrossLegend(alpha float64) string {
	legend := "mean, median: of the pairs' ratios of mean losses. wins: pairs with a ratio below 1. " +
		"p: two-sided cosine test on the pairs' mean gain by date; it does not allow for picking the best row."
	if alpha > 0 {
		legend += fmt.Sprintf(" in set: share of pairs with the model in their %.4g%% confidence set.", 100*(1-alpha))
	}
	return legend
}

// withoutDenominator names the pairs that a table across pairs has to leave out.
func withoutDenominator(s *compare.Summary, loss int) []string {
	var left Footnotes
	for _, g := range s.Groups {
		if g.Denominators[loss] == compare.NoBenchmark {
			left.Add("Left out across pairs, as the denominator has no "+LossName(s.Losses[loss])+" there", g.String())
		}
	}
	return left.Sentences()
}
