package intraday

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/tabular"
)

func TestOrderOverlapWorkersAndSpillingChangeNothing(t *testing.T) {
	rows := walk(monday, maxWaiting+9000, 10*time.Second, 15*time.Second)
	slices.SortFunc(rows, func(a, b quote) int { return a.at.Compare(b.at) })
	lines := strings.SplitAfter(render("", "{ms},{bid},{ask}\n", rows), "\n")
	want := measureText(t, "", strings.Join(lines, ""))

	dir := t.TempDir()
	write(t, dir, "ticks_1.csv", strings.Join(lines[5000:30_000], ""))
	slices.Reverse(lines)
	write(t, dir, "ticks_2.csv", strings.Join(lines[:20_000], ""))
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
	write(t, dir, "ticks_3.csv", strings.Join(lines, ""))
	files, err := tabular.List([]string{dir})
	must(t, err)
	for workers, memory := range map[int]int{1: spoolMemory, 5: 100_000} {
		got, err := newJob(Settings{}, workers, memory).run(t.Context(), files)
		must(t, err)
		requireSame(t, got, want)
		if repeated := got.Reports[0].Repeated; repeated != 25_000+19_999 {
			t.Errorf("%d rows were repeated", repeated)
		}
	}
}

func TestBlocksLoseNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, price := range []func() float64{
		func() float64 { return float64(110_000+random.IntN(300)) / 1e5 },
		func() float64 { return float64(random.IntN(5) - 2) },
		func() float64 { return random.NormFloat64() * math.Pow(10, float64(random.IntN(600)-300)) },
	} {
		ticks := make([]realized.Tick, blockTicks)
		for i := range ticks {
			ticks[i] = realized.Tick{Time: int64(i)<<40 + random.Int64N(1<<40), Bid: price(), Ask: price(), Rest: random.Uint32()}
		}
		packed, got := encodeBlock(nil, ticks), make([]realized.Tick, len(ticks))
		if decodeBlock(got, packed, ticks[0].Time); !slices.Equal(got, ticks) || len(packed) > math.MaxUint16 {
			t.Errorf("%d bytes gave %v, want %v", len(packed), got[:2], ticks[:2])
		}
	}
}

func TestEveryDropIsCounted(t *testing.T) {
	content := quotesCSV(someTicks) + `2024-01-13 12:00:00,1.1,1.1001
2024-01-15 12:00:01,NA,1.1
2024-01-15 12:00:02,-0.0001,1.1
2024-01-15 12:00:03,1.2,1.1
2024-01-15 12:00:04,1.0,1.2
2024-01-15 12:00:05,1.3,1.3001
2024-01-15 12:00:05,1.3,1.3001
2024-01-15 12:00:05,1.3,1.3002
`
	got := measureText(t, "trading_day=fx", content)
	requireSame(t, got, measureText(t, "trading_day=fx", quotesCSV(someTicks)))
	requireMention(t, got.Notes(), "dropped 1 row without a price; 1 row outside the trading day; 1 row with a price of zero or less; "+
		"1 repeated row; 1 quote with a negative spread; 1 quote with a spread over 50 times the day's median; "+
		"1 row merged into the median of a shared stamp; 1 outlier")
	requireMention(t, got.Notes(), "3 days, 2024-01-15 to 2024-01-17, from 1,208 rows of quotes in 1 file")
}

func TestBarsLoseOnlyRepeatsAndPricesBelowZero(t *testing.T) {
	rows := slices.Concat(someBars[:112], someBars[100:])
	rows[50].bid, rows[60].bid = -10, 125_000
	got := measureText(t, "", barsCSV(rows))
	if drops := got.Reports[0].Drops; drops != (realized.Drops{Nonpositive: 1, Repeated: 12}) {
		t.Errorf("dropped %+v", drops)
	}
	for name, column := range got.Panel[0].Columns {
		if slices.ContainsFunc(column, math.IsNaN) {
			t.Errorf("%s is %v", name, column)
		}
	}
}

func TestTradesOfDifferentSizesAreNotRepeats(t *testing.T) {
	const rows = "0,2024-01-15 10:00,1,5\n1,2024-01-15 10:05,2,5\n2,2024-01-15 10:05,2,7\n3,2024-01-15 10:05,9,7\n4,2024-01-15 10:05,9,7\n"
	got := measureText(t, "", ",time,price,size\n"+rows)
	if last := got.Panel[0].Columns["close"][0]; last != 2 || got.Reports[0].Repeated != 1 {
		t.Errorf("the median is %v after %+v", last, got.Reports[0].Drops)
	}
}

