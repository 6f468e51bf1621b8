package intraday

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ulikunitz/xz"

	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
)

var tuesday = monday.Add(24*time.Hour + 9*time.Hour + 30*time.Minute)

// market returns lines for the prices of one instrument, a step apart. In the pattern, {o} {h} {l} {c}
// are a bar, {b} and {a} a quote around the close, {v} a size, {n} a counter and {side} one of two letters.
func market(pattern string, seed uint64, price float64, n int, step time.Duration) []string {
	random := rand.New(rand.NewPCG(seed, 7))
	lines := make([]string, n)
	for i := range lines {
		open, high, low := price, price, price
		for range 4 {
			price = math.Round(price*100*math.Exp(0.0005*random.NormFloat64())) / 100
			high, low = max(high, price), min(low, price)
		}
		cents := func(x float64) string { return fmt.Sprintf("%.2f", x) }
		line := strings.NewReplacer("{o}", cents(open), "{h}", cents(high), "{l}", cents(low), "{c}", cents(price),
			"{b}", cents(price-0.01), "{a}", cents(price+0.01), "{v}", fmt.Sprint(100*(1+random.IntN(9))),
			"{n}", fmt.Sprint(1_700_000_000+i), "{side}", "BS"[i%2:][:1]).Replace(pattern)
		line = strings.ReplaceAll(line, "{t}", "{2006-01-02 15:04:05}")
		lines[i] = render("", line+"\n", []quote{{at: tuesday.Add(time.Duration(i) * step)}})
	}
	return lines
}

func tableOf(header string, lines ...[]string) string {
	return strings.TrimPrefix(header+"\n", "\n") + strings.Join(slices.Concat(lines...), "")
}

const openToClose = inUTC + " overnight=false"

func TestBarsAreFoundUnderAnyHeadingsInAnyOrder(t *testing.T) {
	as := func(header, pattern string) string { return tableOf(header, market(pattern, 1, 50, 400, time.Minute)) }
	want := measureText(t, openToClose, as("time,open,high,low,close", "{t},{o},{h},{l},{c}"))
	for header, pattern := range map[string]string{
		"时间,开盘,收盘,最高,最低,成交量,均价":                                       "{t},{o},{c},{h},{l},{v},{b}",
		"Päivä;Aika;Määrä;Avaus;Ylin;Alin;Päätös":                     "{2.1.2006};{15:04};{v};{o};{h};{l};{c}",
		"Дата,Время,Мин,Макс,Откр,Закр,Объём":                         "{2006-01-02},{15:04:05},{l},{h},{o},{c},{v}",
		"Tarih,Price,Açılış,Yüksek,Düşük":                             "{t},{c},{o},{h},{l}",
		"Fecha,Momento,Último,Máx,Mín,Apertura":                       "{2006-01-02},{t},{c},{h},{l},{o}",
		"ticker,volume,open,close,high,low,window_start,transactions": "X,{v},{o},{c},{h},{l},{ns},{v}",
		"v,vw,o,c,h,l,t,n":   "{v},{a},{o},{c},{h},{l},{ms},{v}",
		"Päivä,Klo,A,Y,Al,P": "{20060102},{1504},{o},{h},{l},{c}",
		"start,p1,p2,p3,p4":  "{s},{o},{h},{l},{c}",
		"":                   "{s},{l},{h},{o},{c},{v}",
	} {
		t.Run(header, func(t *testing.T) {
			path := tempFile(t, "prices.csv", as(header, pattern))
			if requireSame(t, measure(t, openToClose, path), want); !Detect(list(t, path), Settings{}) {
				t.Error("it was not detected")
			}
		})
	}
}

func TestEmptyHighsAndLowsContradictNothing(t *testing.T) {
	as := func(pattern string) string {
		return tableOf("time,open,high,low,close", market(pattern, 1, 50, 99, time.Minute))
	}
	requireSame(t, measureText(t, openToClose, as("{t},{o},,0,{c}")),
		measureText(t, openToClose, as("{t},{o},{h},{l},{c}")))
}

