package ingest

import (
	"bytes"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"

	"github.com/volgrid/volgrid/internal/tabular/text"
)

// rows spells a small file: " / " ends a line, and D1 and D2 are two dates.
var rows = all(replacing(" / ", "\n", "D1", "2024-01-15", "D2", "2024-01-16"), around("", "\n"))

func TestWhatColumnsMean(t *testing.T) {
	tests := []struct{ name, content, settings, want string }{
		{"one named column is wide", "date,USDJPY / D1,1.5", "", "USDJPY [D1] rv[1.5]"},
		{"pair names a series", "date,rv / D1,1.5", "pair=SP500", "SP500 [D1] rv[1.5]"},
		{"pair renames the only pair", "date,symbol,rv / D1,.SPX,1.5", "pair=SP500", "SP500 [D1] rv[1.5]"},
		{"pair picks from a wide table", "date,A,B / D1,1.5,2.5", "pair=b", "b [D1] rv[2.5]"},
		{"a header that is no name", "date,value / D1,1.5", "", "t [D1] rv[1.5]"},
		{"names as typed", "date,pair,rv / D1,0050,1 / D1,NA,2 / D1,NO,3", "", "0050 [D1] rv[1]; NA [D1] rv[2]; NO [D1] rv[3]"},
		{"numbers for tickers", ",7203,0050 / D1,1.5,2.5", "", "7203 [D1] rv[1.5]; 0050 [D1] rv[2.5]"},
		{"tickers like known names", "date,AA,LOW,TS,X,BV / D1,.1,.2,.3,.4,.5", "",
			"AA [D1] rv[0.1]; LOW [D1] rv[0.2]; TS [D1] rv[0.3]; X [D1] rv[0.4]; BV [D1] rv[0.5]"},
		{"a year is no pair", "date,year,A / D1,2024,1.5", "", "A [D1] rv[1.5] year[2024]"},
		{"letter case of pairs", "date,pair,rv / D1,Ab,1 / D2,ａB,2", "", "Ab [D1 D2] rv[1 2]"},
		{"a pair column of any name", "date,Land,rv / D1,A,1 / D1,B,2", "", "A [D1] rv[1]; B [D1] rv[2]"},
		{"a remark is no pair", "date,note,rv / D1,calm,1 / D2,wild,2", "", "t [D1 D2] rv[1 2]"},
		{"the only estimate", "date,rk,VIX / D1,1.5,20", "", "t [D1] rk[1.5] rv[1.5] vix[20]"},
		{"rv wins", "date,rk,RV / D1,1.5,2", "", "t [D1] rk[1.5] rv[2]"},
		{"columns win", "date,rk,RV / D1,1.5,2", "columns.rv=RK", "t [D1] rk[1.5] rv[1.5]"},
		{"a known column beside one pair", "date,USDJPY,rq / D1,1.5,2", "", "USDJPY [D1] rq[2] rv[1.5]"},
		{"a regressor in a wide table", "date,A,B,VIX / D1,1,2,20", "columns.vix=VIX", "A [D1] rv[1] vix[20]; B [D1] rv[2] vix[20]"},
		{"no header", "D1,1.5 / D2,2.5", "", "t [D1 D2] rv[1.5 2.5]"},
		{"no header, long", "D1,A,1.5 / D1,B,2.5", "", "A [D1] rv[1.5]; B [D1] rv[2.5]"},
		{"no header, by position", "D1,1.5,7.5", "columns.rv=3", "t [D1] 2[1.5] rv[7.5]"},
		{"R's zoo", `"USDJPY" / "D1" 1.5 / "D2" 2.5`, "", "USDJPY [D1 D2] rv[1.5 2.5]"},
		{"pandas unstacked", ",rv,rv / pair,A,B / date,, / D1,1.5,2.5", "", "A [D1] rv[1.5]; B [D1] rv[2.5]"},
		{"details above unnamed dates", "Source,Desk / ,USDJPY / D1,1.5", "", "USDJPY [D1] rv[1.5]"},
		{"details above serials", "Date,45323 / Rows,1 / date,A / 45306,1.5", "", "A [D1] rv[1.5]"},
		{"a first day without values", "date,A / D1, / D2,1.5", "", "A [D2] rv[1.5]"},
		{"two columns of dates", "settled,date,rv / D2,D1,1.5", "", "t [D1] rv[1.5]"},
		{"rows that end early by habit", "date,A,B / 2024-01-12,1 / D1,2 / D2,3,4", "", "A [2024-01-12 D1 D2] rv[1 2 3]; B [D2] rv[4]"},
		{"a regressor may lack days", "date,rv,iv / D1,1, / D2,2,3", "", "t [D1 D2] iv[NaN 3] rv[1 2]"},
		{"from and to are inclusive", "date,rv / 2024-01-12,1 / D1,2 / D2,3 / 2024-01-17,4", "from=2024-01-15 to=2024-01-16", "t [D1 D2] rv[2 3]"},
		{"date_order", "date,rv / 01/02/2024,1", "date_order=mdy", "t [2024-01-02] rv[1]"},
		{"year first in two digits", "date,rv / 24/01/15,1 / 24/01/16,2", "", "t [D1 D2] rv[1 2]"},
		{"decimal", "date;rv / D1;1,234", "decimal=comma", "t [D1] rv[1.234]"},
		{"another column shows the mark", "date;rv;n / D1;0,5;1.234", "", "t [D1] n[1234] rv[0.5]"},
		{"points among commas", "date,rv / D1,1.234", "", "t [D1] rv[1.234]"},
		{"duplicates: first", "date,rv / D1,1 / D1,2", "duplicates=first", "t [D1] rv[1]"},
		{"duplicates: last", "date,rv / D1,1 / D1,2", "duplicates=last", "t [D1] rv[2]"},
		{"duplicates out of range", "date,rv / D1,1 / D1,2 / D2,3", "from=2024-01-16", "t [D2] rv[3]"},
		{"nonpositive: drop", "date,rv,n / 2024-01-12,0,7 / D1,-1,8 / D2,2,9", "nonpositive=drop", "t [D2] n[9] rv[2]"},
		{"Oxford-Man", ",Symbol,rv5,rk_parzen,bv,rsv,open_to_close / 2000-03-27 00:00:00+01:00,.AEX,1,2,3,4,5", "columns.rv=rv5",
			".AEX [2000-03-27] bpv[3] bv[3] open_to_close[5] ret[5] rk_parzen[2] rs_neg[4] rsv[4] rv[1] rv5[1]"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			requirePanel(t, mustLoad(t, file(t, rows(test.content), strings.Fields(test.settings)...)), strings.TrimSpace(rows(test.want)))
		})
	}
}

