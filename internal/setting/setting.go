// Package setting describes the keys of a spec, and reads their values.
package setting

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/store"
)

// Type says how a setting's value is written.
type Type string

// The types of value.
const (
	Whole  Type = "whole number"
	Number Type = "number"
	Switch Type = "true or false"
	Word   Type = "word"
	Date   Type = "date"
	Name   Type = "name" // kept as typed
	Term   Type = "term"
)

// Setting describes a key of a spec.
type Setting struct {
	Name    string
	Type    Type
	List    bool     // one value is a list of items of Type
	Words   []string // the choices of a Word; for other types, what is accepted besides
	Bounds  Bounds   // of a Whole or a Number
	Default string   // as a spec would spell it; empty where there is no single one
	Doc     string
	For     string // the models that take it, if not all do
	Column  string // in the cells table, if that is not Name
}

// Spellings returns typed words as plain strings.
func Spellings[W ~string](words ...W) []string {
	return lists.Map(words, func(word W) string { return string(word) })
}

// Bounds are the least and greatest value of a number.
type Bounds struct {
	Min, Max         float64
	OpenMin, OpenMax bool // the bound itself is excluded
}

// String formats the bounds as an interval, such as (0, 1].
func (b Bounds) String() string {
	left, right := "[", "]"
	if b.OpenMin {
		left = "("
	}
	if b.OpenMax {
		right = ")"
	}
	return left + strconv.FormatFloat(b.Min, 'f', -1, 64) + ", " + strconv.FormatFloat(b.Max, 'f', -1, 64) + right
}

func (b Bounds) contain(x float64) bool {
	return (x > b.Min || x == b.Min && !b.OpenMin) && (x < b.Max || x == b.Max && !b.OpenMax)
}

// Numeric reports whether the setting takes numbers.
func (s Setting) Numeric() bool {
	return s.Type == Whole || s.Type == Number
}

// Accepts describes the values of the setting.
func (s Setting) Accepts() string {
	var forms []string
	switch {
	case s.List && s.Numeric():
		forms = []string{fmt.Sprintf("a list of %ss in %s", s.Type, s.Bounds)}
	case s.List:
		forms = []string{fmt.Sprintf("a list of %ss", s.Type)}
	case s.Numeric():
		forms = []string{fmt.Sprintf("a %s in %s", s.Type, s.Bounds)}
	case s.Type == Switch:
		forms = []string{"true", "false"}
	case s.Type == Date:
		forms = []string{"a date such as 2016-04-01"}
	case s.Type != Word:
		forms = []string{"a " + string(s.Type)}
	}
	forms = append(slices.Clone(s.Words), forms...)
	last := len(forms) - 1
	if last == 0 {
		return forms[0]
	}
	return strings.Join(forms[:last], ", ") + " or " + forms[last]
}

// Parse reads a value, or one item of a list.
func (s Setting) Parse(text string) (Value, error) {
	text = strings.TrimSpace(text)
	if word, ok := MatchWord(text, s.Words); ok {
		return OfText(word), nil
	}
	switch s.Type {
	case Whole, Number:
		if x, ok := ParseNumber(text); ok && s.takes(x) {
			return OfNumber(x), nil
		}
	case Switch:
		switch strings.ToLower(text) {
		case "true", "yes", "on":
			return OfSwitch(true), nil
		case "false", "no", "off":
			return OfSwitch(false), nil
		}
	case Date:
		if day, ok := ParseDate(text); ok {
			return Value{kind: store.Day, number: float64(day)}, nil
		}
	case Name, Term:
		if text != "" && !strings.ContainsFunc(text, unicode.IsControl) {
			return OfText(text), nil
		}
	}
	return Value{}, s.rejection(text)
}

// CheckNumber returns the value for a number of a range.
func (s Setting) CheckNumber(x float64) (Value, error) {
	if s.Numeric() && !s.takes(x) {
		return Value{}, s.rejection(FormatNumber(x))
	}
	return OfNumber(x), nil
}

func (s Setting) takes(x float64) bool {
	return s.Bounds.contain(x) && (s.Type == Number || x == math.Trunc(x))
}

// MustParse reads a whole value, list or not, that the program itself has spelled.
// The empty text gives the zero Value.
func (s Setting) MustParse(text string) Value {
	if text == "" {
		return Value{}
	}
	value, err := s.parseWhole(text)
	if err != nil {
		panic(err)
	}
	return value
}

func (s Setting) parseWhole(text string) (Value, error) {
	if !s.List {
		return s.Parse(text)
	}
	var items []Value
	for _, text := range splitList(text) {
		item, err := s.Parse(text)
		if err != nil {
			return Value{}, err
		}
		items = append(items, item)
	}
	return OfList(items), nil
}

func (s Setting) rejection(text string) error {
	message := fmt.Sprintf("%s must be %s, not %.60q", s.Name, s.Accepts(), text)
	if strings.Contains(text, ",") {
		message += "; write a list as [a, b], and decimals with a point"
	} else if hint := fault.Suggest(text, s.Words); strings.HasSuffix(hint, "?") {
		message += "; " + hint
	}
	return errors.New(message)
}

// Stored returns a value as a column of the cells table.
func (s Setting) Stored(v Value) store.Setting {
	column := store.Setting{Name: cmp.Or(s.Column, s.Name), Kind: v.kind, Number: v.number}
	switch {
	case s.List || v.kind == store.Text || s.Type == Number && len(s.Words) > 0:
		return store.Setting{Name: column.Name, Kind: store.Text, Text: v.String()}
	case s.Type == Whole:
		column.Kind = store.Int
	}
	return column
}

// Load finds the setting among a stored cell's columns, and undoes Stored. The
// Value is zero if it is not there.
func (s Setting) Load(columns []store.Setting) (Value, error) {
	i := slices.IndexFunc(columns, func(c store.Setting) bool { return c.Name == cmp.Or(s.Column, s.Name) })
	switch {
	case i < 0:
		return Value{}, nil
	case columns[i].Kind == store.Text:
		return s.parseWhole(columns[i].Text)
	case columns[i].Kind == store.Int:
		return OfNumber(columns[i].Number), nil
	}
	return Value{kind: columns[i].Kind, number: columns[i].Number}, nil
}

// MatchWord finds text among words, whatever its letter case and whether it
// joins its parts with hyphens, underscores, spaces or nothing.
func MatchWord(text string, words []string) (string, bool) {
	if len(words) == 0 || slices.Contains(words, text) {
		return text, len(words) > 0
	}
	letters := bareLetters(text)
	for _, word := range words {
		if bareLetters(word) == letters {
			return word, true
		}
	}
	return "", false
}

func bareLetters(text string) string {
	letters := strings.Map(func(r rune) rune {
		if r == '_' || unicode.IsSpace(r) || unicode.Is(unicode.Dash, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(text))
	return strings.ReplaceAll(letters, "centered", "centred")
}
