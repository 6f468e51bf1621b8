package intraday

import (
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
)

const inUTC = "trading_day=utc"

func TestVendorsAreRecognizedByContent(t *testing.T) {
	const ohlc = "{open},{high},{low},{bid}"
	tabs := strings.NewReplacer(",", "\t").Replace
	want := map[kind]*Result{
		bars:   measureText(t, inUTC, barsCSV(someBars)),
		quotes: measureText(t, inUTC, quotesCSV(someTicks)),
		trades: measureText(t, inUTC, render("time,price\n", "{2006-01-02 15:04:05.000},{bid}\n", someTicks)),
	}
	for _, c := range []struct {
		vendor          string
		kind            kind
		calendar        string
		header, pattern string
	}{
		{"HistData", bars, "fx", "", "{20060102 150405};{open};{high};{low};{bid};0\n"},
		{"HistData", bars, "fx", "", "{2006.01.02},{15:04}," + ohlc + ",0\r\n"},
		{"HistData", quotes, "fx", "", "{20060102 150405}<{.000},{bid},{ask},0\n"},
		{"Dukascopy", quotes, "fx", "Time,Ask,Bid,AskVolume,BidVolume\n", "{02.01.2006 15:04:05.000},{ask},{bid},1.5,2.25\n"},
		{"Dukascopy", quotes, "fx", "Gmt time,Ask,Bid,AskVolume,BidVolume\n", "{02.01.2006 15:04:05.000},{ask},{bid},1,2\n"},
		{"Dukascopy", bars, "fx", "Local time,Open,High,Low,Close,Volume\n", "{02.01.2006 15:04:05.000} GMT-0000," + ohlc + ",{row}\n"},
		{"Dukascopy", quotes, "fx", "timestamp,askPrice,bidPrice\n", "{ms},{ask},{bid}\n"},
		{"TrueFX", quotes, "fx", "", "EUR/USD,{20060102 15:04:05.000},{bid},{ask}\n"},
		{"MetaTrader", bars, "fx", "", "{2006.01.02},{15:04}," + ohlc + ",1{row}\r\n"},
		{"MetaTrader", bars, "fx", "", "{2006.01.02 15:04}," + ohlc + ",1{row},0\r\n"},
		{"MetaTrader", bars, "fx", tabs("<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<TICKVOL>,<VOL>,<SPREAD>\n"), tabs("{2006.01.02},{15:04:05}," + ohlc + ",{row},0,11\n")},
		{"MetaTrader", quotes, "fx", tabs("<DATE>,<TIME>,<BID>,<ASK>,<LAST>,<VOLUME>,<FLAGS>\n"), tabs("{2006.01.02},{15:04:05.000},{bid},{ask},,,6\n")},
		{"Binance", bars, "utc", "open_time,open,high,low,close,volume,close_time,quote_volume,count,taker_buy_volume,taker_buy_quote_volume,ignore\n", "{ms}," + ohlc + ",5,{ms},6,7,8,9,0\n"},
		{"Binance", bars, "utc", "", "{ms}," + ohlc + ",5,{ms},6,7,8,9,0\n"},
		{"Binance", bars, "utc", "", "{us}," + ohlc + ",5,{us},6,7,8,9,0\n"},
		{"TAQ", trades, "nyse", "DT,EX,SYMBOL,COND,SIZE,PRICE,CORR\n", "{2006-01-02 15:04:05.000000},P,XXX,F I,{row},{bid},0\n"},
		{"TAQ", quotes, "nyse", "DT,EX,BID,BIDSIZ,OFR,OFRSIZ,SYMBOL\n", "{2006-01-02 15:04:05.000000},P,{bid},1,{ask},1,XXX\n"},
		{"TAQ", trades, "nyse", "DATE,TIME_M,EX,SYM_ROOT,SYM_SUFFIX,TR_SCOND,SIZE,PRICE,TR_CORR\n", "{20060102},{15:04:05.000000000},N,IBM,,@,100,{bid},00\n"},
	} {
		t.Run(c.vendor+" "+string(c.kind), func(t *testing.T) {
			rows := someTicks
			if c.kind == bars {
				rows = someBars
			}
			path := tempFile(t, "download", strings.ReplaceAll(render(c.header, c.pattern, rows), "<.", ""))
			if !Detect(list(t, path), Settings{}) {
				t.Error("it was not detected")
			}
			requireSame(t, measure(t, inUTC, path), want[c.kind])
			notes := measure(t, "", path).Notes()
			requireMention(t, notes, c.vendor+" "+string(c.kind))
			requireMention(t, notes, "trading_day "+c.calendar)
		})
	}
}