func TestRefusalsNameLineCauseAndSetting(t *testing.T) {
	tests := []struct {
		name, content, settings string
		want                    []string
	}{
		{"every day is 12 or less", "date,rv / 01/02/2024,1 / 02/02/2024,2", "", []string{":2:", "ambiguous", "date_order: dmy", "date_order: mdy"}},
		{"both date orders", "date,rv / 13/01/2024,1 / 01/14/2024,2", "", []string{":3:", "01/14/2024", "line 2"}},
		{"the wrong date order", "date,rv / 13/01/2024,1", "date_order=mdy", []string{":2:", "date_order: mdy"}},
		{"no such day", "date,rv / D1,1 / 2024-02-30,2 / D2,3", "", []string{":3:", `"2024-02-30" is not a date`}},
		{"no such first day", "date,rv / 2024-02-30,2 / D1,1", "", []string{":2:", "not a date"}},
		{"no such last day", "date,rv / D1,1 / 2024-02-30,2", "", []string{":3:", "not a date"}},
		{"a word for the last day", "date,pair,rv / D1,A,1 / today,A,2", "", []string{":3:", "not a date"}},
		{"no such first day and no header", "2024-02-30,2.5 / D1,1.5 / D2,1.5", "", []string{":1:", "not a date"}},
		{"an overflowing cell", "date,rv / D1,1 / ########,2 / D2,3", "", []string{":3:", "not a date"}},
		{"no date", "date,rv / D1,1 / ,2", "", []string{":3:", "no date"}},
		{"no dates", "pair,rv / A,1", "", []string{"no column holds dates"}},
		{"months", "date,rv / 2024-01,1 / 2024-02,2", "", []string{":2:", "not a date"}},
		{"which dates", "start,end,rv / D1,D2,1", "", []string{"start, end", "columns: {date: start}"}},
		{"two rows", "date,pair,rv / D1,A,1 / D1,B,1 / D1,A,2", "", []string{":4:", "A on 2024-01-15", "line 2", "duplicates: last"}},
		{"which variance", "date,rv5,rk / D1,1,2", "", []string{":1:", "rv5, rk", "columns: {rv: rv5}"}},
		{"which variance, long", "date,pair,a,b / D1,A,1,2", "", []string{"a, b", "columns: {rv: a}"}},
		{"which variance, no header", "D1,1.5,2.5", "", []string{"columns: {rv: 2}"}},
		{"rv twice", "date,rv,RV / D1,1,2", "", []string{"columns: {rv: 2}"}},
		{"a pair twice", "date,A,A / D1,1,2", "", []string{`two columns are headed "A"`}},
		{"a pair without a name", "date,A,,B / D1,1.5,2.5,3.5", "", []string{"column 3", "no header"}},
		{"which pair column", "date,symbol,ticker,rv / D1,A,B,1 / D2,A,C,1", "", []string{"columns: {pair: symbol}"}},
		{"a row for each measure", "date,what,value / D1,rv,1 / D1,bpv,2 / D2,rv,3 / D2,bpv,4", "",
			[]string{"names measures", "columns: {pair: what}"}},
		{"no pair", "date,pair,rv / D1,A,1 / D2,,2", "", []string{":3:", "no pair"}},
		{"daily prices", "Date,Open,Close,Volume / D1,1,2,100 / D2,1,2,100", "", []string{"no realized variance", "high: HEADER"}},
		{"returns alone", "date,pair,ret / D1,A,0.1", "", []string{"no column holds a variance"}},
		{"no such column", "date,rv5 / D1,1", "columns.rv=rv6", []string{":1:", `did you mean "rv5"`}},
		{"no such pair", "date,EURUSD,USDJPY / D1,1,2", "pair=EURUS", []string{"spec.yaml:3:", `did you mean "EURUSD"`}},
		{"no day in range", "date,rv / D1,1", "from=2025-01-01", []string{"spec.yaml:3:", "2024-01-15"}},
		{"no values", "date,rv / D1,NA", "", []string{"no day with a variance"}},
		{"thousands or decimals", "date;rv / D1;1,234", "", []string{":2:", "ambiguous", "decimal: comma"}},
		{"both marks", "date;rv / D1;0,5 / D2;0.5", "", []string{":3:", "decimal comma"}},
		{"a word for a value", "date,rv / D1,1 / D2,oops", "", []string{":3:", `"oops" in column "rv"`}},
		{"a word in a wide table", "date,A,B / D1,1,2 / D2,3,oops", "", []string{":3:", `"oops" in column "B"`}},
		{"infinity", "date,rv / D1,inf", "", []string{":2:", "finite"}},
		{"too large", "date,rv / D1,1e999", "", []string{":2:", "finite"}},
		{"a bare decimal comma", "date,rv / D1,0,5", "", []string{":2:", "3 cells"}},
		{"a bare decimal comma, unnamed dates", "Tag,A / D1,3,5e-05", "", []string{":2:", "3 cells"}},
		{"a lost cell", "date,rv,ret / D1,1,2 / D2,2", "", []string{":3:", "2 cells"}},
		{"another delimiter", "date,rv / 2024-01-12,1 / D1,1 / D2;2", "", []string{":4:"}},
		{"another header", "date,A,B / D1,1,2 / date,B,A / D2,3,4", "", []string{":3:", "another header"}},
		{"another header, unnamed dates", ",A,B / D1,1,2 / ,B,A / D2,3,4", "", []string{":3:", "another header"}},
		{"transposed", "pair,2024-01-12,D1,D2 / A,1,2,3", "", []string{":1:", "transpose"}},
		{"header alone", "date,rv", "", []string{"no rows"}},
		{"empty", "", "", []string{"empty"}},
		{"a web page", "<!DOCTYPE html> / <p>Not found</p>", "", []string{"HTML"}},
		{"JSON", `[{"date": "D1", "rv": 1}]`, "", []string{"JSON"}},
		{"an old workbook", "\xd0\xcf\x11\xe0\xa1\xb1", "", []string{".xls"}},
		{"a setting for ticks", "date,rv / D1,1", "sampling=5m", []string{"spec.yaml:3:", "sampling", "daily table"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := load(t, file(t, rows(test.content), strings.Fields(test.settings)...))
			requireRefusal(t, err, test.want...)
		})
	}
}

