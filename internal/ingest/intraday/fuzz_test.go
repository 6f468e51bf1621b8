package intraday

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/tabular/text"
	"github.com/volgrid/volgrid/store"
)

// requireSound requires a refusal that blames the input, or measures that make sense.
func requireSound(t *testing.T, result *Result, err error) {
	if err != nil {
		if !fault.Is(err) {
			t.Fatalf("the error does not blame the input: %v", err)
		}
		return
	}
	for _, daily := range result.Panel {
		for i, rv := range daily.Columns["rv"] {
			if !(rv >= 0) || math.IsInf(rv, 0) || i > 0 && daily.Dates[i] <= daily.Dates[i-1] {
				t.Fatalf("rv is %v on %s", rv, daily.Dates[i])
			}
		}
	}
}

func fuzzFile(f *testing.F, name string, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, content []byte) {
		path := write(t, dir, name, string(content))
		Detect(list(t, path), Settings{})
		files, err := tabular.List([]string{path})
		must(t, err)
		result, err := newJob(Settings{}, 1, 1<<16).run(t.Context(), files)
		requireSound(t, result, err)
	})
}

var seedPatterns = [][2]string{
	{"", "{20060102 150405};{open};{high};{low};{bid};0\n"},
	{"", "{2006.01.02},{15:04},{open},{high},{low},{bid},{row}\r\n"},
	{"", "EUR/USD,{20060102 15:04:05.000},{bid},{ask}\n"},
	{"Local time,Ask,Bid,AskVolume\n", "{02.01.2006 15:04:05.000} GMT+0100,{ask},{bid},1.5\n"},
	{"<DATE>\t<TIME>\t<BID>\t<ASK>\t<FLAGS>\n", "{2006.01.02}\t{150405}\t{bid}\t{ask}\t6\n"},
	{"A title\ntimestamp,symbol,price,size\n", "{ms},X,{bid},{row}\n"},
	{"time,code,cond,corr,price\n", "{2006-01-02 15:04:05},A1,F,0,{bid}\n"},
	{"\"time\";\"close\"\n", "\"{1/2/06 3:04 PM}\";{bid}\n"},
}

func FuzzText(f *testing.F) {
	var seeds []string
	for _, seed := range seedPatterns {
		seeds = append(seeds, render(seed[0], seed[1], someTicks[:12]))
	}
	fuzzFile(f, "prices.csv", seeds...)
}

func FuzzArchive(f *testing.F) {
	content := barsCSV(someBars[:5])
	fuzzFile(f, "prices.zip", gzipped(f, content), zipped(f, map[string]string{"a.csv": content, "b.gz": gzipped(f, content)}))
}

func FuzzWorkbook(f *testing.F) { fuzzFile(f, "prices.xlsx", workbookOf(f, someBars[:3], "Bars")) }

func FuzzBi5(f *testing.F) {
	fuzzFile(f, "EURUSD/2024/00/15/00h_ticks.bi5", bi5(f, someTicks[:5]))
}

func FuzzParquet(f *testing.F) {
	path := filepath.Join(f.TempDir(), "seed.parquet")
	must(f, store.WriteTable(path, quoteColumns(someTicks[:5], store.Column{Name: "time", Kind: store.Timestamp}, appendNanos)))
	seed, err := os.ReadFile(path)
	must(f, err)
	fuzzFile(f, "prices.parquet", string(seed))
}

// carefulOnly reads a table without templates and without the plain split.
type carefulOnly struct{ *delimited }

func (d carefulOnly) read(l *priceTable, out *collector) error {
	rows := newRowReader(l, out)
	return d.eachLine(l, nil, func(line string, _ int) error {
		if cells := d.splitCarefully(line); len(cells) > 0 {
			if err := l.checkWidth(cells); err != nil {
				return err
			}
			return rows.read(cells)
		}
		return nil
	})
}

// FuzzQuickWays puts a changed line among regular ones, where a template is in use.
func FuzzQuickWays(f *testing.F) {
	for i, seed := range seedPatterns {
		f.Add(uint8(i), render("", seed[1], someTicks[14:17]))
	}
	f.Fuzz(func(t *testing.T, choice uint8, lines string) {
		seed := seedPatterns[int(choice)%len(seedPatterns)]
		regular := render(seed[0], seed[1], someTicks[:14])
		content := regular + lines + "\n" + render("", seed[1], someTicks[17:30])
		table := new(delimited)
		table.Open = func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(regular)), nil }
		records, _, err := table.sample()
		must(t, err)
		l, err := describe("", table, records, ',', &Settings{})
		must(t, err)
		table.Open = func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(content)), nil }

		read := func(from rowSource) (ticks string, remarks int64, err error) {
			out := &collector{ctx: t.Context(), job: newJob(Settings{overnight: new(false)}, 1, 0)}
			out.begin("", l, "")
			err = from.read(l, out)
			streams := map[string]string{}
			for name, s := range out.streams {
				streams[name] = fmt.Sprint(s.rows, s.excluded, s.ticks, s.opens)
			}
			return fmt.Sprint(streams), out.remarks, err
		}
		quick, remarks, quickErr := read(table)
		careful, _, carefulErr := read(carefulOnly{table})
		if remarks == 0 && ((quickErr == nil) != (carefulErr == nil) || quickErr == nil && quick != careful) {
			t.Fatalf("quickly: %v, %s\ncarefully: %v, %s", quickErr, quick, carefulErr, careful)
		}
	})
}

func FuzzPrice(f *testing.F) {
	for _, seed := range []string{"1.14598", "109,648", "-0.0001", ".", "1.234,5", "99999999999999.9", "1e3"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		for _, mark := range []text.Mark{text.Point, text.Comma} {
			got, ok := parsePrice(cell, mark)
			if want, wantOK := text.ParseNumber(cell, mark); ok != wantOK || ok && got != want {
				t.Fatalf("%q is %v, %t; want %v, %t", cell, got, ok, want, wantOK)
			}
		}
	})
}

func FuzzSettings(f *testing.F) {
	keys := Keys()
	for i, seed := range []string{"30s", "nyse", "Asia/Tokyo", "09:30", "24:00", "1h", "01-16", "true", "Europe/London-5"} {
		f.Add(uint8(i), seed)
	}
	files, err := tabular.List([]string{tempFile(f, "bars.csv", barsCSV(walk(monday, 30, 2*time.Hour, 0)))})
	must(f, err)
	f.Fuzz(func(t *testing.T, key uint8, value string) {
		s := settingsOf(t, "trading_day=fx")
		if s.Set(keys[int(key)%len(keys)].Name, value) == nil && s.Check() == nil {
			result, err := newJob(s, 1, 1<<12).run(t.Context(), files)
			requireSound(t, result, err)
		}
	})
}