func TestTicksAreFoundByTheirValues(t *testing.T) {
	as := func(header, pattern string) string {
		return tableOf(header, market(pattern, 2, 98, 400, 7*time.Second))
	}
	want := map[kind]*Result{
		trades: measureText(t, inUTC, as("time,price", "{t},{c}")),
		quotes: measureText(t, inUTC, as("time,bid,ask", "{t},{b},{a}")),
	}
	for _, c := range []struct {
		kind            kind
		header, pattern string
	}{
		{trades, "", "{t},{c},100"},
		{trades, "", "{t},{v},{c}"},
		{trades, "", "{01/02/2006},{15:04:05},{c},{b},{a},{v}"}, // Kibot
		{trades, "", "{n},{c},0.5,{a},{ms},True,True"},          // Binance's spot trades
		{trades, "", "{n},{c},{v},{n},{n},{us},False,True"},     // and aggregated ones
		{trades, "成交时间,成交量,成交价,性质", "{t},{v},{c},{side}"},
		{trades, "time,ClosePrice,LastPrice,Volume", "{t},0,{c},{n}"},
		{trades, "time,price,bid,ask,type", "{t},{c},{b},{a},trade"},
		{trades, "ticker,conditions,correction,exchange,id,participant_timestamp,price," +
			"sequence_number,sip_timestamp,size,tape",
			`X,"14,41",0,4,{n},{ns},{c},{n},{ns},{v},1`},
		{trades, "", "{20060102 150405} 0000000;{c};{b};{a};{v}"},        // NinjaTrader
		{trades, "timestamp,price", "{2006-01-02D15:04:05},{c}"},         // BitMEX
		{trades, "date,price", "{20060102 15:04:05} Africa/Abidjan,{c}"}, // Interactive Brokers
		{trades, "체결시간,현재가", "{20060102150405},{c}"},
		{quotes, "time,GELD,BRIEF", "{t},{b},{a}"},
		{quotes, "Zeitpunkt,Brief,Stück,Geld", "{t},{a},{v},{b}"},
		{quotes, "", "{t},{b},{v},{a},{v}"},
		{quotes, "ts,event,price,qty,bid,ask", "{t},add,{l},{v},{b},{a}"},
		{quotes, "ts,action,price,qty,bp1,ap1", "{t},M,{h},{v},{b},{a}"},
	} {
		t.Run(c.header+c.pattern, func(t *testing.T) {
			path := tempFile(t, "prices.csv", as(c.header, c.pattern))
			if requireSame(t, measure(t, inUTC, path), want[c.kind]); !Detect(list(t, path), Settings{}) {
				t.Error("it was not detected")
			}
		})
	}
}

func TestValuesThatContradictAreRefusedWithAFlagThatWorks(t *testing.T) {
	flag := regexp.MustCompile(`columns: \{(\w+): "?([^"}]+)`)
	for _, c := range []struct{ header, pattern, cause string }{
		{"time,open,high,low,close,volume", "{t},{o},{h},{l},{v},{c}", "leaps from row to row"},
		{"time,open,high,low,close", "{t},{o},{c},{h},{l}", "do not lie between"},
		{"time,open,high,low,close", "{t},{c},{h},{l},{o}", "as an open would"},
		{"time,bid,ask", "{t},{b},{v}", "nowhere near"},
		{"Zeit,Gehandelte Stück", "{t},{v}", "moves like one"},
		{"Zeit,Umsatz kum.", "{t},{n}.5", "moves like one"},
		{"time,Alpha,Beta", "{t},{c},1{c}", "several columns could be the price"},
		{"time,MASSIMO,MINIMO,ULTIMO", "{t},{h},{l},{c}", "neither a bar nor"},
		{"time,log_price", "{t},{c}", "headed as a log"},
		{"", "{t},{h},{l},{c}", "neither a bar nor"},
	} {
		path := tempFile(t, "prices.csv", tableOf(c.header, market(c.pattern, 3, 50, 100, time.Minute)))
		requireRefusal(t, c.cause, "", path)
		_, err := Measure(t.Context(), list(t, path), Settings{}, Options{})
		advice := flag.FindStringSubmatch(fmt.Sprint(err))
		if advice == nil {
			t.Fatalf("%v gives no flag", err)
		}
		_, err = Measure(t.Context(), list(t, path), Settings{Columns: map[string]string{advice[1]: advice[2]}},
			Options{})
		must(t, err)
	}
}

