package linear

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/setting"
)

// ParseTerms reads a term as Term.Name spells it or in the papers' notation
// (A(5), Q(1)A(1), RS+). A range of days, as in mean(1..22), gives several.
func ParseTerms(text string) ([]Term, error) {
	terms, err := parseProduct(strings.ToLower(strings.TrimSpace(text)))
	if err != nil {
		return nil, fmt.Errorf("term %.60q: %w", text, err)
	}
	return terms, nil
}

// parseProduct reads a term with an optional quarticity factor in front.
func parseProduct(text string) ([]Term, error) {
	rest, ok := strings.CutPrefix(text, "q")
	if rest = strings.TrimSpace(rest); !ok || rest == "" || rest[0] != '(' && rest[0] != '*' {
		return parsePlainTerms(text)
	}
	quarticity, days := series.RQ, 0
	if rest[0] == '(' {
		var inside string
		if inside, rest, ok = strings.Cut(rest[1:], ")"); !ok {
			return nil, errors.New("a ) is missing")
		}
		inside = strings.TrimSpace(inside)
		if n, err := strconv.Atoi(inside); err == nil && n > 0 {
			days = n
		} else if quarticity = inside; inside != series.RQ && inside != series.TPQ {
			return nil, errors.New("q takes rq, tpq or a number of days")
		}
	}
	rest = strings.TrimLeft(rest, "* ")
	if rest == "" {
		return nil, errors.New("q multiplies a mean, as in q*mean(1); quarticity alone is rq_level(1)")
	}
	terms, err := parsePlainTerms(rest)
	for i, term := range terms {
		if term.Kind != Mean && term.Kind != ExpMean {
			return nil, errors.New("q multiplies only mean and exp terms")
		}
		if days != 0 && days != term.Days {
			return nil, fmt.Errorf("q spans the days of the term that it multiplies, here %d", term.Days)
		}
		terms[i].Quarticity = quarticity
	}
	return terms, err
}

func parsePlainTerms(text string) ([]Term, error) {
	word, inside, hasArguments := strings.Cut(text, "(")
	term, err := termNamed(strings.TrimSpace(word))
	if err != nil {
		return nil, err
	}
	inside, closed := strings.CutSuffix(inside, ")")
	switch {
	case hasArguments && !closed:
		return nil, errors.New("it must end in )")
	case term.Kind == Exog:
		return parseExog(inside)
	case !hasArguments && (term.Column == series.RV || term.Kind == Factor || term.IsCentred()):
		return nil, fmt.Errorf("it needs a number, as in %s(5) or %[1]s(1..22)", term.Kind)
	case !hasArguments:
		inside = "1"
	}

	span, column, hasColumn := strings.Cut(inside, ",")
	if hasColumn {
		if term.Column != series.RV {
			return nil, errors.New("only lag, mean and exp take a column")
		}
		term.Column = strings.TrimSpace(column)
		if _, isNumber := setting.ParseNumber(term.Column); isNumber || term.Column == "" ||
			strings.Contains(term.Column, ",") {
			return nil, fmt.Errorf("it takes days and then one column, as in %s(5,bpv); "+
				"list other days as terms of their own", term.Kind)
		}
	}
	first, last, err := parseDaySpan(span)
	if err != nil {
		return nil, err
	}
	terms := make([]Term, 0, last-first+1)
	for term.Days = first; term.Days <= last; term.Days++ {
		terms = append(terms, term)
	}
	return terms, nil
}

func termNamed(word string) (Term, error) {
	switch word {
	case "lag", "l":
		return Term{Kind: Lag, Column: series.RV}, nil
	case "mean", "a":
		return Term{Kind: Mean, Column: series.RV}, nil
	case "exp", "e":
		return Term{Kind: ExpMean, Column: series.RV}, nil
	case "rs+":
		return Term{Kind: Mean, Column: series.RSPos}, nil
	case "rs-":
		return Term{Kind: Mean, Column: series.RSNeg}, nil
	case "jump", "j":
		return Term{Kind: Jump}, nil
	case "factor", "f":
		return Term{Kind: Factor}, nil
	case "centred", "centered":
		return Term{Kind: Centred}, nil
	case "leverage", "rq_level", "exog", "global":
		return Term{Kind: TermKind(word)}, nil
	}
	return Term{}, fmt.Errorf("unknown kind of term; %s (a column's last value is mean(1,COLUMN))",
		fault.Suggest(word, termKinds()))
}

func termKinds() []string {
	return setting.Spellings(Lag, Mean, ExpMean, Jump, Leverage, RQLevel, Factor, Exog, Centred, Global)
}

func parseDaySpan(text string) (first, last int, err error) {
	from, to, isRange := strings.Cut(text, "..")
	if !isRange {
		to = from
	}
	first, errFirst := strconv.Atoi(strings.TrimSpace(from))
	last, errLast := strconv.Atoi(strings.TrimSpace(to))
	switch {
	case errFirst != nil || errLast != nil || first < 1 || last < first || last > MaxDays:
		return 0, 0, fmt.Errorf("it needs a whole number from 1 to %d, or a rising range such as 1..22", MaxDays)
	case last-first >= MaxTerms:
		return 0, 0, fmt.Errorf("the range has more than the limit of %d terms", MaxTerms)
	}
	return first, last, nil
}

func parseExog(inside string) ([]Term, error) {
	term := Term{Kind: Exog, Column: strings.TrimSpace(inside)}
	if comma := strings.LastIndexByte(inside, ','); comma >= 0 {
		lag, err := strconv.Atoi(strings.TrimSpace(inside[comma+1:]))
		if err != nil || lag < 0 || lag > MaxDays {
			return nil, fmt.Errorf("its publication lag must be a whole number from 0 to %d", MaxDays)
		}
		term.Column = strings.TrimSpace(inside[:comma])
		term.Days = lag
	}
	if term.Column == "" || strings.Contains(term.Column, ",") {
		return nil, errors.New("it takes one name and perhaps a publication lag, as in exog(vix) or exog(vix,2)")
	}
	return []Term{term}, nil
}

// SpellTerms names terms as a spec would, with runs of three or more as ranges.
func SpellTerms(terms []Term) []string {
	var items []string
	for i := 0; i < len(terms); {
		first, run := terms[i], 1
		for next := first; first.Kind != Exog && i+run < len(terms); run++ {
			if next.Days++; terms[i+run] != next {
				break
			}
		}
		name := first.Name()
		if run < 3 {
			run = 1
		} else {
			opening := fmt.Sprintf("%s(%d", first.Kind, first.Days)
			name = strings.Replace(name, opening, fmt.Sprintf("%s..%d", opening, first.Days+run-1), 1)
		}
		items = append(items, name)
		i += run
	}
	return items
}
