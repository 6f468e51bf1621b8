package intraday

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// beside joins the lines of several instruments into rows.
func beside(markets ...[]string) []string {
	rows := slices.Clone(markets[0])
	for _, lines := range markets[1:] {
		for i, line := range lines {
			rows[i] = strings.TrimSuffix(rows[i], "\n") + "," + line
		}
	}
	return rows
}

func TestInstrumentsSideBySide(t *testing.T) {
	for _, c := range []struct{ header, pattern, alone, keys, pairs string }{
		{"time,AAA,C", "{c}", "close", "", "AAA C"},
		{"time,aapl,msft", "{c}", "close", " columns.close=*", "aapl msft"},
		{"time,600519,7203.T", "{c}", "close", "", "600519 7203.T"},
		{"time,Alpha,Beta", "{c}", "close", " columns.close=*", "Alpha Beta"},
		{"time,A_Open,A_Close,B_Open,B_Close", "{o},{c}", "open,close", "", "A B"},
		{"time,bid.A,ask.A,bid.B,ask.B", "{b},{a}", "bid,ask", "", "A B"},
		{"time,A Erster,A Hoch,A Tief,A Schluss,B Erster,B Hoch,B Tief,B Schluss",
			"{o},{h},{l},{c}", "open,high,low,close", "", "A B"},
		{"Ticker,A,A,LOW,LOW\nPrice,Open,Close,Open,Close\nDatetime,,,,", "{o},{c}", "open,close", "", "A LOW"},
		{",A,,B,\ntime,Open,Close,Open,Close", "{o},{c}", "open,close", "", "A B"},
	} {
		t.Run(c.header, func(t *testing.T) {
			lines := func(pattern string, i int) []string { return market(pattern, uint64(i), 50, 60, time.Minute) }
			got := measureText(t, openToClose+c.keys, tableOf(c.header, beside(lines("{t},"+c.pattern, 0), lines(c.pattern, 1))))
			if pairs := strings.Join(got.Panel.Pairs(), " "); pairs != c.pairs {
				t.Fatalf("the pairs are %s", pairs)
			}
			for i, daily := range got.Panel {
				want := measureText(t, openToClose, tableOf("time,"+c.alone, lines("{t},"+c.pattern, i)))
				requireWithin(t, 0, daily, want.Panel[0])
			}
		})
	}
}

func TestTwoBarsWithoutNamesAreRefused(t *testing.T) {
	rows := beside(market("{t},{o},{h},{l},{c}", 1, 50, 60, time.Minute), market("{o},{h},{l},{c}", 2, 70, 60, time.Minute))
	requireRefusal(t, "several instruments", "", tempFile(t, "prices.csv", tableOf("time,p1,p2,p3,p4,p5,p6,p7,p8", rows)))
}

func TestAnOrderBookIsMeasuredAtItsTop(t *testing.T) {
	top := market("{t},{b},{a}", 2, 98, 100, 7*time.Second)
	var deep []string
	for _, line := range top {
		bid, _ := strconv.ParseFloat(strings.Split(line, ",")[1], 64)
		deep = append(deep, fmt.Sprintf("%.2f,%.2f\n", bid-0.01, bid+0.07))
	}
	want := measureText(t, inUTC, tableOf("time,bid,ask", top))
	for _, header := range []string{"时间,买一,卖一,买二,卖二", "time,bid_1,ask_1,bid_2,ask_2", ""} {
		requireSame(t, measureText(t, inUTC, tableOf(header, beside(top, deep))), want)
	}
}

func TestQuotesAmongTradesAreNoPrices(t *testing.T) {
	lines := func(pattern string) []string { return market(pattern, 2, 98, 100, 7*time.Second) }
	mixed := slices.Concat(lines("{t},BID,{b}"), lines("{t},TRADE,{c}"), lines("{t},ASK,{h}"))
	slices.Sort(mixed)
	want := measureText(t, inUTC, tableOf("time,price", lines("{t},{c}")))
	requireSame(t, measureText(t, inUTC, tableOf("times,type,value", mixed)), want)
	requireSame(t, measureText(t, inUTC, tableOf("time,side,price", lines("{t},bid,{c}"))), want)
}

func TestMixedInstrumentsWithoutANameAreRefused(t *testing.T) {
	mixed := slices.Concat(market("{t},{c}", 1, 50, 100, 7*time.Second), market("{t},{c}", 2, 55, 60, 11*time.Second))
	slices.Sort(mixed)
	requireRefusal(t, "several instruments", "", tempFile(t, "prices.csv", tableOf("time,price", mixed)))
}

func TestAMergedHeadingSpansItsTickers(t *testing.T) {
	a, b := twoMarkets("{t},{c}", "{c}")
	opensA, opensB := twoMarkets("{o}", "{o}")
	content := tableOf("Price,Close,,Open\nTicker,A,B,A,B\nDatetime,,,,", beside(a, b, opensA, opensB))
	requireTwoMarkets(t, measureText(t, inUTC, content), "A", "B")
}
