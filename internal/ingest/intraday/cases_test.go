package intraday

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// summary spells some measures of each day, to six digits.
func summary(result *Result, measures ...string) string {
	var days []string
	for _, daily := range result.Panel {
		for i, date := range daily.Dates {
			day := daily.Pair + " " + date.String()
			for _, name := range measures {
				day += fmt.Sprintf(" %.6g", daily.Columns[name][i])
			}
			days = append(days, day)
		}
	}
	return strings.Join(days, "; ")
}

const shanghai = "trading_day.zone=Asia/Shanghai trading_day.open=09:30 trading_day.close=15:00 "

// Each of these files once gave a wrong number without a word.
func TestFilesThatMislead(t *testing.T) {
	const opening = " 2024-01-16 4 0.000395025 0.0207825"
	const twoTickers = "ABC 2024-01-15 2.01689e-05 99.917; XYZ 2024-01-15 2.96233e-06 99.957"
	for _, c := range []struct{ file, keys, measures, want, says string }{
		{"taq-share-classes", "", "rv",
			"LEN 2024-01-16 1.33244e-06; LEN.B 2024-01-16 5.2472e-07", `"SYM_SUFFIX" tells the pairs apart`},
		{"code-column-ignored", "", "close",
			"sh.600999 2024-01-15 9.9934; sz.000999 2024-01-15 12.9752", `"code" tells the pairs apart`},
		{"gbk-volume-as-price", "", "close",
			"stock 2024-01-15 9.953; stock 2024-01-16 9.9524", `"收盘" as the close`},
		{"bars-cp1252-header", "columns.close=Clôture", "close", "fr 2024-01-15 100.204",
			`"Ouverture" as the open, "Clôture" as the close`},
		{"price-and-size", "", "rv close",
			"bare_price_size 2024-01-16 0.000328944 96", "column 3 as the price"},
		{"order-book-top", "", "rv close", "XYZ 2024-01-16 0 100",
			`"bid_px_00" and "ask_px_00" as the bid and the ask`},
		{"first-return-lost", "trading_day=nyse", "n rv ret", "ABC" + opening + "; XYZ" + opening, ""},
		{"lunch-zero-returns", shanghai + "trading_day.breaks=11:30-13:00", "n rv rq",
			"CN 2024-01-15 48 4.21878e-05 1.78125e-09; CN 2024-01-16 48 3.99351e-05 1.09328e-09", ""},
		{"lunch-zero-returns", shanghai, "", "", "`trading_day: {breaks: [11:30-13:00]}`"},
		{"end-stamped-bars", shanghai, "close",
			"CN 2024-01-15 99.7498; CN 2024-01-16 99.8077", "taken as stamped at their end"},
		{"friday-night-session", shanghai + "trading_day.open=21:00", "n",
			"RB 2024-01-18 12; RB 2024-01-19 36; RB 2024-01-22 36; RB 2024-01-23 36; RB 2024-01-24 4",
			"went to the next trading day"},
		{"zone-in-heading", "trading_day=nyse", "rv",
			"trth_gmt_clock 2024-01-16 0.000194463", "clock UTC"},
		{"split-or-roll-unflagged", "", "", "", "2024-01-17 (opens 19.9% off"},
		{"flat-holiday", "", "", "", "1 day of flat filler bars, with an rv near 0: 2024-03-29"},
		{"unfinished-last-day", "", "", "", "2024-01-15, is unfinished: its prices end after 14h of 24h"},
		{"yfinance-two-tickers/yf.csv", "", "rv close", twoTickers, `"Datetime" as the time`},
		{"yfinance-two-tickers/wide.csv", "", "rv close", twoTickers, "1 other pair"},
		{"bi5-scale", "", "close", "USDCZK 2024-01-16 22.6008", "in units of 0.0001"},
	} {
		t.Run(c.file, func(t *testing.T) {
			got := measure(t, c.keys, filepath.Join("testdata", c.file))
			if days := summary(got, strings.Fields(c.measures)...); c.measures != "" && days != c.want {
				t.Errorf("got %s", days)
			}
			requireMention(t, append(got.Notes(), got.Warnings...), c.says)
		})
	}
}
