package text

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"
)

var numberSpellings = []struct {
	cell string
	mark Mark
	want float64 // NaN for no number
}{
	{"3.5e-05", Point, 3.5e-05}, {"3,5E-05", Comma, 3.5e-05}, {".5", Point, 0.5}, {"+2", Comma, 2},
	{"1,234.5", Point, 1234.5}, {"1.234,5", Comma, 1234.5}, {"1 234,5", Comma, 1234.5}, {"1'234.5", Point, 1234.5},
	{"12,34,567", Point, 1234567}, {"$1,200", Point, 1200}, {"−0.5", Point, -0.5}, {"(0.5)", Point, -0.5},
	{"0.5-", Point, -0.5}, {"0.07%", Point, 0.0007},
	{"0,5", Point, math.NaN()}, {"0.500", Comma, math.NaN()}, {"1,23", Point, math.NaN()}, {"1_000", Point, math.NaN()},
	{"0x10", Point, math.NaN()}, {"inf", Point, math.NaN()}, {"1e999", Point, math.NaN()}, {"2024-01-15", Point, math.NaN()},
	{"1.2.3", Point, math.NaN()}, {"-", Point, math.NaN()}, {"e5", Point, math.NaN()}, {"$e5", Point, math.NaN()}, {"", Point, math.NaN()},
}

func TestParseNumber(t *testing.T) {
	for _, test := range numberSpellings {
		if got, ok := ParseNumber(test.cell, test.mark); ok == math.IsNaN(test.want) || ok && got != test.want {
			t.Errorf("%q with a decimal %s: got %v, %t", test.cell, test.mark, got, ok)
		}
	}
}

func FuzzParseNumber(f *testing.F) {
	for _, test := range numberSpellings {
		f.Add(test.cell, 0.1)
	}
	f.Fuzz(func(t *testing.T, cell string, x float64) {
		for _, mark := range []Mark{Point, Comma} {
			if got, ok := ParseNumber(cell, mark); ok && (math.IsNaN(got-got) || IsMissing(cell)) {
				t.Errorf("%q is the number %v", cell, got)
			}
			spelled := strings.Replace(strconv.FormatFloat(x, 'g', -1, 64), ".", string(rune(mark)), 1)
			if got, ok := ParseNumber(spelled, mark); ok == math.IsNaN(x-x) || ok && got != x {
				t.Errorf("%q gives %v, %t", spelled, got, ok)
			}
		}
	})
}

// dateSpellings has each cell's day when read day first, or "" for no date.
var dateSpellings = map[string]string{
	"2024-02-29": "2024-02-29", "20240229": "2024-02-29", "20240229.0": "2024-02-29", "2024/2/9": "2024-02-09",
	"01/02/2024": "2024-02-01", "1.2.24": "2024-02-01", "1-2-99": "1999-02-01", "1. März 2024": "2024-03-01",
	"Feb 1st, 2024": "2024-02-01", "Thursday, 1 February 2024": "2024-02-01", "01FEB2024:00:00:00": "2024-02-01",
	"2000-03-27 00:00:00+01:00": "2000-03-27", "2024-02-01T23:59:59.999-08:00": "2024-02-01",
	"1 févr. 2024": "2024-02-01", "3 de enero de 2024": "2024-01-03", "1-dic-23": "2023-12-01", "1 jui 2024": "",
	"2023-02-29": "", "2024-13-01": "", "2024-02": "", "0.000123": "", "1.5,20": "", "12345678": "",
	"2024-02-01,5": "", "2024-02-01 1.5": "", "-2024-02-01": "", "March": "",
}

func TestParseDate(t *testing.T) {
	for cell, want := range dateSpellings {
		got := ""
		if date, ok := ParseDate(cell); ok {
			day, _ := date.In(DMY)
			got = day.String()
		}
		if got != want {
			t.Errorf("%q gives %q, want %q", cell, got, want)
		}
	}
}

func FuzzParseDate(f *testing.F) {
	for cell := range dateSpellings {
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		date, ok := ParseDate(cell)
		for _, order := range []Order{DMY, MDY, YMD} {
			if day, valid := date.In(order); ok && valid {
				again, _ := ParseDate(day.String())
				if same, _ := again.In(order); same != day || again.NeedsOrder() {
					t.Errorf("%q gives %s, and that gives %s", cell, day, same)
				}
			}
		}
	})
}

func TestRecords(t *testing.T) {
	tests := map[string]string{
		"a, b ,\r\n\n,,\nc":           `1["a" "b" ""]4["c"]`,
		"\"a,\"\"b\"\"\",\"c\nd\"\ne": `1["a,\"b\"" "c\nd"]3["e"]`,
		"\"open,1\nx,5\" disk":        `1["\"open" "1"]2["x" "5\" disk"]`,
		"=\"0050\",1":                 `1["0050" "1"]`,
	}
	for content, want := range tests {
		got := ""
		for record, err := range Records(content, ',') {
			if err != nil {
				t.Fatal(err)
			}
			got += fmt.Sprintf("%d%q", record.Line, record.Cells)
		}
		if got != want {
			t.Errorf("%q gives %s, want %s", content, got, want)
		}
	}
}

func FuzzRecords(f *testing.F) {
	for _, seed := range []string{"a,\"b\n\"\"c\"\r\n2024-01-15,1", "sep=;\na;1,5", "\xff\xfea\x00\t\x001\x00", "a  1\rb  \xe9"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		content, _, err := Decode(content)
		if err != nil {
			return
		}
		last, lines := 0, strings.Count(content, "\n")+1
		for record, err := range Records(content, Sniff(content)) {
			if record.Line <= last || record.Line > lines || err == nil && len(record.Cells) == 0 || !utf8.ValidString(strings.Join(record.Cells, "")) {
				t.Fatalf("after line %d of %d comes %+v", last, lines, record)
			}
			last = record.Line
		}
	})
}