func TestAColumnThatSplitsTheRowsIsThePair(t *testing.T) {
	for _, c := range []struct {
		header, pattern, a, b string
		price                 float64 // of the second; the first starts at 50
	}{
		{"time,Wertpapier,Börse,open,high,low,close", "{t},%s,XETRA,{o},{h},{l},{c}", "Bayer", "SAP", 50},
		{"时间,代码,开,高,低,收,量", "{t},%s,{o},{h},{l},{c},{v}", "000001", "600999", 12},
		{"銘柄,日時,数量,約定値,売買", "%s,{t},{v},{c},{side}", "6758", "7203", 61},
		{"time,price,size,ts_code", "{t},{c},{v},%s", "A.SH", "B.SZ", 200},
		{"", "{t},%s,{b},{a}", "AAA", "BBB", 20},
		{"time,nummer,close", "{t},%s,{c}", "5", "700", 80},
		{"time,#RIC,price", "{t},%s,{c}", "A.N", "B.N", 50},
	} {
		t.Run(c.header, func(t *testing.T) {
			const rows = 1100 // more than the sample
			a := market(strings.Replace(c.pattern, "%s", c.a, 1), 4, 50, rows, time.Minute)
			b := market(strings.Replace(c.pattern, "%s", c.b, 1), 5, c.price, rows, time.Minute)
			var mixed []string
			for i := range a {
				mixed = append(mixed, a[i], b[i])
			}
			want := measureText(t, inUTC, tableOf(c.header, b))
			for _, content := range []string{tableOf(c.header, a, b), tableOf(c.header, mixed)} {
				if pairs := measureText(t, inUTC, content).Panel.Pairs(); !slices.Equal(pairs, []string{c.a, c.b}) {
					t.Fatalf("the pairs are %q", pairs)
				}
				requireSame(t, measureText(t, inUTC+" pair="+c.b, content), want)
			}
			if pairs := measureText(t, "columns.pair=none", tableOf(c.header, a, b)).Panel.Pairs(); len(pairs) != 1 {
				t.Errorf("without a column of pairs they are %q", pairs)
			}
		})
	}
}

func TestAWholeMarketInOrderOfTime(t *testing.T) {
	const stocks, minutes = 300, 12
	lines := make([]string, stocks*minutes)
	for stock := range stocks {
		pattern := fmt.Sprintf("{t},%d,{o},{h},{l},{c},{v}", stock+1)
		for i, line := range market(pattern, uint64(stock), float64(10+stock*7%90), minutes, time.Minute) {
			lines[i*stocks+stock] = line
		}
	}
	path := tempFile(t, "market.csv", tableOf("time,stkcd,open,high,low,close,volume", lines))
	if got := measure(t, "", path); len(got.Panel) != stocks || !Detect(list(t, path), Settings{}) {
		t.Errorf("there are %d pairs, or it was not detected", len(got.Panel))
	}
}

// Each value of a label costs a stream, so what differs in every row must never be one.
func TestNumbersAndSizesOfTradesAreNoLabels(t *testing.T) {
	var lines []string
	for i, line := range market("{2006-01-02 15:04:00},{c}", 9, 50, 300, 5*time.Second) {
		size := 1 + i*i%37
		lines = append(lines, fmt.Sprintf("id-%x,%d,%d,%d.5,%s", i, 5000+i, size, 50*size, line))
	}
	path := tempFile(t, "trades.csv", tableOf("uuid,number,qty,value,time,price", lines))
	must(t, list(t, path)[0].Each(func(source tabular.Source) error {
		table := rowsOf(source, &Settings{})
		records, delimiter, err := table.sample()
		must(t, err)
		l, err := describe(path, table, records, delimiter, &Settings{})
		if err == nil && len(l.labels) > 0 {
			t.Errorf("the labels are %s", l.headings(l.labels))
		}
		return err
	}))
}

func TestSidesVenuesAndPhasesAreNotPairs(t *testing.T) {
	plain := market("{t},{c}", 6, 5, 3000, time.Second)
	var labelled []string
	for i, line := range plain {
		phase := []string{"pre", "regular", "post"}[i/1000]
		labelled = append(labelled, fmt.Sprintf("%s,%s,%c,%d,%s", phase, "BS"[i%2:][:1], 'K'+i%5, 1000+i/1500, line))
	}
	got := measureText(t, "", tableOf("phase,side,venue,interest,time,price", labelled))
	if requireSame(t, got, measureText(t, "", tableOf("time,price", plain))); got.Reports[0].Files != 1 {
		t.Errorf("got %q", got.Notes())
	}
}

func TestCodesOfTradesAreCleaned(t *testing.T) {
	const header = "DT,EX,SYMBOL,COND,SIZE,PRICE,CORR"
	as := func(condition, correction string, price float64, n int) []string {
		return market("{t},N,X,"+condition+",{v},{c},"+correction, 7, price, n, time.Minute)
	}
	regular := slices.Concat(as("", "0", 50, 20), as("F I", "00", 50, 40)[20:], as("@", "0", 50, 60)[40:])
	all := tableOf(header, regular, as("4 B", "0", 51, 30), as("@ TI", "0", 51, 5), as("@", "8", 51, 20))
	got := measureText(t, "", all)
	requireSame(t, got, measureText(t, "", tableOf(header, regular)))
	requireMention(t, got.Notes(), "dropped 20 corrected trades; 35 trades with an irregular sale condition")
	if kept := measureText(t, "clean=false", all).Reports[0]; kept.Excluded != [exclusions]int64{} {
		t.Errorf("without cleaning: %+v", kept)
	}
}

