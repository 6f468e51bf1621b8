package ingest

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
)

// unlikeVariances says what values are like, if not like variances, and whether that is beyond doubt.
func unlikeVariances(p evidence.Profile) (like string, sure bool) {
	switch {
	case p.IsReturn():
		return "are of either sign, like returns", true
	case p.IsSigned():
		return "are often negative, like logs", true
	case p.IsPrice():
		return "wander by small steps, like prices or index levels", true
	case p.IsCount():
		return "are large whole numbers, like volumes", true
	case p.N >= 20 && p.Wanders(), p.MayBePrice():
		return "move by small steps, like prices or a smoothed series", false
	case p.Level > 1e5: // 3% a day, in squared basis points
		return "are very large, like volumes or amounts", false
	case p.N >= 100 && p.IsKurtosis() && p.Roughness > 1.6:
		return "are at least 1 and do not persist from day to day, like a kurtosis", false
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
	deviations := 0
	likes, sure := make([]string, len(parts)), make([]bool, len(parts))
	profiles := make([]evidence.Profile, len(parts))
	for i, p := range parts {
		profiles[i] = evidence.ProfileOf(p.Columns[series.RV])
		if likes[i], sure[i] = unlikeVariances(profiles[i]); likes[i] == "" {
			sound = append(sound, columns[i])
		}
		if profiles[i].IsDeviation() {
			deviations++
		}
	}
	if l.basis == asWide && !slices.Contains(sure, true) {
		l.judgeLevels(parts, profiles, columns[0])
	}
	for i, p := range parts {
		header := tabular.Quote(l.Columns[columns[i]].Name)
		switch {
		case l.entry.unit == volatility && !profiles[i].IsSigned():
			if sure[i] && len(sound) > 0 { // alone, it is likely a volatility over a rolling window
				p.warnf("the values in column %s of %s %s, unlike the other volatilities", header, l.Path, likes[i])
			}
		case sure[i] && l.basis != stated:
			p.refusal = l.Errorf("the values of %s in column %s %s, and not like variances; %s",
				p.Pair, header, likes[i], l.waysOut(columns[i], profiles[i], sound))
		case likes[i] != "" && (sure[i] || l.basis != stated):
			p.warnf("the values in column %s of %s %s, but are taken as variances; `unit: variance` confirms that",
				header, l.Path, likes[i])
		case l.entry.unit == "":
			l.judgeUnit(p, profiles[i], columns[i], 2*deviations > len(parts))
		}
	}
}

// judgeLevels points out a wide table whose columns are too unlike to be one measure of several pairs.
func (l *layout) judgeLevels(parts []*part, profiles []evidence.Profile, first int) {
	const apart = 3000 // a coin's variance over that of a calm exchange rate is less
	levels := lists.Map(profiles, func(p evidence.Profile) float64 { return p.Level })
	known := slices.DeleteFunc(slices.Clone(levels), math.IsNaN)
	if len(known) == 0 || slices.Max(known) < apart*slices.Min(known) {
		return
	}
	lowest, highest := slices.Index(levels, slices.Min(known)), slices.Index(levels, slices.Max(known))
	warning := fmt.Sprintf("%s: each column is read as a pair's variance, but %s is about %.2g and %s about %.2g; "+
		"if they are measures of one pair, name its variance, as in %s; else set `unit: variance`", l.Path,
		parts[lowest].Pair, levels[lowest], parts[highest].Pair, levels[highest], l.hint(series.RV, first))
	parts[lowest].warnings = append(parts[lowest].warnings, warning)
	parts[highest].warnings = append(parts[highest].warnings, warning)
}

// waysOut says how to read a table in which a column is not the variance that it was taken for.
func (l *layout) waysOut(column int, p evidence.Profile, sound []int) string {
	confirm := "if they are variances all the same, set `unit: variance`"
	if p.IsPrice() {
		confirm += ", or `unit: volatility` for standard deviations"
	}
	switch {
	case p.IsSigned() && !p.IsReturn():
		return "give the variances themselves, and let a model take logs (transform: log); " + confirm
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
func (l *layout) judgeUnit(p *part, profile evidence.Profile, column int, mostAreDeviations bool) {
	header := l.Columns[column].Name
	isTicker := len(l.wide) > 1 && len(header) <= len("VOL") && header == strings.ToUpper(header)
	inFileName := slices.ContainsFunc(strings.Split(tabular.Normalize(filepath.Base(l.Path)), "_"), namesRoot)
	var sign string
	switch {
	case namesVolatility(header) && !isTicker:
		sign = "the header " + tabular.Quote(header) + " suggests"
	case inFileName:
		sign = "the name of the file suggests"
	case mostAreDeviations:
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