func TestSettingsShapeTheDays(t *testing.T) {
	path := tempFile(t, "bars.csv", barsCSV(someBars)) // from Monday 00:00 to Wednesday 10:15
	const london = "trading_day.zone=Europe/London trading_day.open=08:00 trading_day.close=16:30 "
	for keys, want := range map[string][]float64{
		"":                                       {287, 288, 124},
		"overnight=false":                        {287, 287, 123},
		"sampling=1h":                            {23, 24, 11},
		"from=2024-01-16 to=2024-01-16":          {288},
		"min_returns=288":                        {288},
		"trading_day=fx":                         {203, 288, 208},
		"trading_day=fx clock=UTC":               {263, 288, 148},
		"trading_day=nyse":                       {77, 9},
		london:                                   {101, 101, 27},
		london + "trading_day.trim=30m":          {89, 89, 21},
		london + "overnight=true":                {101, 102, 28},
		london + "trading_day.holidays=01-16":    {101, 27},
		"trading_day=fx trading_day.close=12:00": {143, 228, 208},
	} {
		if got := measure(t, keys, path).Panel[0].Columns["n"]; !slices.Equal(got, want) {
			t.Errorf("%q: the days have %v returns, want %v", keys, got, want)
		}
	}
	hourly := measureText(t, "", barsCSV(walk(monday, 48, time.Hour, 0)))
	requireMention(t, hourly.Notes(), "sampling 1h")
}

func TestPairRenamesOneSeriesAndPicksFromSeveral(t *testing.T) {
	want := measureText(t, "", barsCSV(someBars))
	long := tempFile(t, "long.csv", render("symbol,time,close\n", "AAA,{s},{ask}\nBBB,{s},{bid}\nCCC,{s},{high}\n", someBars))
	if pairs := measure(t, "", long).Panel.Pairs(); !slices.Equal(pairs, []string{"AAA", "BBB", "CCC"}) {
		t.Errorf("the pairs are %q", pairs)
	}
	picked := measure(t, "pair=BBB", long)
	requireSame(t, picked, want)
	requireMention(t, picked.Notes(), "left out 1,400 rows of other pairs")
	requireRefusal(t, `"DDD" is not among them`, "pair=DDD", long)

	dir := t.TempDir()
	first, second := write(t, dir, "a.csv", barsCSV(someBars[:400])), write(t, dir, "b.csv", barsCSV(someBars[400:]))
	joined := measure(t, "pair=X", second, first)
	if requireSame(t, joined, want); joined.Panel[0].Pair != "X" {
		t.Errorf("the pair is %q", joined.Panel[0].Pair)
	}
	euro, yen := write(t, dir, "EURUSD.csv", barsCSV(someBars)), write(t, dir, "USDJPY.csv", barsCSV(someBars))
	requireRefusal(t, "several pairs", "pair=X", euro, yen)
	requireRefusal(t, "measure them apart", "", euro, write(t, dir, "EURUSD_ticks.csv", quotesCSV(someTicks)))
}

