package ingest

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
)

// unlikeVariances says what values are like, if not like variances, and whether that is beyond doubt.
func unlikeVariances(values []float64) (like string, sure bool) {
	switch p := evidence.ProfileOf(values); {
	case evidence.AreReturns(values):
		return "are of either sign, like returns", true
	case p.IsSigned():
		return "are often negative, like logs", true
	case p.IsPrice():
		return "wander by small steps, like prices or index levels", true
	case p.IsCount():
		return "are large whole numbers, like volumes", true
	case p.N >= 20 && p.Wanders():
		return "move by small steps, like prices or a smoothed series", false
	case p.N >= 20 && p.Whole:
		return "are whole numbers, like counts or flags", false
	}
	return "", false
}

// judge holds the column that each part has for its variance against its values. What it finds waits
// in the part, since a series that serves only as a regressor need not look like a variance.
func (l *layout) judge(parts []*part, columns []int) {
	if l.entry.unit == variance {
		return
	}
	var sound []int
	likes, sure := make([]string, len(parts)), make([]bool, len(parts))
	for i, p := range parts {
		if likes[i], sure[i] = unlikeVariances(p.Columns[series.RV]); likes[i] == "" {
			sound = append(sound, columns[i])
		}
	}
	for i, p := range parts {
		header := tabular.Quote(l.Columns[columns[i]].Name)
		switch {
		case sure[i] && l.basis != stated:
			p.refusal = l.Errorf("the values of %s in column %s %s, and not like variances; %s",
				p.Pair, header, likes[i], l.waysOut(columns[i], sound))
		case likes[i] != "" && (sure[i] || l.basis != stated):
			p.warnf("the values in column %s of %s %s, but are taken as variances; `unit: variance` confirms that",
				header, l.Path, likes[i])
		case l.entry.unit == "":
			l.judgeUnit(p, columns[i])
		}
	}
}

// waysOut says how to read a table in which a column is not the variance that it was taken for.
func (l *layout) waysOut(column int, sound []int) string {
	confirm := "if they are variances all the same, set `unit: variance`"
	switch {
	case l.basis != asWide:
		return "name the variance with `columns: {rv: HEADER}`; " + confirm
	case len(sound) == 1:
		return fmt.Sprintf("if the table is of one pair, set %s; %s", l.hint(series.RV, sound[0]), confirm)
	case len(sound) > 1:
		return fmt.Sprintf("if the table is of one pair, name its variance, as in %s; if the column is a regressor, "+
			"set %s; %s", l.hint(series.RV, sound[0]), l.hint("x", column), confirm)
	}
	return "daily prices need a high and a low, as in `columns: {open: HEADER, high: HEADER, low: HEADER, close: " +
		"HEADER}`; returns or closes can stand beside another file's variances; " + confirm
}

// judgeUnit points out what may be standard deviations, by the header, the file's name or the values.
func (l *layout) judgeUnit(p *part, column int) {
	header := l.Columns[column].Name
	isTicker := len(l.wide) > 1 && len(header) <= len("VOL") && header == strings.ToUpper(header)
	inFileName := slices.ContainsFunc(strings.Split(tabular.Normalize(filepath.Base(l.Path)), "_"), namesRoot)
	var sign string
	switch profile := evidence.ProfileOf(p.Columns[series.RV]); {
	case namesVolatility(header) && !isTicker:
		sign = "the header " + tabular.Quote(header) + " suggests"
	case inFileName:
		sign = "the name of the file suggests"
	case profile.IsDeviation():
		sign = "the size and the narrow spread of the values suggest"
	case profile.IsKurtosis() && l.basis == byName && strings.EqualFold(header, series.RK):
		p.warnf("column %s of %s is taken for the realized kernel, but looks like a kurtosis; %s confirms it",
			tabular.Quote(header), l.Path, l.hint(series.RV, column))
		return
	default:
		return
	}
	p.warnings = append(p.warnings, fmt.Sprintf("%s: %s standard deviations, but they are read as variances; "+
		"set `unit: volatility` to square them, or `unit: variance`", l.Path, sign))
}
