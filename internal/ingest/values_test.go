package ingest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/ingest/simulate"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/setting"
)

// market holds 120 days of three instruments. A column is named by a word and the instrument's number, as rv1.
var market = func() map[string][]string {
	random := rand.New(rand.NewPCG(1, 1))
	columns := map[string][]string{}
	for i, s := range simulate.Panel(simulate.Options{Pairs: 3, Days: 120, Seed: 2}) {
		price := 40 * float64(i+1)
		for day, date := range s.Dates {
			rv := s.Columns[series.RV][day]
			previous := price
			price *= math.Exp(0.3 * math.Sqrt(rv) * random.NormFloat64())
			open, high, low := price, price, price
			for range 30 {
				price *= math.Exp(math.Sqrt(rv/30) * random.NormFloat64())
				high, low = max(high, price), min(low, price)
			}
			listed := rv
			if day < 100 {
				listed = 0
			}
			for name, value := range map[string]any{
				"date": date, "weekday": int(date.Time().Weekday()), "year": date.Time().Year(), "row": day,
				"rv": rv, "percent": 1e4 * rv, "vol": math.Sqrt(rv), "log": math.Log(rv), "ret": s.Columns[series.Ret][day], "late": listed,
				"askO": open + 0.02, "askH": high + 0.02, "askL": low + 0.02, "askC": price + 0.02,
				"o": open, "h": high, "l": low, "c": price, "prev": previous, "adj": 0.9 * price, "level": 100 * price,
				"vwap": (high + low + price) / 3, "volume": 1000 + random.IntN(9000), "short": "1.25M", "code": 600000 + i,
				"name": string(rune('A' + i)), "venue": "XNYS", "kurtosis": 3 + random.ExpFloat64(),
			} {
				key := fmt.Sprint(name, i+1)
				columns[key] = append(columns[key], fmt.Sprint(value))
			}
		}
	}
	return columns
}()

// tableOf spells a header, whose lines end in " / ", and below it the rows of each list of market's columns.
func tableOf(header string, blocks ...string) string {
	lines := strings.Split(header, " / ")
	for _, block := range blocks {
		for day := range market["date1"] {
			cells := []string{market["date1"][day]}
			for _, name := range strings.Fields(block) {
				cells = append(cells, market[name][day])
			}
			lines = append(lines, strings.Join(cells, ","))
		}
	}
	return strings.Join(lines, "\n") + "\n"
}

var newestFirst = lines(func(rows []string) []string { slices.Reverse(rows[1:]); return rows })

var inMilliseconds = dating(func(day time.Time) string { return fmt.Sprint(day.UnixMilli()) })