func TestBadInputNamesFileLineAndCause(t *testing.T) {
	good, more := barsCSV(someBars[:100]), strings.TrimPrefix(barsCSV(someBars[100:]), "time,close\n")
	packed := zipped(t, map[string]string{"inner.csv": good + more})
	for words, content := range map[string]string{
		`bad:102: "1.1x000" in column "close" is not a number`: good + "2024-01-15 08:20:00,1.1x000\n" + more,
		`bad:102: "inf" in column`:                             good + "2024-01-15 08:20:00,inf\n" + more,
		`bad:102: "2024-01-15 24:20:00" is not a date`:         good + "2024-01-15 24:20:00,1.10000\n" + more,
		`bad:102: "2024-01-15 08:60:00" is not a date`:         good + "2024-01-15 08:60:00,1.10000\n" + more,
		`bad:102: "2024-02-30 08:20:00" is not a date`:         good + "2024-02-30 08:20:00,1.10000\n" + more,
		`bad:102: "1.70528E+12" is not a date`:                 good + "1.70528E+12,1.1\n" + more,
		`bad:102: "oops" is not a date`:                        good + "oops,1.1\n" + more,
		`bad:2: "2024-01-32 08:20:00" is not a date`:           "time,close\n2024-01-32 08:20:00,1.1\n" + more,
		`bad:601: "time" is not a date`:                        more + good,
		"bad:102: the line has 3 cells":                        good + "2024-01-15 08:20:00,1,10000\n" + more,
		"bad:102: the line has 1 of 2 cells":                   good + "2024-01-15 08:",
		"bad:102: the line is longer than 256 KiB":             good + strings.Repeat("1", 256<<10+1),
		"bad/inner.csv:102:":                                   zipped(t, map[string]string{"inner.csv": good + "2024,x\n"}),
		"bad: the file is damaged or cut short":                gzipped(t, good+more)[:2000],
		"bad: the zip file is damaged":                         packed[:2000],
		"bad/inner.csv":                                        packed[:1000] + "\xff" + packed[1001:],
		"bad: this is not text":                                "\x89PNG\r\n\x00\x00\x00\x00",
		"bad: it does not hold bars or ticks":                  "Dear reader,\nthere is nothing here.\n",
		"bad: there are no bars or ticks":                      "time,close\n",
		"no column holds their date":                           render("time,price,id\n", "{15:04:05},{bid},1234567890\n", someBars),
		"at most one price a day":                              barsCSV(walk(monday, 9, 24*time.Hour, 0)),
		"no day is left to measure: 2 rows with a price of":    "time,close\n2024-01-15 10:00,0\n2024-01-15 11:00,0\n",
	} {
		requireRefusal(t, words, "", tempFile(t, "bad", content))
	}
	requireRefusal(t, `did you mean "close"`, "columns.price=clos", tempFile(t, "good", good))
	requireRefusal(t, `no column "rv"`, "columns.rv=close", tempFile(t, "good", good))
}

func TestOverpackedFilesAreRefused(t *testing.T) {
	member := gzipped(t, strings.Repeat(strings.Repeat(" ", 1<<16-1)+"\n", 16))
	requireRefusal(t, "unpacks to over 200 times", "", tempFile(t, "a.gz", gzipped(t, barsCSV(someBars))+strings.Repeat(member, 80)))
	requireRefusal(t, "unpacks to over 200 times", "", tempFile(t, "a.zip", zipped(t, map[string]string{"a": strings.Repeat(" ", 48<<20)})))
}

func TestBadSettingsSayWhy(t *testing.T) {
	for keys, words := range map[string]string{
		"sampling=5":                                      "with its unit",
		"sampling=0s":                                     "not between",
		"trading_day=forex":                               "built-in",
		"trading_day.zone=EDT":                            "America/New_York",
		"trading_day.open=9h":                             "09:30",
		"trading_day.open=09:30":                          "needs a zone",
		"trading_day=nyse trading_day.trim=4h":            "no time to trade",
		"trading_day.breaks=noon":                         "two times of day",
		"trading_day=nyse trading_day.breaks=15:00-17:00": "does not lie within",
		"clock=histdat":                                   "histdata",
		"clean=maybe":                                     "neither true nor false",
		"min_returns=-1":                                  "whole number",
		"samplng=1m":                                      `"sampling"`,
		"from=2024-02-01 to=2024-01-01":                   "is after",
		"trading_day.holidays=Christmas point=0":          "not a date",
	} {
		var s Settings
		var err error
		for _, pair := range strings.Fields(keys) {
			key, value, _ := strings.Cut(pair, "=")
			err = errors.Join(err, s.Set(key, value))
		}
		if err == nil {
			err = s.Check()
		}
		if !strings.Contains(fmt.Sprint(err), words) {
			t.Errorf("%s: got %v, want %q in it", keys, err, words)
		}
	}
}

func TestInterruptionAndAFailingSpoolAreNotTheInputsFault(t *testing.T) {
	files, err := tabular.List([]string{tempFile(t, "bars.csv", barsCSV(someBars))})
	must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := newJob(Settings{}, 1, spoolMemory).run(ctx, files); !errors.Is(err, context.Canceled) || fault.Is(err) {
		t.Errorf("interrupted: %v", err)
	}

	dir := t.TempDir()
	for _, name := range []string{"TMPDIR", "TMP"} {
		t.Setenv(name, dir)
	}
	_, err = newJob(Settings{}, 1, 0).run(t.Context(), files)
	must(t, err)
	must(t, os.Remove(dir)) // which fails if anything was left in it
	if _, err := newJob(Settings{}, 1, 0).run(t.Context(), files); fault.Is(err) || !strings.Contains(fmt.Sprint(err), "TMPDIR") {
		t.Errorf("without a temporary folder: %v", err)
	}
}
