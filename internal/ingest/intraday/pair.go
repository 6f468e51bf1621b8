package intraday

import (
	"cmp"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

const (
	currencies = "(?:USD|EUR|JPY|GBP|CHF|AUD|NZD|CAD|SEK|NOK|DKK|PLN|CZK|HUF|RON|TRY|RUB|ZAR|MXN|" +
		"BRL|SGD|HKD|CNH|CNY|INR|KRW|ILS|THB|XAU|XAG|XPT|XPD)"
	coins    = "(?:BTC|XBT|ETH|LTC|XRP|BCH|SOL|ADA|BNB|DOGE)"
	coinPair = "[A-Z0-9]{2,12}(?:USDT|USDC|BUSD|BTC)|" + coins + "[-_]?" + currencies
)

var (
	currencyPair = regexp.MustCompile("^" + currencies + "[-_/.]?" + currencies + "$")
	cryptoPair   = regexp.MustCompile("^(?:" + coinPair + ")$")
	histDataName = regexp.MustCompile(`(?:DAT|HISTDATA_COM)_(?:ASCII|MT|XLSX|NT|MS)_([A-Z0-9]+)_`)
	// pairsInNames find a pair in a file's name, in upper case.
	pairsInNames = []*regexp.Regexp{
		histDataName,
		regexp.MustCompile("(?:^|[^A-Z0-9])(" + coinPair + ")(?:$|[^A-Z])"),
		regexp.MustCompile("(?:^|[^A-Z])(" + currencies + "[-_]?" + currencies + ")(?:$|[^A-Z]|M[^A-Z])"),
	}
	// periods matches the dates and part numbers that end the names of one pair's files.
	periods = regexp.MustCompile(`(?i)([-_. ]+(part|q|m|h)?[0-9]+)+$`)
	// A file named for nothing but its period may lie in a folder named for its ticker: AAPL/2024-01.csv.
	periodAlone  = regexp.MustCompile(`^(19|20)\d\d([-_.]?[01]\d([-_.]?[0-3]\d)?)?$`)
	tickerFolder = regexp.MustCompile(`^[A-Z]{2}[A-Z0-9.-]*$`)
)

// pairName is what a file calls its instrument.
type pairName struct {
	name    string
	certain bool // it is a pair's name, not just a file's
}

// pairOfPath finds the pair in the name of a file, or else of a folder or an
// archive close above it. Failing that, it makes do with the file's name.
func pairOfPath(file string) pairName {
	if pair := tabular.PartitionPair(file); pair != "" {
		return pairName{pairOfCell(pair), true}
	}
	names := strings.Split(filepath.ToSlash(file), "/")
	for i, name := range slices.Backward(names[max(0, len(names)-4):]) {
		for _, pattern := range pairsInNames {
			match := pattern.FindStringSubmatch(strings.ToUpper(name))
			// A folder counts only if it is named for nothing but the pair.
			if match != nil && (i == min(len(names), 4)-1 || len(match[1]) == len(name) || path.Ext(name) == ".zip") {
				return pairName{withoutSeparators(match[1]), true}
			}
		}
	}
	if dataset := tabular.DatasetName(file); dataset != "" {
		return pairName{name: dataset}
	}
	stem := tabular.Stem(file)
	if folder := names[max(len(names)-2, 0)]; periodAlone.MatchString(stem) && tickerFolder.MatchString(folder) {
		return pairName{name: folder}
	}
	if name := periods.ReplaceAllString(stem, ""); name != "" && (name == stem || !text.AllDigits(name)) {
		return pairName{name: name}
	}
	return pairName{name: cmp.Or(strings.Trim(stem, "0123456789-_. "), "PRICES")}
}

// pairOfCell returns the pair that a column names: USD/JPY is USDJPY.
func pairOfCell(cell string) string {
	if upper := strings.ToUpper(cell); currencyPair.MatchString(upper) {
		return withoutSeparators(upper)
	}
	if decoded, _, err := text.Decode(cell); err == nil && decoded != "" { // the file began as ASCII
		cell = decoded
	}
	return strings.Clone(norm.NFC.String(cell))
}

var withoutSeparators = strings.NewReplacer("-", "", "_", "", "/", "", ".", "").Replace

func samePair(a, b string) bool { return strings.EqualFold(withoutSeparators(a), withoutSeparators(b)) }

// usualCalendar returns the trading day that a pair has unless the user says otherwise.
func usualCalendar(f format, pair string) string {
	pair = strings.ToUpper(withoutSeparators(pair))
	switch {
	case f.calendar != realized.NYSE && cryptoPair.MatchString(pair):
		return realized.UTC
	case f.calendar != "":
		return f.calendar
	case currencyPair.MatchString(pair):
		return realized.FX
	}
	return realized.UTC
}

func comparePairs(a, b pairName) int { return strings.Compare(a.name, b.name) }