func TestDailyPricesInEveryLayout(t *testing.T) {
	const one, two = "o1 h1 l1 c1", "o2 h2 l2 c2"
	want := mustLoad(t, file(t, tableOf("date,pair,open,high,low,close", "name1 "+one, "name2 "+two))).Panel
	for name, test := range map[string]struct{ content, pairs string }{
		"Yahoo":      {tableOf("Date,Open,High,Low,Close,Adj Close,Volume", one+" adj1 volume1"), "t"},
		"Investing":  {newestFirst(tableOf("Date,Price,Open,High,Low,Vol.,Change %", "c1 o1 h1 l1 short1 ret1")), "t"},
		"Spanish":    {newestFirst(tableOf("Fecha,Último,Apertura,Máximo,Mínimo,Vol.,% var.", "c1 o1 h1 l1 short1 ret1")), "t"},
		"Chinese":    {tableOf("日期,开盘,收盘,最高,最低,昨收,均价,成交量", "o1 c1 h1 l1 prev1 vwap1 volume1"), "t"},
		"no header":  {strings.TrimSpace(tableOf("", one+" volume1")), "t"},
		"MetaTrader": {datesLike("2006.01.02,15:04")(strings.TrimSpace(tableOf("", one+" volume1"))), "t"},
		"Binance":    {inMilliseconds(strings.TrimSpace(tableOf("", one+" volume1"))), "t"},
		"quantmod":   {tableOf("Index,SPY.Open,SPY.High,SPY.Low,SPY.Close,SPY.Adjusted", one+" adj1"), "t"},
		"Stooq":      {tableOf("<DATE>,<TICKER>,<PER>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>", "name1 venue1 "+one+" volume1"), "A"},
		"long, by code": {tableOf("Tag,Kennung,Erster,Hoch,Tief,Schluss,Stücke",
			"code1 "+one+" volume1", "code2 "+two+" volume2"), "600000 600001"},
		"yfinance": {tableOf("Price,Close,Close,High,High,Low,Low,Open,Open / Ticker,A,B,A,B,A,B,A,B / Date,,,,,,,,",
			"c1 c2 h1 h2 l1 l2 o1 o2"), "A B"},
		"yfinance, one": {tableOf("Price,Close,High,Low,Open / Ticker,A,A,A,A / Date,,,,", "c1 h1 l1 o1"), "A"},
		"yfinance, by ticker": {tableOf("Ticker,A,A,A,A,LOW,LOW,LOW,LOW / Price,Open,High,Low,Close,Open,High,Low,Close / Date,,,,,,,,",
			one+" "+two), "A LOW"},
		"merged cells": {tableOf(",A,,,,B,,, / Date,Open,High,Low,Close,Open,High,Low,Close", one+" "+two), "A B"},
		"two foreign rows": {tableOf(",A,A,A,A,B,B,B,B / Datum,Erster,Hoch,Tief,Schluss,Erster,Hoch,Tief,Schluss",
			one+" "+two), "A B"},
		"FXCM": {tableOf("Date,AskOpen,AskHigh,AskLow,AskClose,BidOpen,BidHigh,BidLow,BidClose",
			"askO1 askH1 askL1 askC1 "+one), "t"},
		"flattened, foreign": {tableOf("Tag,A Erster,A Hoch,A Tief,A Schluss,B Erster,B Hoch,B Tief,B Schluss",
			one+" "+two), "A B"},
		"a firm beside its ticker": {tableOf("Tag,Firma,Kürzel,Erster,Hoch,Tief,Schluss",
			"code1 name1 "+one, "code2 name2 "+two), "A B"},
		"one market": {tableOf("Tag,market,stk,Erster,Hoch,Tief,Schluss",
			"venue1 name1 "+one, "venue2 name2 "+two), "A B"},
		"flattened": {tableOf("Date,Open_A,High_A,Low_A,Close_A,Open_BRK-B,High_BRK-B,Low_BRK-B,Close_BRK-B",
			one+" "+two), "A BRK-B"},
	} {
		t.Run(name, func(t *testing.T) {
			data := mustLoad(t, file(t, test.content))
			requirePairs(t, data, strings.Fields(test.pairs)...)
			for i, s := range data.Panel {
				for _, column := range []string{series.RV, series.Ret, series.Close} {
					if !slices.Equal(s.Columns[column], want[i].Columns[column]) {
						t.Errorf("%s of %s differs; notes %q", column, s.Pair, data.Notes)
					}
				}
			}
			if len(data.Warnings) > 0 || strings.Contains(fmt.Sprint(data.Notes), "passed over") {
				t.Errorf("warnings %q, notes %q", data.Warnings, data.Notes)
			}
		})
	}
}

func TestASwappedOpenAndCloseAreRefused(t *testing.T) {
	swapped := tableOf("date,open,high,low,close", "c1 h1 l1 o1")
	_, err := load(t, file(t, swapped))
	requireRefusal(t, err, "columns: {open: close, close: open}")
	got := mustLoad(t, file(t, swapped, "columns.open=close", "columns.close=open")).Panel[0].Columns
	want := mustLoad(t, file(t, tableOf("date,open,high,low,close", "o1 h1 l1 c1"))).Panel[0].Columns
	if !slices.Equal(got[series.Ret], want[series.Ret]) {
		t.Error("the advice does not give the returns")
	}
}

