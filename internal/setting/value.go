package setting

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/store"
)

// A Value is what a setting holds: a number, a switch, a date, a text, or a list of
// such. The zero Value is none of them.
type Value struct {
	kind   store.Kind // Float, Bool, Day or Text
	number float64
	text   string
	items  []Value // not nil for a list
}

// OfNumber returns a number as a Value. Adding 0 turns -0 into 0.
func OfNumber(x float64) Value { return Value{kind: store.Float, number: x + 0} }

// OfText returns a word or a name as a Value.
func OfText(text string) Value { return Value{kind: store.Text, text: text} }

// OfSwitch returns true or false as a Value.
func OfSwitch(on bool) Value { return Value{kind: store.Bool, number: float64(lists.OneIf(on))} }

// OfList returns a list, which keeps the items.
func OfList(items []Value) Value {
	if items == nil {
		items = []Value{}
	}
	return Value{kind: store.Text, items: items}
}

// OfTexts returns a list of words or names.
func OfTexts(texts []string) Value { return OfList(lists.Map(texts, OfText)) }

// IsZero reports whether the value holds nothing.
func (v Value) IsZero() bool { return v.kind == store.Null }

// Equal reports whether two values are the same.
func (v Value) Equal(w Value) bool {
	return v.kind == w.kind && v.number == w.number && v.text == w.text &&
		slices.EqualFunc(v.items, w.items, Value.Equal)
}

// IsNumber tells a number from a word that stands in for one.
func (v Value) IsNumber() bool { return v.kind == store.Float }

// Number returns a number, and 0 for a word.
func (v Value) Number() float64 { return v.number }

// Int returns a whole number, and 0 for a word.
func (v Value) Int() int { return int(v.number) }

// On reports whether a switch is true.
func (v Value) On() bool { return v.number != 0 }

// Date returns a date, and NoDate for a word.
func (v Value) Date() store.Date {
	if v.kind != store.Day {
		return store.NoDate
	}
	return store.Date(v.number)
}

// Items returns those of a list. They are read-only.
func (v Value) Items() []Value { return v.items }

// Texts returns the spellings of values.
func Texts(values []Value) []string { return lists.Map(values, Value.String) }

// String returns the value's standard spelling, such as [1, 5, 22]. Equal values have the same.
func (v Value) String() string {
	switch {
	case v.items != nil:
		texts := Texts(v.items)
		for i, text := range texts {
			if strings.Contains(text, ", ") || strings.HasPrefix(text, `"`) {
				texts[i] = strconv.Quote(text)
			}
		}
		return "[" + strings.Join(texts, ", ") + "]"
	case v.kind == store.Float:
		return FormatNumber(v.number)
	case v.kind == store.Bool:
		return strconv.FormatBool(v.On())
	case v.kind == store.Day:
		return v.Date().String()
	}
	return v.text
}

// MarshalJSON gives the value its JSON type.
func (v Value) MarshalJSON() ([]byte, error) {
	switch {
	case v.items != nil:
		return json.Marshal(v.items)
	case v.kind == store.Float:
		return json.Marshal(v.number)
	case v.kind == store.Bool:
		return json.Marshal(v.On())
	}
	return json.Marshal(v.String())
}

// ParseNumber reads a finite decimal number. 010 is ten, and 1_000 a thousand.
func ParseNumber(text string) (float64, bool) {
	if strings.Trim(text, "0123456789+-._eE") != "" || strings.ContainsAny(text, "xX") {
		return 0, false
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}

// FormatNumber returns the shortest spelling that reads back as x.
func FormatNumber(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// ParseDate reads a date that is not ambiguous: it begins with its year, or names its month.
func ParseDate(text string) (store.Date, bool) {
	for _, layout := range []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "20060102", "2 Jan 2006", "2 January 2006", "Jan 2, 2006",
		"January 2, 2006",
	} {
		if t, err := time.Parse(layout, text); err == nil {
			return store.DateOf(t), true
		}
	}
	return store.NoDate, false
}

// splitList undoes String, for a list.
func splitList(value string) []string {
	var items []string
	for rest := strings.TrimSuffix(strings.TrimPrefix(value, "["), "]"); rest != ""; {
		var item string
		if quoted, err := strconv.QuotedPrefix(rest); err == nil && rest[0] == '"' {
			item, _ = strconv.Unquote(quoted) // QuotedPrefix has checked it
			rest = strings.TrimPrefix(rest[len(quoted):], ", ")
		} else {
			item, rest, _ = strings.Cut(rest, ", ")
		}
		items = append(items, item)
	}
	return items
}
