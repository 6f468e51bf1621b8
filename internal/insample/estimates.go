package insample

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/table"
)

// tableWidth is the characters that a table's columns of fits may take.
const tableWidth = 90

// splitByKind splits entries into runs that fit a page: the regressions, and then the others.
func splitByKind(entries []*Entry) [][]*Entry {
	regressions := slices.DeleteFunc(slices.Clone(entries), func(e *Entry) bool { return e.engine != nil })
	others := slices.DeleteFunc(slices.Clone(entries), func(e *Entry) bool { return e.engine == nil })
	return append(splitByWidth(regressions), splitByWidth(others)...)
}

func splitByWidth(entries []*Entry) (parts [][]*Entry) {
	const numberWidth, gap = 13, 2
	room := 0
	for _, e := range entries {
		width := max(utf8.RuneCountInString(e.Label), numberWidth) + (len(e.Fits)-1)*numberWidth + len(e.Fits)*gap
		if width > room {
			parts = append(parts, nil)
			room = tableWidth
		}
		parts[len(parts)-1], room = append(parts[len(parts)-1], e), room-width
	}
	return parts
}

// An estimateTable is a table with a column for each fit.
type estimateTable struct {
	table.Table
	fits []*Fit
}

// addRow leaves out a row that would be blank.
func (p *estimateTable) addRow(title string, value func(*Fit) table.Value) {
	row, filled := []table.Value{table.String(title)}, false
	for _, f := range p.fits {
		v := value(f)
		row = append(row, v)
		filled = filled || v.String() != ""
	}
	if filled {
		p.Add(row...)
	}
}

func (p *estimateTable) addCoefficientRow(title, term string, value func(*Coefficient) table.Value) {
	p.addRow(title, func(f *Fit) table.Value {
		if c := f.coefficient(term); c != nil {
			return value(c)
		}
		return table.Value{}
	})
}

func (g *Group) estimates(entries []*Entry, errors []ErrorKind) *table.Table {
	p := &estimateTable{Table: table.Table{Title: g.title("in-sample estimates"), Header: []string{""}}}
	for _, e := range entries {
		p.Header = append(p.Header, []string{e.Label, "refit"}[:len(e.Fits)]...)
		p.fits = append(p.fits, e.Fits...)
	}
	p.addRow("method", func(f *Fit) table.Value { return table.String(strings.TrimSuffix(f.Method, refitSuffix)) })
	p.Break()
	terms := parametersOf(p.fits)
	if entries[0].engine == nil {
		terms = termsOf(p.fits)
	}
	for _, term := range terms {
		p.addCoefficientRow(term, term, func(c *Coefficient) table.Value { return starred(c, errors) })
		for _, kind := range errors {
			p.addCoefficientRow("  "+kind.String(), term,
				func(c *Coefficient) table.Value { return significant(c.Errors[kind]).Bracketed() })
		}
	}
	p.Break()
	for _, term := range terms {
		p.addCoefficientRow("std. "+term, term,
			func(c *Coefficient) table.Value { return table.Fixed(c.Standardized, 4) })
	}
	p.Break()
	p.addRow("first day", func(f *Fit) table.Value { return table.String(f.First.String()) })
	p.addRow("last day", func(f *Fit) table.Value { return table.String(f.Last.String()) })
	for _, figure := range allStatistics() {
		p.addRow(figure.title, figure.value)
	}

	if len(errors) > 0 {
		p.Notes = append(p.Notes, fmt.Sprintf("Standard errors in brackets. Stars mark 10%%, 5%% and 1%%, by the "+
			"%s errors.", errors[len(errors)-1]))
	}
	if len(p.fits) > len(entries) {
		p.Notes = append(p.Notes,
			"A refit estimates the terms that the penalty on its left selected. Its errors ignore that selection.")
	}
	p.Notes = append(p.Notes, g.notes(entries)...)
	return &p.Table
}

func starred(c *Coefficient, errors []ErrorKind) table.Value {
	value := significant(c.Value)
	if len(errors) == 0 {
		return value
	}
	return value.Marked(table.Stars(twoSided(c.Value / c.Errors[errors[len(errors)-1]])))
}

// termsOf returns the names of the fits' terms: the intercept, then each kind in
// order of appearance, by days.
func termsOf(fits []*Fit) []string {
	type place struct {
		kind, days int
		name       string
	}
	kinds := map[linear.Term]int{{}: 0}
	var places []place
	for _, f := range fits {
		for _, c := range f.Coefficients {
			kind := linear.Term{Kind: c.term.Kind, Column: c.term.Column, Quarticity: c.term.Quarticity}
			if _, known := kinds[kind]; !known {
				kinds[kind] = len(kinds)
			}
			places = append(places, place{kinds[kind], c.term.Days, c.Name})
		}
	}
	slices.SortFunc(places, func(a, b place) int { return cmp.Or(a.kind-b.kind, a.days-b.days) })
	var names []string
	for _, p := range slices.Compact(places) {
		names = append(names, p.name)
	}
	return names
}
