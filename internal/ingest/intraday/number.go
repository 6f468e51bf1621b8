package intraday

import "github.com/volgrid/volgrid/internal/tabular/text"

// powersOfTen are all exact.
var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// parsePrice reads a number. Plain digits with one mark, as nearly every price
// is, take a short way: the quotient of two exact numbers is rounded correctly.
func parsePrice(cell string, mark text.Mark) (float64, bool) {
	if len(cell) >= len(powersOfTen) {
		return text.ParseNumber(cell, mark)
	}
	var digits int64
	markAt := -1
	for i := range len(cell) {
		switch c := cell[i]; {
		case text.IsDigit(c):
			digits = 10*digits + int64(c-'0')
		case c == byte(mark) && markAt < 0:
			markAt = i
		default:
			return text.ParseNumber(cell, mark)
		}
	}
	if markAt < 0 {
		return float64(digits), cell != ""
	}
	return float64(digits) / powersOfTen[len(cell)-1-markAt], len(cell) > 1
}
