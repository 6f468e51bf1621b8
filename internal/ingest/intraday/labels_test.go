package intraday

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/series"
)

// Two instruments' bars, each longer than the rows from which columns are told.
func twoMarkets(first, second string) (a, b []string) {
	return market(first, 1, 50, 400, time.Minute), market(second, 2, 70, 400, time.Minute)
}

func requireTwoMarkets(t *testing.T, got *Result, pairs ...string) {
	t.Helper()
	if !slices.Equal(got.Panel.Pairs(), pairs) {
		t.Fatalf("the pairs are %q, want %q", got.Panel.Pairs(), pairs)
	}
	a, b := twoMarkets("{t},{c}", "{t},{c}")
	for i, lines := range [][]string{a, b} {
		requireWithin(t, 0, got.Panel[i], measureText(t, inUTC, tableOf("time,close", lines)).Panel[0])
	}
}

func TestALabelMayStartBlankOrBeADate(t *testing.T) {
	for _, c := range []struct{ heading, first, second, pairs string }{
		{"class", "", "B", "prices prices.B"},
		{"k", "0", "1", "0 1"},
		{"expiry", "2024-03-15", "2024-06-21", "2024-03-15 2024-06-21"},
		{"index", "NDX", "SPX", "NDX SPX"},
		{"", "x", "y", "x y"},
	} {
		a, b := twoMarkets("{t},{c},"+c.first, "{t},{c},"+c.second)
		requireTwoMarkets(t, measureText(t, inUTC, tableOf("time,close,"+c.heading, a, b)), strings.Fields(c.pairs)...)
	}
}

func TestAnIndicatorThatStartsBlankIsNoLabel(t *testing.T) {
	lines := market("{t},{c},", 1, 50, maxPairs+1000, time.Minute)
	want := measureText(t, inUTC, tableOf("time,close,average", lines))
	for i := 300; i < len(lines); i++ {
		lines[i] = strings.Replace(lines[i], "\n", fmt.Sprintf("50.%d\n", i), 1)
	}
	requireSame(t, measureText(t, inUTC, tableOf("time,close,average", lines)), want)
}

func TestPathsTellInstrumentsApart(t *testing.T) {
	a, b := twoMarkets("{t},{c}", "{t},{c}")
	for _, c := range []struct{ first, second, pairs string }{
		{"Allianz/2024/bars.csv", "Siemens/2024/bars.csv", "Allianz Siemens"},
		{"code=A/part-0.csv", "code=B/part-0.csv", "A B"},
		{"SH_600000.csv", "SH_600519.csv", "SH_600000 SH_600519"},
		{"600000_2024.csv", "600519_2024.csv", "600000 600519"},
	} {
		dir := t.TempDir()
		write(t, dir, c.first, tableOf("time,close", a))
		write(t, dir, c.second, tableOf("time,close", b))
		requireTwoMarkets(t, measure(t, inUTC, dir), strings.Fields(c.pairs)...)
	}
}

func TestPiecesOfOneInstrumentStayOne(t *testing.T) {
	lines := market("{t},{c}", 1, 50, 400, time.Minute)
	for _, names := range [][2]string{
		{"old/bars.csv", "new/bars.csv"},
		{"bars/part-00000-3f2a-c000.snappy.csv", "bars/part-00001-3f2a-c000.snappy.csv"},
	} {
		dir := t.TempDir()
		write(t, dir, names[0], tableOf("time,close", lines[:250]))
		write(t, dir, names[1], tableOf("time,close", lines[200:]))
		requireSame(t, measure(t, inUTC, dir), measureText(t, inUTC, tableOf("time,close", lines)))
	}
}

func TestAMergedHeadingSpansItsTickers(t *testing.T) {
	a, b := twoMarkets("{t},{c}", "{c}")
	opensA, opensB := twoMarkets("{o}", "{o}")
	content := tableOf("Price,Close,,Open\nTicker,A,B,A,B\nDatetime,,,,", beside(a, b, opensA, opensB))
	requireTwoMarkets(t, measureText(t, inUTC, content), "A", "B")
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