func TestSpellingsOfBarsGiveOneResult(t *testing.T) {
	clean := barsCSV(someBars)
	as := func(header, pattern string) string { return render(header, pattern, someBars) }
	stamped := func(layout string) string { return as("time,close\n", layout+",{bid}\n") }
	commas := strings.NewReplacer(";1.", ";1,").Replace
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		encoded, err := unicode.UTF16(order, bom).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
		must(t, err)
		return encoded
	}
	inBerlin := make([]quote, len(someBars))
	for i, q := range someBars {
		inBerlin[i] = quote{q.at.In(time.FixedZone("", 3600)), q.bid, q.ask}
	}
	want := measureText(t, inUTC, clean)
	for name, content := range map[string]string{
		"byte-order mark":    "\ufeff" + clean,
		"UTF-16":             utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16, big-endian": utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"CRLF":               strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                 strings.ReplaceAll(clean, "\n", "\r"),
		"no final line end":  strings.TrimSpace(clean),
		"empty rows":         strings.ReplaceAll(clean, "5\n", "5\n\n,\n"),
		"title and footer":   "Close prices,\nExported 2024-02-01,3\n\n" + clean + "\nSource: a broker\nAverage,1.1\n",
		"comments":           "# bars\n" + strings.ReplaceAll(clean, "7\n", "7\n# checked\n"),
		"joined files":       barsCSV(someBars[:300]) + barsCSV(someBars[300:]),
		"separator hint":     "sep=;\n" + strings.ReplaceAll(clean, ",", ";"),
		"padding":            as(" Time , CLOSE \n", " {2006-01-02 15:04:05} , {bid} \n"),
		"empty columns":      as(",time,close,,\n", ",{2006-01-02 15:04:05},{bid},,\n"),
		"all in quotes":      as("\"time\",\"close\",\"note\"\n", "\"{2006-01-02 15:04:05}\",\"{bid}\",\"a, b\"\n"),
		"R's row names":      as("\"time\" \"close\"\n", "\"{row}\" \"{2006-01-02 15:04:05}\" {bid}\n"),
		"pandas' index":      as(",open,close\n", "{2006-01-02 15:04:05}+00:00,{open},{bid}\n"),
		"spaces, no header":  as("", "{2006-01-02}  {15:04} {open} {high} {low} {bid}\n"),
		"German":             commas(as("Datum;Uhrzeit;Schluss\n", "{02.01.2006};{15:04};{bid}\n")),
		"commas, no header":  commas(as("", "{02.01.06 15:04};{open};{high};{low};{bid};0\n")),
		"units in headings":  as("Date,Time (UTC),Close (USD)\n", "{1/2/2006},{3:04:05 PM},{bid}\n"),
		"time as a number":   as("<TICKER>,<DATE>,<TIME>,<CLOSE>\n", "X,{20060102},{150405},{bid}\n"),
		"lost leading zeros": strings.NewReplacer(",00000", ",", ",000", ",", ",00", ",", ",0", ",").Replace(as("date,time,close\n", "{20060102},{150405},{bid}\n")),
		"midnight left out":  strings.ReplaceAll(clean, " 00:00:00", ""),
		"offsets":            render("time,close\n", "{2006-01-02T15:04:05Z07:00},{bid}\n", inBerlin),
		"ISO 8601":           stamped("{2006-01-02T15:04:05}Z"),
		"American":           stamped("{1/2/06 3:04 pm}"),
		"two-digit year":     stamped("{06/01/02 15:04}"),
		"month's name":       stamped("{02-Jan-2006 15:04}"),
		"digits alone":       stamped("{20060102150405}"),
		"digits, no seconds": stamped("{200601021504}"),
		"epoch seconds":      stamped("{s}"),
		"epoch with a point": stamped("{s}.0"),
		"epoch nanoseconds":  stamped("{ns}"),
		"spreadsheet serial": stamped("{serial}"),
		"rounded serial":     stamped("{rounded}"),
		"gzip":               gzipped(t, clean),
		"gzip in a zip":      zipped(t, map[string]string{"a/prices.csv.gz": gzipped(t, clean), "__MACOSX/._x": "\x00", "readme.txt": "Bars."}),
	} {
		t.Run(name, func(t *testing.T) {
			path := tempFile(t, "prices.csv", content)
			requireSame(t, measure(t, inUTC, path), want)
			if !Detect(list(t, path), Settings{}) {
				t.Error("it was not detected")
			}
		})
	}
}