func TestRangeEstimators(t *testing.T) {
	// The second day follows a split of 2 for 1.
	prices := rows("date,open,high,low,close,adj close / D1,200,210,196,204,102 / D2,100,104,99,103,103")
	o, h, l, c := math.Log(100), math.Log(104), math.Log(99), math.Log(103)
	gap, gk := o-math.Log(102), (h-l)*(h-l)/2-(2*math.Ln2-1)*(c-o)*(c-o)
	for settings, want := range map[string][2]float64{
		"":                      {gk, c - o},
		"range=parkinson":       {(h - l) * (h - l) / (4 * math.Ln2), c - o},
		"range=rogers-satchell": {(h-c)*(h-o) + (l-c)*(l-o), c - o},
		"overnight=true":        {gk + gap*gap, c - o + gap},
	} {
		got := mustLoad(t, file(t, prices, append(strings.Fields(settings), "from=2024-01-16")...)).Panel[0].Columns
		requireClose(t, settings+" rv", got[series.RV][0], want[0])
		requireClose(t, settings+" ret", got[series.Ret][0], want[1])
	}
	rangeAlone := rows("date,high,low / D2,104,99")
	_, err := load(t, file(t, rangeAlone))
	requireRefusal(t, err, "range: parkinson")
	requireClose(t, "rv", mustLoad(t, file(t, rangeAlone, "range=parkinson")).Panel[0].Columns[series.RV][0], (h-l)*(h-l)/(4*math.Ln2))
}

func TestFalseDaysInPricesAreNamed(t *testing.T) {
	before := func(day int, change func(cells []string)) form {
		return lines(func(rows []string) []string {
			for i := 1; i <= day; i++ {
				cells := strings.Split(rows[i], ",")
				change(cells)
				rows[i] = strings.Join(cells, ",")
			}
			return rows
		})
	}
	split := before(60, func(cells []string) {
		for j := 1; j <= 4; j++ {
			var price float64
			must(fmt.Sscan(cells[j], &price))
			cells[j] = fmt.Sprint(1.25 * price)
		}
	})
	plain := tableOf("date,open,high,low,close", "o1 h1 l1 c1")
	requireMention(t, mustLoad(t, file(t, split(plain), "overnight=true")).Warnings, "split", market["date1"][60], "-20%", "is in rv")
	for _, header := range []string{"date,open,high,low,close,adj close", "Tag,Erster,Hoch,Tief,Schluss,Bereinigt"} {
		adjusted := mustLoad(t, file(t, split(tableOf(header, "o1 h1 l1 c1 c1")), "overnight=true"))
		requireClose(t, "rv", adjusted.Panel[0].Columns[series.RV][60], mustLoad(t, file(t, plain, "overnight=true")).Panel[0].Columns[series.RV][60])
		if len(adjusted.Warnings) > 0 {
			t.Errorf("warnings %q", adjusted.Warnings)
		}
	}
	requireMention(t, mustLoad(t, file(t, before(2, func(cells []string) { cells[1] = "0" })(plain))).Warnings, "2 days left out")
	requireMention(t, mustLoad(t, file(t, before(1, func(cells []string) { cells[1] = "45" })(plain))).Warnings, "widened", "1 day")
}

func TestWhatIsNoVarianceIsRefused(t *testing.T) {
	for _, test := range []struct{ header, columns, want string }{
		{"observation_date,SP500", "level1", "index levels"},
		{"Date,AAA,BBB,CCC", "c1 c2 c3", "like prices"},
		{"date,AAA,BBB", "ret1 ret2", "like returns"},
		{"date,AAA", "log1", "like logs"},
		{"Datum,Umsatz", "volume1", "like volumes"},
		{"Datum,Varianz (5 Min.),Rendite", "rv1 ret1", "`columns: {rv: \"Varianz (5 Min.)\"}`"},
		{"Data,Zamkniecie,Wolumen", "c1 volume1", "a high and a low"},
		{"date,pair,Kurs", "name1 c1", "like prices"},
		{"date,pair,bv", "name1 c1", "like prices"},
		{"date,open,low,high,close", "o1 h1 l1 c1", "do not enclose"},
		{"date,a,b,c,d,e,f,g,h", "o1 h1 l1 c1 o2 h2 l2 c2", "several sets"},
	} {
		_, err := load(t, file(t, tableOf(test.header, test.columns)))
		requireRefusal(t, err, test.want)
	}
	requireMention(t, mustLoad(t, file(t, tableOf("Datum,Varianz,Wölbung", "rv1 kurtosis1"))).Warnings, "{rv: Varianz}")
	requireMention(t, mustLoad(t, file(t, tableOf("Datum,Varianz,Wölbung", "percent1 kurtosis1"))).Warnings, "kurtosis")
	requireMention(t, mustLoad(t, file(t, rows("date,SP500 / D1,4780.2 / D2,4765.9"))).Warnings, "like prices")
	requirePairs(t, mustLoad(t, file(t, tableOf("date,SP500", "level1"), "unit=variance")), "SP500")
	requireMention(t, mustLoad(t, file(t, tableOf("date,rv", "level1"))).Warnings, "like prices")
	requireMention(t, mustLoad(t, file(t, tableOf("Datum,AAA", "vol1"))).Warnings, "standard deviations")
	requireMention(t, mustLoad(t, file(t, tableOf("date,open,high,low,close,Varianz", "o1 h1 l1 c1 rv1"))).Warnings, "{rv: varianz}")
}

