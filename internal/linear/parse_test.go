package linear

import (
	"slices"
	"strings"
	"testing"
)

func TestVocabularyReadsAsDocumented(t *testing.T) {
	for _, word := range Vocabulary() {
		terms, err := ParseTerms(word.Example)
		if err != nil || !slices.Equal(SpellTerms(terms), []string{word.Example}) {
			t.Errorf("%s reads as %s, error %v", word.Example, SpellTerms(terms), err)
		}
		if short, err := ParseTerms(word.Short); word.Short != "" && !slices.Equal(short, terms) {
			t.Errorf("%s reads as %s, want %s; error %v", word.Short, SpellTerms(short), word.Example, err)
		}
	}
}

func TestBadTermsAreRefused(t *testing.T) {
	for text, reason := range map[string]string{
		"maen(5)":      `did you mean "mean"`,
		"mean":         "needs a number",
		"mean(0)":      "whole number from 1",
		"mean(2.5)":    "whole number from 1",
		"mean(5..1)":   "rising range",
		"mean(5":       "must end in )",
		"mean(1,5)":    "days and then one column",
		"jump(1,bpv)":  "only lag, mean and exp take a column",
		"Q(1)":         "q multiplies a mean",
		"Q(1)A(5)":     "spans the days",
		"q*lag(1)":     "only mean and exp",
		"exog(vix,-1)": "publication lag", // that would look ahead
		"lag(1..9999)": "limit",
	} {
		if _, err := ParseTerms(text); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%s: got %v, want %q", text, err, reason)
		}
	}
}

func FuzzTermsReadBackFromTheirNames(f *testing.F) {
	for _, word := range Vocabulary() {
		f.Add(word.Example)
		f.Add(word.Short)
	}
	f.Fuzz(func(t *testing.T, text string) {
		terms, err := ParseTerms(text)
		if err != nil {
			return
		}
		for _, term := range terms {
			if again, err := ParseTerms(term.Name()); err != nil || !slices.Equal(again, []Term{term}) {
				t.Fatalf("%q gives %+v, whose name reads as %+v, error %v", text, term, again, err)
			}
		}
	})
}
