package intraday

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
)

// quote is a simulated row. A bar closes at its bid, and a trade is made there.
type quote struct {
	at       time.Time // in UTC
	bid, ask int       // in units of 0.00001
}

var monday = time.Date(2024, time.January, 15, 0, 0, 0, 0, time.UTC)

// walk returns n quotes, a step apart, and up to jitter later than that.
func walk(start time.Time, n int, step, jitter time.Duration) []quote {
	random := rand.New(rand.NewPCG(uint64(n), uint64(step)))
	rows := make([]quote, n)
	bid := 110_000
	for i := range rows {
		bid += random.IntN(41) - 20
		delay := time.Duration(random.Int64N(int64(jitter) + 1)).Truncate(time.Millisecond)
		rows[i] = quote{start.Add(time.Duration(i)*step + delay), bid, bid + 1 + random.IntN(9)}
	}
	return rows
}

var (
	someBars  = walk(monday, 700, 5*time.Minute, 0)
	someTicks = walk(monday, 1200, 3*time.Minute, time.Minute)
)

func decimal(units int) string { return strconv.FormatFloat(float64(units)/1e5, 'f', 5, 64) }

// render writes a header and a line for each row. In the pattern, {bid}, {ask},
// {open}, {high}, {low}, {row}, {s}, {ms}, {us}, {ns}, {serial} and {rounded} stand
// for numbers, and anything else in braces is a layout of the time.
func render(header, pattern string, rows []quote) string {
	var out strings.Builder
	out.WriteString(header)
	pieces := strings.Split(strings.ReplaceAll(pattern, "}", "{"), "{")
	for row, q := range rows {
		for i, piece := range pieces {
			if i%2 == 1 {
				piece = q.field(piece, row)
			}
			out.WriteString(piece)
		}
	}
	return out.String()
}

func (q quote) field(name string, row int) string {
	if offset, ok := map[string]int{"bid": 0, "ask": q.ask - q.bid, "open": 3, "high": 7, "low": -5}[name]; ok {
		return decimal(q.bid + offset)
	}
	if unit, ok := map[string]int64{"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1}[name]; ok {
		return strconv.FormatInt(q.at.UnixNano()/unit, 10)
	}
	switch name {
	case "row":
		return strconv.Itoa(row)
	case "serial", "rounded":
		decimals := map[string]int{"serial": -1, "rounded": 5}[name]
		return strconv.FormatFloat(25569+float64(q.at.UnixMilli())/86_400_000, 'f', decimals, 64)
	}
	return q.at.Format(name)
}

func barsCSV(rows []quote) string {
	return render("time,close\n", "{2006-01-02 15:04:05},{bid}\n", rows)
}

func quotesCSV(rows []quote) string {
	return render("time,bid,ask\n", "{2006-01-02 15:04:05.000},{bid},{ask}\n", rows)
}

// write puts a file in a folder and returns its path.
func write(t testing.TB, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func tempFile(t testing.TB, name, content string) string {
	t.Helper()
	return write(t, t.TempDir(), name, content)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func gzipped(t testing.TB, content string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write([]byte(content))
	must(t, err)
	must(t, w.Close())
	return out.String()
}

func zipped(t testing.TB, members map[string]string) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(members)) {
		w, err := archive.Create(name)
		must(t, err)
		_, err = w.Write([]byte(members[name]))
		must(t, err)
	}
	must(t, archive.Close())
	return out.String()
}

// settingsOf reads "key=value key=value".
func settingsOf(t testing.TB, keys string) Settings {
	t.Helper()
	var s Settings
	for _, pair := range strings.Fields(keys) {
		key, value, _ := strings.Cut(pair, "=")
		must(t, s.Set(key, value))
	}
	return s
}

func list(t testing.TB, paths ...string) []tabular.File {
	t.Helper()
	files, err := tabular.List(paths)
	must(t, err)
	return files
}

func measure(t testing.TB, keys string, paths ...string) *Result {
	t.Helper()
	result, err := Measure(t.Context(), list(t, paths...), settingsOf(t, keys), Options{})
	must(t, err)
	return result
}

func measureText(t testing.TB, keys, content string) *Result {
	t.Helper()
	return measure(t, keys, tempFile(t, "prices.csv", content))
}

// requireRefusal requires an error that blames the input and has the given words.
func requireRefusal(t *testing.T, words, keys string, paths ...string) {
	t.Helper()
	_, err := Measure(t.Context(), list(t, paths...), settingsOf(t, keys), Options{})
	if !fault.Is(err) || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want a refusal with %q", err, words)
	}
}

// requireSame requires one series in each, with the same days and the same bits.
func requireSame(t testing.TB, got, want *Result) {
	t.Helper()
	if len(got.Panel) != 1 || len(want.Panel) != 1 {
		t.Fatalf("the pairs are %q, want one like %q", got.Panel.Pairs(), want.Panel.Pairs())
	}
	requireWithin(t, 0, got.Panel[0], want.Panel[0])
}

func requireWithin(t testing.TB, tolerance float64, got, want *series.Series) {
	t.Helper()
	if !slices.Equal(got.Dates, want.Dates) {
		t.Fatalf("the days are %v, want %v", got.Dates, want.Dates)
	}
	for name, column := range want.Columns {
		for i, x := range column {
			y := got.Columns[name][i]
			if x != y && !(math.Abs(x-y) <= tolerance*math.Abs(x)) && (!math.IsNaN(x) || !math.IsNaN(y)) {
				t.Fatalf("%s on %s is %v, want %v", name, want.Dates[i], y, x)
			}
		}
	}
}

func requireMention(t *testing.T, lines []string, words string) {
	t.Helper()
	if !strings.Contains(strings.Join(lines, "\n"), words) {
		t.Errorf("%q is not in %q", words, lines)
	}
}