func TestWhatIsAmbiguousNamesItsSetting(t *testing.T) {
	early := walk(time.Date(2024, time.February, 5, 0, 0, 0, 0, time.UTC), 600, 5*time.Minute, 0)
	want := measureText(t, inUTC, barsCSV(early))
	const stamp = "{2006-01-02 15:04}"
	for _, c := range []struct{ header, pattern, advice, keys string }{
		{"time,close\n", "{02/01/2006 15:04},{bid}\n", "set date_order", "date_order=dmy"},
		{"time,close\n", "{01/02/2006 15:04},{bid}\n", "set date_order", "date_order=mdy"},
		{"time,foo,bar\n", stamp + ",1{ask},{bid}\n", "{price: foo}", "columns.close=BAR"},
		{"time,close,Close\n", stamp + ",{ask},{bid}\n", "both headed", "columns.close=3"},
		{"", stamp + ",{low},{open},{bid}\n", "{close: 4}", "columns.close=4"},
	} {
		path := tempFile(t, "prices.csv", render(c.header, c.pattern, early))
		requireRefusal(t, c.advice, inUTC, path)
		requireSame(t, measure(t, inUTC+" "+c.keys, path), want)
	}

	path := tempFile(t, "yen.tsv", "time\tclose\n2024-01-15 10:00\t109,648\n2024-01-15 10:05\t109,650\n")
	requireRefusal(t, "set decimal", "", path)
	if got := measure(t, "decimal=comma", path).Panel[0].Columns["close"][0]; got != 109.65 {
		t.Errorf("the close is %v", got)
	}
}

func TestOrderOfDayAndMonthIsSettledFarIntoTheFile(t *testing.T) {
	rows := walk(time.Date(2024, time.January, 8, 0, 0, 0, 0, time.UTC), 16_000, 30*time.Second, 0)
	want := measureText(t, inUTC, barsCSV(rows))
	for _, layout := range []string{"{02/01/2006 15:04:05}", "{01/02/2006 15:04:05}"} {
		requireSame(t, measureText(t, inUTC, render("time,close\n", layout+",{bid}\n", rows)), want)
	}
}

func TestHeaderInGMTSetsTheClock(t *testing.T) {
	got := measureText(t, "", render("Gmt time,Ask,Bid,AskVolume,BidVolume\n", "{02.01.2006 15:04:05.000},{ask},{bid},1,2\n", someTicks))
	requireSame(t, got, measureText(t, "trading_day=fx clock=UTC", quotesCSV(someTicks)))
}

func TestMetaTraderLeavesOutTheSideThatDidNotChange(t *testing.T) {
	got := measureText(t, "sampling=1m", "<DATE>\t<TIME>\t<BID>\t<ASK>\t<LAST>\t<VOLUME>\t<FLAGS>\n"+
		"2024.01.15\t10:00:00.000\t1\t3\t\t\t6\n2024.01.15\t10:01:00.000\t\t7\t\t\t4\n2024.01.15\t10:02:00.000\t5\t\t\t\t2\n")
	requireSame(t, got, measureText(t, "sampling=1m", "time,price\n2024-01-15 10:00,2\n2024-01-15 10:01,4\n2024-01-15 10:02,6\n"))
}

func TestDailyTablesAreNotDetected(t *testing.T) {
	days := walk(monday.Add(16*time.Hour), 50, 24*time.Hour, 0)
	for _, content := range []string{
		render("date,rv\n", "{2006-01-02},{bid}\n", days),
		render("date,close\n", "{2006-01-02 15:04:05-07:00},{bid}\n", days),
		render("date,USDJPY\n", "{2006-01-02},{bid}\n", days),
		render("date,USDJPY\n2024-01-15 12:00,1\n", "{2006-01-02 15:04},{bid}\n", days),
		render("date,open,high,low,close,rv5\n", "{2006-01-02},{open},{high},{low},{bid},1\n", days),
		render("date,symbol,close\n", "{2006-01-02} 16:00,A,{bid}\n{2006-01-02} 17:30,B,{bid}\n", days),
		"", "words alone", "\x00\x01",
	} {
		if Detect(list(t, tempFile(t, "table.csv", content)), Settings{}) {
			t.Errorf("detected %.60q", content)
		}
	}
}

func TestPairsInFileNames(t *testing.T) {
	for path, want := range map[string]pairName{
		"HISTDATA_COM_ASCII_SPXUSD_M12019.zip/DAT_ASCII_SPXUSD_M1_2019.csv": {"SPXUSD", true},
		"EURUSD/GBPUSD-2019-01.csv":                                         {"GBPUSD", true},
		"usdjpy/2019/01.csv":                                                {"USDJPY", true},
		"mt4_CADJPY1.csv":                                                   {"CADJPY", true},
		"EURUSDm1.csv":                                                      {"EURUSD", true},
		"EUR_USD ticks.csv":                                                 {"EURUSD", true},
		"binance_ALGOUSDT-1m.csv":                                           {"ALGOUSDT", true},
		"BTC-USD.csv":                                                       {"BTCUSD", true},
		"eurusd_study/spy_2019-01.csv.gz":                                   {"spy", false},
		"sp500.parquet":                                                     {"sp500", false},
		"bars/AAPL/2024-01.csv":                                             {"AAPL", false},
		"JP/7203.csv":                                                       {"7203", false},
		"7203.csv":                                                          {"7203", false},
		"2019-01-02.csv":                                                    {"PRICES", false},
	} {
		if got := pairOfPath(path); got != want {
			t.Errorf("%s: got %v, want %v", path, got, want)
		}
	}
}