func TestHeadersAreTickersFirst(t *testing.T) {
	for _, test := range []struct{ header, columns, pairs string }{
		{"date,X,SYM,DAY,YEAR,TIC", "late1 late2 late3 late1 late2", "X SYM DAY YEAR TIC"},
		{"date,AAPL,RK,MSFT", "rv1 rv2 rv3", "AAPL RK MSFT"},
		{"date,LOW,OPEN,HIGH,N", "rv1 rv2 rv3 late1", "LOW OPEN HIGH N"},
		{"date,aapl,low", "rv1 rv2", "aapl low"},
		{"Datum,Jahr,Wochentag,Lfd,DAX,SMI", "year1 weekday1 row1 rv1 rv2", "DAX SMI"},
		{"date,rv_5,rv_10,bv_5,bv_10,rv", "rv1 rv2 rv1 rv2 rv3", "t"},
		{"date,A_rv,A_ret,B_rv,B_ret", "rv1 ret1 rv2 ret2", "A B"},
	} {
		requirePairs(t, mustLoad(t, file(t, tableOf(test.header, test.columns))), strings.Fields(test.pairs)...)
	}
}

func TestAColumnThatSplitsTheRowsIsThePair(t *testing.T) {
	requirePairs(t, mustLoad(t, file(t, tableOf("date,gvkey,rv", "code1 rv1", "code2 rv2"))), "600000", "600001")
	requirePairs(t, mustLoad(t, file(t, tableOf("date,Börse,Wert,rv", "venue1 name1 rv1", "venue1 name2 rv2"))), "A", "B")
	inTurn := lines(func(rows []string) []string { return slices.Delete(rows, 61, 181) })
	requireMention(t, mustLoad(t, file(t, inTurn(tableOf("date,Wert,rv", "name1 rv1", "name2 rv2")))).Warnings, "columns: {pair: Wert}")
	classes := tableOf("date,symbol,class,rv", "venue1 name1 rv1", "venue1 name2 rv2")
	data := mustLoad(t, file(t, classes))
	requirePairs(t, data, "XNYS.A", "XNYS.B")
	requireMention(t, data.Warnings, `"class" tells rows of one pair and date apart`)
	_, err := load(t, file(t, lines(func(rows []string) []string { return rows[:122] })(classes)))
	requireRefusal(t, err, "columns: {pair: class}")
}

func TestWideTablesStandSideBySide(t *testing.T) {
	want := dump(mustLoad(t, file(t, tableOf("date,pair,rv,ret,close,rq", "name1 rv1 ret1 c1 vol1", "name2 rv2 ret2 c2 vol2"))).Panel)
	requirePanel(t, mustLoad(t,
		file(t, tableOf("date,C,B,A", "ret3 ret2 ret1")),
		file(t, tableOf("date,A,B", "rv1 rv2")),
		file(t, tableOf("date,A,B", "c1 c2")),
		file(t, tableOf("date,A,B", "vol1 vol2"), "columns.rq=*"),
	), want)
}