func TestLOBSTER(t *testing.T) {
	const name = "AAPL_2012-06-21_34200000_57600000_"
	dir := t.TempDir()
	write(t, dir, name+"message_1.csv",
		"34200.01,1,11,18,5850000,1\n34200.5,4,11,18,5853300,1\n34400.25,3,12,5,5000000,-1\n"+
			"34500.000000001,5,0,7,5860000,-1\n34900,7,0,0,-1,-1\n")
	book := write(t, dir, name+"orderbook_1.csv", "5859400,200,5853300,18\n5859400,200,5853300,18\n")
	got := measure(t, "", dir)
	want := fmt.Sprintf("AAPL 2012-06-21 586 %.6g", math.Log(586/585.33))
	if days := summary(got, "close", "ret"); days != want || !Detect(list(t, dir), Settings{}) {
		t.Errorf("got %s, or it was not detected", days)
	}
	requireMention(t, got.Notes(), "dropped 3 order events")
	requireRefusal(t, "measure the message file", "", book)
}

func TestDateAndPairFromThePath(t *testing.T) {
	lines := market("{15:04:05},{c}", 8, 50, 100, time.Minute)
	want := measureText(t, "", tableOf("time,price", market("{t},{c}", 8, 50, 100, time.Minute)))
	for _, name := range []string{"ABC_20240116.csv", "symbol=ABC/date=2024-01-16/part-0.csv"} {
		got := measure(t, "", tempFile(t, name, tableOf("time,price", lines)))
		if requireSame(t, got, want); got.Panel[0].Pair != "ABC" {
			t.Errorf("%s: the pair is %s", name, got.Panel[0].Pair)
		}
	}
	requireRefusal(t, "no column holds their date", "",
		tempFile(t, "ABC_20240116_20240117.csv", tableOf("time,price", lines)))
}

func TestBarsInXZ(t *testing.T) {
	var packed bytes.Buffer
	w, err := xz.NewWriter(&packed)
	must(t, err)
	_, err = w.Write([]byte(barsCSV(someBars)))
	must(t, err)
	must(t, w.Close())
	requireSame(t, measure(t, "", tempFile(t, "prices.csv.xz", packed.String())), measureText(t, "", barsCSV(someBars)))
}

func TestALastColumnMayLackItsHeading(t *testing.T) {
	lines := market("{t},{c},{v}", 1, 50, 100, time.Minute)
	want := measureText(t, inUTC, tableOf("time,close,volume", lines))
	requireSame(t, measureText(t, inUTC, tableOf("time,close", lines)), want)
	split := strings.ReplaceAll(tableOf("time,close", market("{t},{c}", 1, 50, 100, time.Minute)), ".", ",")
	requireRefusal(t, "3 cells", inUTC, tempFile(t, "prices.csv", split))
}

func TestOrdersInAnyCodesAreNoTrades(t *testing.T) {
	var lines []string
	for i, line := range market("{t},{b},{a}", 1, 50, 200, 7*time.Second) {
		lines = append(lines, strings.Replace(line, "\n", fmt.Sprintf(",%d,51.%02d\n", i%3, i%7), 1))
	}
	want := measureText(t, inUTC+" columns.bid=bid columns.ask=ask", tableOf("time,bid,ask,x,y", lines))
	requireSame(t, measureText(t, inUTC, tableOf("time,bid,ask,event_type,price", lines)), want)
	requireRefusal(t, "{bid: bid, ask: ask}", inUTC, tempFile(t, "prices.csv", tableOf("time,bid,ask,Art,price", lines)))
}

func TestARunningAverageIsNoAsk(t *testing.T) {
	var lines []string
	for i, line := range market("{t}", 1, 50, 200, 7*time.Second) {
		lines = append(lines, strings.Replace(line, "\n", fmt.Sprintf(",50.0%d,50.0%d\n", i*i%7, 7+i/100), 1))
	}
	path := tempFile(t, "prices.csv", tableOf("时间,成交价,均价", lines))
	requireRefusal(t, "{price: 成交价}", inUTC, path)
	if closes := measure(t, inUTC+" columns.price=成交价", path).Panel[0].Columns[series.Close]; closes[0] != 50.02 {
		t.Errorf("the closes are %v", closes)
	}
}

func TestAnUnreadableOpenIsRefused(t *testing.T) {
	lines := market("{t},{o},{c}", 1, 50, 30, time.Minute)
	lines[0] = strings.Replace(lines[0], ",50.00", ",5O.00", 1)
	requireRefusal(t, `"5O.00" in column "open"`, openToClose, tempFile(t, "prices.csv", tableOf("time,open,close", lines)))
}
