package ingest

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
)

// The two columns that say what a row is about.
const (
	dateKey = "date"
	pairKey = "pair"
)

// fold returns what all spellings of a pair share: letter case, full-width
// letters and the way accents are encoded make no difference.
func fold(pair string) string { return strings.ToLower(norm.NFKC.String(pair)) }

// measureOf returns the known column that a header names, or "".
func measureOf(header string) string {
	switch strings.ToLower(header) {
	case "rs-", "rv-":
		return series.RSNeg
	case "rs+", "rv+":
		return series.RSPos
	}
	name := tabular.Normalize(header)
	for _, spellings := range []string{
		series.RV + " realized_variance realised_variance realizedvariance realisedvariance",
		series.RQ + " realized_quarticity realised_quarticity",
		series.BPV + " bv bipower bipower_variation",
		series.RSNeg + " rsneg rs_minus rsv rvn rv_neg",
		series.RSPos + " rspos rs_plus rvp rv_pos",
		series.TPQ,
		series.MedRV + " med_rv",
		series.RK + " realized_kernel realised_kernel",
		series.TSRV,
		series.Ret + " return returns log_return log_ret logret open_to_close",
		series.Close + " close_price",
		series.N,
	} {
		if tabular.IsOneOf(name, spellings) {
			measure, _, _ := strings.Cut(spellings, " ")
			return measure
		}
	}
	return ""
}

var variancePattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^((rv|rk|bv|bpv|medrv|minrv|tsrv|rvar)(_?\d+_?(s|m|min)?)?` +
		`(_ss|_th2|_parzen|_twoscale|_d|_daily)?|variance)$`)
})

// namesVariance reports whether a header names an estimate of a day's variance, such as rv5.
func namesVariance(header string) bool {
	return tabular.IsOneOf(measureOf(header), "rv bpv medrv rk tsrv") ||
		variancePattern().MatchString(tabular.Normalize(header))
}

// namesVolatility reports whether a header may name a realized standard deviation. An implied one is a regressor.
func namesVolatility(header string) bool {
	words := strings.Split(tabular.Normalize(header), "_")
	return !slices.Contains(words, "implied") &&
		slices.ContainsFunc(words, func(word string) bool {
			return tabular.IsOneOf(word, "vol rvol vola") || strings.HasPrefix(word, "volatili") || namesRoot(word)
		})
}

// namesRoot reports whether a word says that a square root was taken.
func namesRoot(word string) bool {
	return strings.Contains(word, "sqrt") || tabular.IsOneOf(word, "sd std stdev stddev sigma")
}

// namesPrice reports whether a header belongs to a table of daily prices.
func namesPrice(header string) bool {
	return tabular.IsOneOf(tabular.Normalize(header),
		"open high low close close_price adj_close adjusted last price volume bid ask mid")
}

// namesIndex reports whether a header is what programs put over row numbers.
func namesIndex(header string) bool {
	name := tabular.Normalize(header)
	return name == "" || strings.HasPrefix(name, "unnamed_") || strings.HasPrefix(name, "index_level_") ||
		tabular.IsOneOf(name, "index level_0 x 1 v1 id no nr row obs row_nr column0")
}

// namesNothing reports whether the header of a lone series is no name for it.
func namesNothing(header string) bool {
	return tabular.IsOneOf(tabular.Normalize(header), " value values x y 0 v1 v2")
}

func (s *Source) isKnown(header string) bool {
	for _, given := range s.columns {
		if strings.EqualFold(given, header) {
			return true
		}
	}
	return measureOf(header) != "" || namesVariance(header)
}