func TestRegressorsAreNeitherConvertedNorJudged(t *testing.T) {
	variances := file(t, tableOf("date,A,B", "rv1 late2"))
	loadFor := func(exog string, second Source) *Data {
		use := Use{map[string]bool{exog: true}, func(series.Panel) []string { return []string{"A"} }}
		data := must(Load(t.Context(), []Source{variances, second}, Options{Use: use}))
		if slices.ContainsFunc(data.Warnings, func(w string) bool { return strings.HasPrefix(w, "B") }) {
			t.Errorf("B is left out, but has warnings: %q", data.Warnings)
		}
		return data
	}
	prices := tableOf("DATE,OPEN,HIGH,LOW,CLOSE", "o3 h3 l3 c3")
	for name, got := range map[string][]float64{
		"an index":       loadFor("spx", file(t, tableOf("date,SPX", "c3"))).Panel[2].Columns[series.RV],
		"mapped":         loadFor("vix", file(t, prices, "columns.vix=CLOSE")).Panel[0].Columns["vix"],
		"mapped, Polish": loadFor("vix", file(t, tableOf("Data,Otw,Max,Min,Zam", "o3 h3 l3 c3"), "columns.vix=Zam")).Panel[0].Columns["vix"],
		"by its header":  loadFor("close", file(t, prices)).Panel[0].Columns[series.Close],
		"by its name":    loadFor("t", file(t, prices)).Panel[2].Columns[series.RV],
		"beside its rv":  loadFor("", file(t, prices, "pair=A")).Panel[0].Columns[series.Close],
	} {
		if fmt.Sprint(got) != fmt.Sprint(market["c3"]) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestOutliersAreNamedOrDropped(t *testing.T) {
	content := strings.NewReplacer(market["rv1"][50], "1e-9", market["rv1"][70], "0.5").Replace(tableOf("date,A", "rv1"))
	warnings := mustLoad(t, file(t, content)).Warnings
	requireMention(t, warnings, "1/100", market["date1"][50], "outliers: drop-low")
	requireMention(t, warnings, "300 times", market["date1"][70])
	dropped, kept := mustLoad(t, file(t, content, "outliers=drop-low")), mustLoad(t, file(t, content, "outliers=keep"))
	requireMention(t, dropped.Notes, "dropped 1 day", market["date1"][50])
	if len(dropped.Panel[0].Dates) != 119 || len(dropped.Warnings) != 1 || len(kept.Panel[0].Dates) != 120 || len(kept.Warnings) != 0 {
		t.Errorf("drop-low warns %q, keep %q", dropped.Warnings, kept.Warnings)
	}
}

func TestFoldersOfSparkAndHive(t *testing.T) {
	for name, files := range map[string][]string{
		"by date": {"date=D1/part-00000-a1.c000.csv", "pair,rv / A,1 / B,3", "date=D2/part-00000-a1.c000.csv", "pair,rv / A,2"},
		"by day and pair": {
			"year=2024/month=1/day=15/symbol=A/000000_0", "rv / 1", "year=2024/month=1/day=16/symbol=A/000000_0", "rv / 2",
			"year=2024/month=1/day=15/symbol=B/000000_0", "rv / 3",
		},
		"by any key":  {"Wert=A/data_0.csv", "date,rv / D1,1 / D2,2", "Wert=B/data_0.csv", "date,rv / D1,3"},
		"by snapshot": {"run=2024-06-01/A.csv", "Tag,rv / D1,1 / D2,2", "run=2024-06-01/B.csv", "Tag,rv / D1,3"},
		"unpartitioned": {
			"A/part-00000.csv", "date,rv / D1,1", "A/part-00001.csv", "date,rv / D2,2", "A/part-00002.csv", "",
			"B/part-00000.csv", "date,rv / D1,3", "B/part-00001.csv", "date,rv",
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			files = append(files, "_SUCCESS", "", "_temporary/0/part-00000.csv", "date,pair,rv / D1,A,9")
			for i := 0; i < len(files); i += 2 {
				write(t, dir, strings.TrimSpace(rows(files[i])), rows(files[i+1]))
			}
			requirePanel(t, mustLoad(t, entry(t, dir)), strings.TrimSpace(rows("A [D1 D2] rv[1 2]; B [D1] rv[3]")))
		})
	}
}

func TestAdviceCanBePasted(t *testing.T) {
	for message, want := range map[string]string{
		"`columns: {rv: \"Var (5m, it's)\"}`":               `--columns 'rv=Var (5m, it'\''s)'`,
		"`columns: {high: Hoch, low: \"T f\"}`":             "--columns 'high=Hoch,low=T f'",
		"`sheet: \"My data\"`, `overnight: false`, `range`": "--sheet 'My data', --overnight=false, --range",
	} {
		if got := WithFlags(message); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	source := file(t, rows(`date,"Var (5m, it's)",b / D1,1,2`))
	must(0, SetFlag(setting.Setting{Name: columnsKey}, "rv=Var (5m, it's),x=b", source.Set))
	requirePanel(t, mustLoad(t, source), "t [2024-01-15] b[2] rv[1] var (5m, it's)[1] x[2]")
}
