package ingest

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/ingest/simulate"
	"github.com/volgrid/volgrid/store"
)

func TestPaths(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "data [2024]")
	write(t, dir, "fx/A.csv", rows("date,rv / D1,1"))
	write(t, dir, "fx/B.CSV.gz", gzipped(rows("date,rv / D1,2")))
	write(t, dir, "fx/old/A.csv", rows("date,rv / D2,3"))
	write(t, dir, "fx/._A.csv", "\x00")
	write(t, dir, "fx/old/notes.md", "Nothing")
	write(t, dir, "fx/old/README.txt", "Nothing")
	write(t, dir, "hive/pair=EUR%2FUSD/year=2024/data_0.csv", rows("date,rv / D1,4"))
	write(t, dir, "C.parquet/part-0.csv", rows("date,rv / D1,5"))
	for pattern, want := range map[string]string{
		"hive":                         "EUR/USD [D1] rv[4]",
		"C.parquet":                    "C [D1] rv[5]",
		"fx/A.csv":                     "A [D1] rv[1]",
		`fx\A.csv`:                     "A [D1] rv[1]",
		filepath.Join(dir, "fx/A.csv"): "A [D1] rv[1]",
		"fx/*.*":                       "A [D1] rv[1]; B [D1] rv[2]",
		"fx":                           "A [D1 D2] rv[1 3]; B [D1] rv[2]",
		"**/A.csv":                     "A [D1 D2] rv[1 3]",
	} {
		data, err := Load(t.Context(), []Source{entry(t, pattern)}, Options{Dir: dir})
		if err != nil {
			t.Fatal(err)
		}
		requirePanel(t, data, strings.TrimSpace(rows(want)))
	}
	for pattern, want := range map[string]string{"fx/A.cvs": `did you mean "A.csv"`, "*.zip": "no file matches", "[": "syntax"} {
		_, err := Load(t.Context(), []Source{entry(t, pattern)}, Options{Dir: dir})
		requireRefusal(t, err, "spec.yaml:3:", want)
	}
}

func TestInputsAreHashedOnce(t *testing.T) {
	path := write(t, t.TempDir(), "t.csv", cleanWide)
	data := mustLoad(t, entry(t, path, "pair=USDJPY"), entry(t, path, "pair=EURUSD"))
	want := []store.Input{{Path: path, SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(cleanWide)))}}
	if !slices.Equal(data.Inputs, want) || !slices.Equal(data.Panel.Pairs(), []string{"USDJPY", "EURUSD"}) {
		t.Errorf("inputs %v, pairs %v", data.Inputs, data.Panel.Pairs())
	}
}

func TestEntriesAreJoined(t *testing.T) {
	const first = "date,pair,rv / D1,A,1 / D2,A,2 / D2,B,3"
	const other = "; B [D2] rv[3]"
	tests := []struct{ name, second, settings, want string }{
		{"more days", "date,A / 2024-01-12,9 / D1,1", "", "A [2024-01-12 D1 D2] rv[9 1 2]" + other},
		{"more columns", "date,pair,rv,rq / D2,a,2,7", "", "A [D1 D2] rq[NaN 7] rv[1 2]" + other},
		{"a correction", "date,A / D2,5", "duplicates=last", "A [D1 D2] rv[1 5]" + other},
		{"a fallback", "date,A / D2,5", "duplicates=first", "A [D1 D2] rv[1 2]" + other},
		{"a series of its own", "date,vix / D1,20", "", "A [D1 D2] rv[1 2]" + other + "; vix [D1] rv[20]"},
		{"a regressor for all", "DATE,OPEN,HIGH,CLOSE / D1,1,2,20 / D2,1,2,21", "columns.vix=CLOSE",
			"A [D1 D2] rv[1 2] vix[20 21]; B [D2] rv[3] vix[21]"},
		{"a regressor of any header", "date,VIXCLS / D1,20 / D2,.", "columns.vix=VIXCLS",
			"A [D1 D2] rv[1 2] vix[20 NaN]; B [D2] rv[3] vix[20]"},
		{"a regressor for one", "date,iv / D2,21", "columns.iv=iv pair=A", "A [D1 D2] iv[NaN 21] rv[1 2]" + other},
		{"a regressor by pair", "date,pair,iv / D1,A,20 / D1,C,30", "", "A [D1 D2] iv[20 NaN] rv[1 2]" + other},
		{"several by pair", "date,pair,iv,rq / D1,A,20,4", "", "A [D1 D2] iv[20 NaN] rq[4 NaN] rv[1 2]" + other},
		{"never a later value", "date,x / 2024-01-13,7 / 2024-01-14,8 / 2024-01-17,9", "columns.x=x",
			"A [D1 D2] rv[1 2] x[8 NaN]; B [D2] rv[3] x[8]"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			data := mustLoad(t, file(t, rows(first)), file(t, rows(test.second), strings.Fields(test.settings)...))
			requirePanel(t, data, strings.TrimSpace(rows(test.want)))
		})
	}
}

func TestEntriesThatClashAreRefused(t *testing.T) {
	first := file(t, rows("date,pair,rv,close / D1,A,1,100"))
	for second, want := range map[string]string{
		"date,A / D1,2":                  "A has two values of rv on 2024-01-15",
		"date,close / D1,2":              "has a column close already",
		"date,pair,ret,close / D1,B,1,2": "no realized variance",
	} {
		_, err := load(t, first, file(t, rows(second)))
		requireRefusal(t, err, want)
	}
}

func TestLoadStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Load(ctx, []Source{file(t, cleanLong)}, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// simulatedCSV is a long table of two pairs.
func simulatedCSV(days int) string {
	var out strings.Builder
	out.WriteString("date,pair,rv,ret,close\n")
	for _, s := range simulate.Panel(simulate.Options{Pairs: 2, Days: days, Seed: 1}) {
		for i, date := range s.Dates {
			fmt.Fprintf(&out, "%s,%s,%.12g,%.12g,%.6g\n", date, s.Pair, s.Columns["rv"][i], s.Columns["ret"][i], s.Columns["close"][i])
		}
	}
	return out.String()
}

func BenchmarkLoad6000Rows(b *testing.B) {
	content := simulatedCSV(3000)
	sources := []Source{file(b, content)}
	b.SetBytes(int64(len(content)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Load(b.Context(), sources, Options{}); err != nil {
			b.Fatal(err)
		}
	}
}

func TestSimulatedDataSaysSo(t *testing.T) {
	data := mustLoad(t, entry(t, "", "simulate.pairs=2", "simulate.days=20", "from=2000-01-10"))
	requireMention(t, data.Notes, "simulated")
	s := data.Panel[1]
	if s.Pair != "SIM2" || !s.Simulated || len(s.Dates) != 15 || s.Dates[5].Time().Weekday() != time.Monday || len(data.Warnings) > 0 {
		t.Errorf("%s on %v, simulated %t, warnings %q", s.Pair, s.Dates, s.Simulated, data.Warnings)
	}
}
