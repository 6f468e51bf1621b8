package ingest

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	cleanLong = `date,pair,rv,close
2024-01-11,EURUSD,3.5e-05,1.095
2024-01-12,EURUSD,0.00012,1.0975
2024-01-15,EURUSD,2e-05,1.1
2024-01-11,Zürich,0.0004,11226.5
2024-01-15,Zürich,0.0005,11207.25
`
	cleanWide = `date,EURUSD,USDJPY
2024-01-11,3.5e-05,0.0004
2024-01-12,0.00012,
2024-01-15,2e-05,0.0005
`
	cleanSingle = `date,rv
2024-01-11,0.35
2024-01-12,1.2
2024-01-15,2
`
)

func TestCleanLayouts(t *testing.T) {
	const days = "[2024-01-11 2024-01-12 2024-01-15]"
	requirePanel(t, mustLoad(t, file(t, cleanLong)), "EURUSD "+days+" close[1.095 1.0975 1.1] rv[3.5e-05 0.00012 2e-05]; "+
		"Zürich [2024-01-11 2024-01-15] close[11226.5 11207.25] rv[0.0004 0.0005]")
	requirePanel(t, mustLoad(t, file(t, cleanSingle)), "t "+days+" rv[0.35 1.2 2]")
	wide := mustLoad(t, file(t, cleanWide))
	requirePanel(t, wide, "EURUSD "+days+" rv[3.5e-05 0.00012 2e-05]; USDJPY [2024-01-11 2024-01-15] rv[0.0004 0.0005]")
	requireMention(t, wide.Notes, "1 empty cell", "USDJPY 1")
}

func TestLinesPassedOverAreListed(t *testing.T) {
	requireMention(t, mustLoad(t, file(t, "Title\n"+cleanSingle+"Total,3.55\n")).Notes, "passed over", "line 1, line 6")
}

// form saves a clean table another way.
type form func(clean string) string

func replacing(oldNew ...string) form { return strings.NewReplacer(oldNew...).Replace }

func rewriting(pattern, with string) form {
	return func(s string) string { return regexp.MustCompile(pattern).ReplaceAllString(s, with) }
}

func around(before, after string) form { return func(s string) string { return before + s + after } }

func lines(change func(rows []string) []string) form {
	return func(s string) string {
		return strings.Join(change(strings.Split(strings.TrimSuffix(s, "\n"), "\n")), "\n") + "\n"
	}
}

func inserting(at int, row string) form {
	return lines(func(rows []string) []string { return slices.Insert(rows, at, row) })
}

func numbering(header string) form {
	return lines(func(rows []string) []string {
		rows[0] = header + rows[0]
		for i := 1; i < len(rows); i++ {
			rows[i] = strconv.Itoa(i) + "," + rows[i]
		}
		return rows
	})
}

func dating(spell func(day time.Time) string) form {
	return func(s string) string {
		return regexp.MustCompile(`\d{4}-\d\d-\d\d`).ReplaceAllStringFunc(s, func(date string) string {
			return spell(must(time.Parse(time.DateOnly, date)))
		})
	}
}

func datesLike(layout string) form {
	return dating(func(day time.Time) string { return day.Format(layout) })
}

func all(forms ...form) form {
	return func(s string) string {
		for _, f := range forms {
			s = f(s)
		}
		return s
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func packing(open func(io.Writer) io.WriteCloser) form {
	return func(s string) string {
		var out bytes.Buffer
		w := open(&out)
		must(io.WriteString(w, s))
		must(0, w.Close())
		return out.String()
	}
}

var gzipped = packing(func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) })

// zipOf takes names and contents in turn.
func zipOf(members ...string) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for i := 0; i < len(members); i += 2 {
		_, err := io.WriteString(must(archive.Create(members[i])), members[i+1])
		must(0, errors.Join(err, archive.Flush()))
	}
	must(0, archive.Close())
	return out.String()
}

func utf16(order unicode.Endianness, mark unicode.BOMPolicy) form {
	return func(s string) string { return must(unicode.UTF16(order, mark).NewEncoder().String(s)) }
}