func TestDoubtsAreWarnedOf(t *testing.T) {
	tests := []struct {
		content string
		want    []string
	}{
		{"date,A / 2023-01-02,1 / 2023-01-03,1 / D1,1 / D2,1", []string{"A has 1 hole", "377 days from 2023-01-03 to 2024-01-15"}},
		{"date,A / D1,0 / D2,-1", []string{"A has 2 days", "2024-01-15, 2024-01-16", "nonpositive: drop"}},
		{"date,A,B / D1,1,", []string{"left out", "B"}},
		{"date,rv / D1,1 / D1,1", []string{"1 row", "line 3"}},
		{"date,pair,vol / D1,A,1", []string{`"vol" is taken for the variance`}},
		{"date,Realised Vol (ann. %) / D1,8", []string{"Realised Vol (ann. %)", "unit: volatility"}},
		{"date,rv,iv / 2024-01-12,1,2 / D1,1,2 / D2,1,oops", []string{":4:", "oops", "not used"}},
		{"date,pair,rv / " + strings.Repeat("D1,AB,1 / ", 20) + "D2,AB.,1", []string{`"AB." on line 22`, "misspelled"}},
	}
	for _, test := range tests {
		requireMention(t, mustLoad(t, file(t, rows(test.content))).Warnings, test.want...)
	}
	for _, ordinary := range []string{cleanLong, cleanWide, rows("date,rv / 2024-01-31,1 / 2024-02-29,1 / 2024-03-29,1")} {
		if warnings := mustLoad(t, file(t, ordinary)).Warnings; len(warnings) > 0 {
			t.Errorf("warnings on an ordinary table: %q", warnings)
		}
	}
}

