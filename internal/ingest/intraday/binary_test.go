package intraday

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/ulikunitz/xz/lzma"
	"github.com/xuri/excelize/v2"

	"github.com/volgrid/volgrid/store"
)

func bi5(t testing.TB, rows []quote) string {
	var records []byte
	for _, q := range rows {
		for _, field := range []int{int(q.at.Sub(q.at.Truncate(time.Hour)).Milliseconds()), q.ask, q.bid, 1, 2} {
			records = binary.BigEndian.AppendUint32(records, uint32(field))
		}
	}
	return lzmaPacked(t, records)
}

func lzmaPacked(t testing.TB, content []byte) string {
	var out bytes.Buffer
	w, err := lzma.WriterConfig{DictCap: lzma.MinDictCap, Size: int64(len(content))}.NewWriter(&out)
	must(t, err)
	_, err = w.Write(content)
	must(t, err)
	must(t, w.Close())
	return out.String()
}

func TestBi5Folder(t *testing.T) {
	hours := map[time.Time][]quote{}
	for _, q := range someTicks {
		hours[q.at.Truncate(time.Hour)] = append(hours[q.at.Truncate(time.Hour)], q)
	}
	files := map[string]string{"EURUSD/2024/00/20/00h_ticks.bi5": "",
		"EURUSD/2024/00/15/BID_candles_min_1.bi5": lzmaPacked(t, make([]byte, 24))}
	for hour, rows := range hours {
		files[fmt.Sprintf("EURUSD/2024/00/%02d/%02dh_ticks.bi5", hour.Day(), hour.Hour())] = bi5(t, rows)
	}
	dir := t.TempDir()
	for name, content := range files {
		write(t, dir, name, content)
	}
	want := measureText(t, "trading_day=fx clock=UTC", quotesCSV(someTicks))
	for _, path := range []string{dir, tempFile(t, "ticks.zip", zipped(t, files))} {
		got := measure(t, "", path)
		requireSame(t, got, want)
		if got.Panel[0].Pair != "EURUSD" || !Detect(list(t, path), Settings{}) {
			t.Errorf("%s: the pair is %s, or it was not detected", path, got.Panel[0].Pair)
		}
	}
}

func TestBi5MonthsCountFromZeroAndGoldHasThreeDecimals(t *testing.T) {
	content := bi5(t, []quote{{monday, 1211000, 1211000}, {monday.Add(10 * time.Minute), 1211841, 1211841}})
	gold := measure(t, "", tempFile(t, "XAUUSD/2017/01/01/00h_ticks.bi5", content)).Panel[0]
	if gold.Dates[0].String() != "2017-02-01" || gold.Columns["close"][0] != 1211.841 {
		t.Errorf("got %v on %s", gold.Columns["close"], gold.Dates)
	}

	index := tempFile(t, "USA500IDXUSD/2017/01/01/00h_ticks.bi5", content)
	requireRefusal(t, "set point", "", index)
	if got := measure(t, "point=0.00001", index).Panel[0]; got.Columns["close"][0] != 12.11841 || got.Pair != "USA500IDXUSD" {
		t.Errorf("got %v for %s", got.Columns["close"], got.Pair)
	}
	requireRefusal(t, "`point: 0.001`", "", tempFile(t, "USDTHB/2017/01/01/00h_ticks.bi5", content))
	requireRefusal(t, "not candles", "", tempFile(t, "XAUUSD/2017/01/01/BID_candles_min_1.bi5", content))
	requireRefusal(t, "from 00 to 11", "", tempFile(t, "XAUUSD/2017/12/01/00h_ticks.bi5", content))
	requireRefusal(t, "date in its path", "", tempFile(t, "00h_ticks.bi5", content))
	requireRefusal(t, "cut short", "", tempFile(t, "XAUUSD/2017/01/01/00h_ticks.bi5", content[:len(content)-8]))
	requireRefusal(t, "not ticks", "", tempFile(t, "XAUUSD/2017/01/01/00h_ticks.bi5", lzmaPacked(t, make([]byte, 24))))
}

func quoteColumns(rows []quote, stamp store.Column, fill func(c *store.Column, at time.Time)) []store.Column {
	bid, ask := store.Column{Name: "Bid", Kind: store.Float}, store.Column{Name: "Ask", Kind: store.Float}
	for _, q := range rows {
		fill(&stamp, q.at)
		bid.Floats, ask.Floats = append(bid.Floats, float64(q.bid)/1e5), append(ask.Floats, float64(q.ask)/1e5)
	}
	return []store.Column{bid, ask, stamp}
}

func appendNanos(c *store.Column, at time.Time) { c.Ints = append(c.Ints, at.UnixNano()) }

func TestParquet(t *testing.T) {
	for name, c := range map[string]struct {
		stamp store.Column
		fill  func(*store.Column, time.Time)
		clock string // that the stamps amount to
	}{
		"zoneless": {store.Column{Name: "__index_level_0__", Kind: store.Timestamp}, appendNanos, "America/New_York"},
		"zoned":    {store.Column{Name: "when", Kind: store.Timestamp, Zone: "UTC"}, appendNanos, "UTC"},
		"epoch":    {store.Column{Name: "timestamp", Kind: store.Int}, appendNanos, "UTC"},
		"text": {store.Column{Name: "time", Kind: store.Text}, func(c *store.Column, at time.Time) {
			c.Texts = append(c.Texts, at.Format("01/02/2006 15:04:05.000"))
		}, "America/New_York"},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "EURUSD.parquet")
			must(t, store.WriteTable(path, quoteColumns(someTicks, c.stamp, c.fill)))
			requireSame(t, measure(t, "", path), measureText(t, "trading_day=fx clock="+c.clock, quotesCSV(someTicks)))
			if !Detect(list(t, path), Settings{}) {
				t.Error("it was not detected")
			}
		})
	}
}

func workbookOf(t testing.TB, rows []quote, sheets ...string) string {
	book := excelize.NewFile()
	must(t, book.SetCellValue("Sheet1", "A1", "Notes"))
	for _, sheet := range sheets {
		_, err := book.NewSheet(sheet)
		must(t, err)
		must(t, book.SetSheetRow(sheet, "A2", &[]string{"Date", "Time", "Close"}))
		for i, q := range rows {
			date := q.at.Truncate(24 * time.Hour)
			must(t, book.SetSheetRow(sheet, fmt.Sprint("A", i+3), &[]any{date, q.at.Sub(date).Hours() / 24, float64(q.bid) / 1e5}))
		}
	}
	content, err := book.WriteToBuffer()
	must(t, err)
	return content.String()
}

func TestWorkbook(t *testing.T) {
	want := measureText(t, inUTC, barsCSV(someBars))
	requireSame(t, measure(t, inUTC, tempFile(t, "bars.xlsx", workbookOf(t, someBars, "Bars"))), want)
	two := tempFile(t, "bars.xlsx", workbookOf(t, someBars, "A", "B"))
	requireRefusal(t, "`sheet: A`", inUTC, two)
	requireSame(t, measure(t, inUTC+" sheet=b", two), want)
}