func textForms() map[string]form {
	german := replacing(",", ";", ".", ",")
	emptyAs := func(marker string) form { return replacing(",\n", ","+marker+"\n") }
	forms := map[string]form{
		"semicolons":            replacing(",", ";"),
		"decimal commas":        german,
		"tabs":                  replacing(",", "\t"),
		"tabs, decimal commas":  replacing(",", "\t", ".", ","),
		"bars":                  replacing(",", "|"),
		"aligned":               all(emptyAs("NA"), replacing(",", "   ")),
		"Markdown":              all(inserting(1, "---,---"), replacing(",", " | "), rewriting(`(?m)^(.+)$`, "| $1 |")),
		"quoted":                rewriting(`[^,\n]+`, `"$0"`),
		"quoted decimal commas": rewriting(`(\d+)\.([\de-]+)`, `"$1,$2"`),
		"thousands":             rewriting(`11(2\d\d\.\d+)`, `"11,$1"`),
		"German thousands":      all(german, rewriting(`11(2\d\d,)`, `11.$1`)),
		"percent":               replacing("0.0004", "0.04%", "0.35", "35%"),
		"spaces":                replacing(",", " ,\u00a0", "\n", " \n"),
		"sep line":              all(replacing(",", ";"), around("sep=;\n", "")),
		"byte-order mark":       around("\ufeff", ""),
		"CRLF":                  replacing("\n", "\r\n"),
		"CR":                    replacing("\n", "\r"),
		"CR CR LF":              replacing("\n", "\r\r\n"),
		"no final line end":     strings.TrimSpace,
		"UTF-16":                all(replacing(",", "\t", "\n", "\r\n"), utf16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 big end":        utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 unmarked":       utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"Windows-1252":          encoded(charmap.Windows1252),
		"title":                 around("Realized variance, daily\n\n", ""),
		"title with a year":     around("Realized variance,2024,,\n,,,\n", ""),
		"export details":        around("Exported,2024-02-01\nDate,2024-02-01\nRows,5\nSource,\"Desk, London\"\n\n", ""),
		"a date for a title":    around("2024-02-01\n", ""),
		"comments":              all(inserting(2, "# checked, 2"), around("# made by hand, 1.5\n", "# end\n")),
		"commented header":      around("# ", ""),
		"units":                 inserting(1, "(day),%"),
		"footer":                around("", "\nSource: the desk, 2024\n(5 rows)\n"),
		"totals":                around("", "Total,3.55\n,Mean\n"),
		"header again":          lines(func(rows []string) []string { return slices.Insert(rows, 3, rows[0]) }),
		"empty rows":            all(inserting(2, ",,"), inserting(1, " "), around("\n", "\n,,,\n")),
		"empty first column":    rewriting(`(?m)^(.+)$`, ",$1"),
		"empty last column":     replacing("\n", ",\n"),
		"column of remarks":     all(replacing("\n", ",fine\n"), rewriting(`^(.*),fine`, "$1,remark")),
		"letter case":           replacing("date", "DATE", "pair", "Pair", "rv", "RV", "close", "Close"),
		"other names":           replacing("date", "Trade Date", "pair", "Ticker"),
		"unnamed dates":         replacing("date", ""),
		"pandas index":          numbering(","),
		"pandas index twice":    all(numbering("Unnamed: 0,"), numbering(",")),
		"R row names":           numbering(""),
		"a row twice":           lines(func(rows []string) []string { return append(rows, rows[1]) }),
		"newest first": lines(func(rows []string) []string {
			slices.SortStableFunc(rows[1:], func(a, b string) int { return strings.Compare(b[:10], a[:10]) })
			return rows
		}),
		"Excel serials": dating(func(day time.Time) string { return strconv.FormatInt(day.Unix()/86400+25569, 10) }),
		"Unix seconds":  dating(func(day time.Time) string { return strconv.FormatInt(day.Unix(), 10) }),
		"Unix millis":   dating(func(day time.Time) string { return strconv.FormatInt(day.UnixMilli(), 10) }),
		"split dates":   all(datesLike("2006,1,2"), replacing("date", "Year,Month,Day")),
		"gzip":          gzipped,
		"Zstandard":     packing(func(w io.Writer) io.WriteCloser { return must(zstd.NewWriter(w)) }),
		"xz":            packing(func(w io.Writer) io.WriteCloser { return must(xz.NewWriter(w)) }),
		"tar":           all(tarred, gzipped),
		"LZ4":           packing(func(w io.Writer) io.WriteCloser { return lz4.NewWriter(w) }),
		"UTF-32":        encoded(utf32.UTF32(utf32.BigEndian, utf32.UseBOM)),
		"GBK":           all(replacing("date", "日期"), encoded(simplifiedchinese.GBK)),
		"zip":           func(s string) string { return zipOf("README.txt", "Hello", "__MACOSX/._t.csv", "", "data/t.csv", s) },
		"all at once": all(german, datesLike("02.01.2006"), inserting(2, ";;"), around("Tageswerte;;\n", ""),
			replacing("\n", "\r\n", "date", "Datum"), utf16(unicode.LittleEndian, unicode.UseBOM), gzipped),
	}
	for _, marker := range []string{"NA", "NaN", "#N/A", "null", "n/a", ".", "-", `\N`} {
		forms["missing as "+marker] = emptyAs(marker)
	}
	for _, layout := range []string{
		"2006/01/02", "2006.1.2", "20060102", "02/01/2006", "1/2/2006", "02.01.2006", "02-01-2006", "1/2/06", "02.01.06",
		"2 Jan 2006", "02-Jan-06", "02Jan2006", `"January 2, 2006"`, `"Mon, 02 Jan 2006"`, "2006年1月2日",
		"2006-01-02 15:04:05", "2006-01-02T15:04:05Z", "2006-01-02 00:00:00+09:00", "2006-01-02T23:30:00.000-05:00",
		"1/2/2006 3:04 PM", "2006-01-02 15:04:05 UTC",
	} {
		forms["dates like "+layout] = datesLike(layout)
	}
	return forms
}

func TestEveryFormGivesTheCleanResult(t *testing.T) {
	for layout, clean := range map[string]string{"long": cleanLong, "wide": cleanWide, "single": cleanSingle} {
		want := dump(mustLoad(t, file(t, clean)).Panel)
		for name, save := range textForms() {
			t.Run(layout+"/"+name, func(t *testing.T) {
				requirePanel(t, mustLoad(t, file(t, save(clean))), want)
			})
		}
	}
}

func encoded(as encoding.Encoding) form {
	return func(s string) string { return must(as.NewEncoder().String(s)) }
}

func tarred(s string) string {
	var out bytes.Buffer
	archive := tar.NewWriter(&out)
	must(0, archive.WriteHeader(&tar.Header{Name: "./data/rv.csv", Size: int64(len(s))}))
	must(io.WriteString(archive, s))
	must(0, archive.Close())
	return out.String()
}
