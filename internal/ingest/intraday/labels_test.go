package intraday

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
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

func TestOneLabelInTwoFilesMayBeTwoInstruments(t *testing.T) {
	dir := t.TempDir()
	for i, name := range []string{"ES", "NQ"} {
		near := market("{t},{c},H4", uint64(i), 50*float64(i+1), 100, time.Minute)
		far := market("{t},{c},M4", uint64(i), 60*float64(i+1), 100, time.Minute)
		write(t, dir, name+".csv", tableOf("time,close,expiry", near, far))
	}
	if got := measure(t, inUTC, dir).Panel.Pairs(); !slices.Equal(got, []string{"H4.ES", "H4.NQ", "M4.ES", "M4.NQ"}) {
		t.Errorf("the pairs are %q", got)
	}
}