func TestWeeksMovedByAZoneAreWarnedOf(t *testing.T) {
	inUTC := dating(func(day time.Time) string { return day.Add(-time.Hour).Format(time.RFC3339) })
	requireMention(t, mustLoad(t, file(t, inUTC(simulatedCSV(100)))).Warnings, "SIM1", "20 Sundays", "UTC")
}

func TestDamagedArchivesAreRefused(t *testing.T) {
	for _, whole := range []string{gzipped(cleanLong), zipOf("t.csv", cleanLong)} {
		for size := 4; size < len(whole); size += 7 {
			_, err := load(t, file(t, whole[:size]))
			requireRefusal(t, err, "damaged")
		}
	}
}

func TestAnArchiveIsReadAsAFolderIs(t *testing.T) {
	archive := zipOf("fx/A.csv", rows("date,rv / D1,1"), "B.txt.gz", gzipped(rows("date,rv / D1,2")), "about.txt", "Hello")
	requirePanel(t, mustLoad(t, file(t, archive)), "A [2024-01-15] rv[1]; B [2024-01-15] rv[2]")
}

func TestLimits(t *testing.T) {
	tests := map[string]string{
		"longer than 4 MiB": "date,rv\n" + strings.Repeat("x", text.MaxLine+1),
		"100000 columns":    "date" + strings.Repeat(",a", 100_000),
		"10 million rows":   strings.Repeat("\n", 10_002_000),
		"packed more than":  gzipped(gzipped(gzipped(gzipped(cleanLong)))),
	}
	for want, content := range tests {
		_, err := load(t, file(t, content))
		requireRefusal(t, err, want)
	}
	huge := write(t, t.TempDir(), "huge.csv", cleanLong)
	must(0, os.Truncate(huge, 384<<20+1))
	_, err := load(t, entry(t, huge))
	requireRefusal(t, err, "384 MiB")

	_, err = load(t, madeUp(t, "r60m.parquet.xz"))
	requireRefusal(t, err, "10 million rows")

	mebibyte := must(zstd.NewWriter(nil)).EncodeAll(bytes.Repeat([]byte("\n"), 1<<20), nil)
	_, err = load(t, file(t, strings.Repeat(string(mebibyte), 1000)))
	requireRefusal(t, err, "unpacks to over 200 times")
}
