package intraday

import (
	"io"
	"strings"
	"testing"
	"time"
)

func BenchmarkMeasure(b *testing.B) {
	const n = 200_000
	minutes, ticks := walk(monday, n, time.Minute, 0), walk(monday, n, time.Second, 900*time.Millisecond)
	histData := render("", "{20060102 150405};{open};{high};{low};{bid};0\n", minutes)
	for _, c := range []struct{ name, content string }{
		{"HistData bars", histData},
		{"zipped bars", zipped(b, map[string]string{"bars.csv": histData})},
		{"quoted bars", render("time,close\n", "\"{1/2/2006 3:04 PM}\",\"{bid}\"\n", minutes)},
		{"TrueFX quotes", render("", "EUR/USD,{20060102 15:04:05.000},{bid},{ask}\n", ticks)},
		{"epoch trades", render("time,price,id\n", "{ms},{bid},{row}\n", ticks)},
	} {
		b.Run(c.name, func(b *testing.B) {
			path := tempFile(b, "EURUSD", c.content)
			for b.Loop() {
				_, err := Measure(b.Context(), list(b, path), Settings{}, Options{Workers: 1})
				must(b, err)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/row")
		})
	}
}

// BenchmarkLines holds the templates against splitting each line into cells.
func BenchmarkLines(b *testing.B) {
	const n = 100_000
	content := render("", "{20060102 150405};{open};{high};{low};{bid};0\n", walk(monday, n, time.Minute, 0))
	table := new(delimited)
	table.Open = func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(content)), nil }
	records, _, err := table.sample()
	must(b, err)
	l, err := describe("", table, records, ';', &Settings{})
	must(b, err)
	for name, rows := range map[string]rowSource{"templates": table, "plain": carefulOnly{table}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				out := &collector{ctx: b.Context(), job: newJob(Settings{}, 1, 1<<20)}
				out.begin("", l, "")
				must(b, rows.read(l, out))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/row")
		})
	}
}
