package table

import (
	"math"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/lists"
)

// Value is one entry of a table. The zero Value is blank. CSV gives a number
// in full and without decoration; the other formats round it.
type Value struct {
	text     string // for a number, its rounded spelling
	exact    string // a number in full
	numeric  bool
	below    bool // the number is less than text
	brackets bool
	bold     bool
	mark     string
}

// String returns text.
func String(text string) Value { return Value{text: text} }

// Strings returns a row of texts.
func Strings(texts ...string) []Value { return lists.Map(texts, String) }

// Int returns a whole number.
func Int(n int) Value {
	text := strconv.Itoa(n)
	return Value{text: text, exact: text, numeric: true}
}

// Bool returns true or false, as text.
func Bool(set bool) Value { return String(strconv.FormatBool(set)) }

// Fraction returns a count out of another, as in 3/5. CSV has the first alone.
func Fraction(count, of int) Value {
	v := Int(count)
	v.text += "/" + strconv.Itoa(of)
	return v
}

// Fixed returns a number with that many decimals. NaN is blank, here and below.
func Fixed(x float64, decimals int) Value {
	const tooLong = 1e9
	if math.Abs(x) >= tooLong {
		return Significant(x, 4)
	}
	text := strconv.FormatFloat(x, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		text = strings.TrimPrefix(text, "-")
	}
	return number(x, text)
}

// Significant returns a number with that many significant digits, with an
// exponent if it is very small or large.
func Significant(x float64, digits int) Value {
	if x == 0 {
		return number(0, "0")
	}
	text := strconv.FormatFloat(x, 'e', digits-1, 64)
	_, after, _ := strings.Cut(text, "e")
	if exponent, err := strconv.Atoi(after); err == nil && exponent >= -3 && exponent < 6 {
		text = strconv.FormatFloat(x, 'f', max(0, digits-1-exponent), 64)
	}
	return number(x, text)
}

// Exact returns a number in its shortest exact spelling, as suits a setting.
func Exact(x float64) Value { return number(x, strconv.FormatFloat(x, 'g', -1, 64)) }

// PValue returns a probability with three decimals, or as <0.001.
func PValue(p float64) Value {
	v := Fixed(p, 3)
	if p < 0.001 {
		v.text, v.below = "0.001", true
	}
	return v
}

func number(x float64, text string) Value {
	if math.IsNaN(x) {
		return Value{numeric: true}
	}
	return Value{text: text, exact: strconv.FormatFloat(x, 'g', -1, 64), numeric: true}
}

// Number reports whether the value is a number, and spells it in full. That is empty for NaN.
func (v Value) Number() (exact string, isNumber bool) { return v.exact, v.numeric }

// Bold returns the value in bold, for Markdown and LaTeX.
func (v Value) Bold() Value {
	v.bold = true
	return v
}

// Bracketed returns the value in round brackets, as suits a standard error.
func (v Value) Bracketed() Value {
	v.brackets = true
	return v
}

// Marked returns the value with a mark after it, such as significance stars.
func (v Value) Marked(mark string) Value {
	v.mark += mark
	return v
}

// String spells the value as aligned text does.
func (v Value) String() string { return v.body() + Printable(v.mark) }

// body is the value without its mark.
func (v Value) body() string {
	text := Printable(v.text)
	if v.below {
		text = "<" + text
	}
	if v.brackets && text != "" {
		text = "(" + text + ")"
	}
	return text
}

// Stars returns one for each of the levels 10%, 5% and 1% that a p-value is below.
func Stars(p float64) string {
	marks := ""
	for _, level := range []float64{0.1, 0.05, 0.01} {
		if p < level {
			marks += "*"
		}
	}
	return marks
}
