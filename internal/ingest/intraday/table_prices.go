package intraday

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/evidence"
)

// findPrices places the prices: where the user says, else where headings say and the values agree, else
// by the values alone.
func (l *priceTable) findPrices(s *sample) error {
	if l.kind == quotes {
		l.bid = l.orNamed(l.bid, bidNames)
		l.ask = l.orNamed(l.ask, askNames)
		if l.bid == absent || l.ask == absent {
			return fmt.Errorf("quotes need both columns.bid and columns.ask; to use one side alone, write %s",
				l.advise("price", max(l.bid, l.ask)))
		}
	}
	bar, isBar := s.findBar()
	if isBar && !s.areWholeMinutes() { // the second levels of a book enclose the first
		bid, _ := s.topOfBook([]int{bar.Open, bar.High, bar.Low, bar.Close})
		isBar = bid == absent
	}
	if l.kind == "" {
		if err := l.findNamedPrices(s, bar, isBar); err != nil {
			return err
		}
	}
	switch {
	case l.kind == "" && isBar && l.header != nil && s.hasAnotherBar(bar):
		return fmt.Errorf("the rows have the bars of several instruments, and the header does not say whose; "+
			"choose one, as in %s", adviseColumns("open", l.reference(bar.Open), "close", l.reference(bar.Close)))
	case l.kind == "" && isBar:
		l.setPrices(bars, bar.Close, bar.Close)
	case l.kind == "":
		return l.findTickPrices(s)
	}
	switch {
	case l.kind != bars:
		l.openBid, l.openAsk = absent, absent
	case l.openBid != absent || l.bid != l.ask:
	case isBar && bar.Close == l.bid:
		l.openBid, l.openAsk = bar.Open, bar.Open
	case l.header != nil && slices.Contains(closeNames, simplify(l.header[l.bid])):
		if open := l.orNamed(absent, openNames); open != absent && s.areNear(l.bid, open, 0.5) {
			l.openBid, l.openAsk = open, open
		}
	}
	return nil
}

func (l *priceTable) setPrices(k kind, bid, ask int) { l.kind, l.bid, l.ask = k, bid, ask }

// findBar looks for four columns of which high and low enclose open and close. The usual order decides
// where the rows are too few or too flat to show which is the open.
func (s *sample) findBar() (evidence.Bar, bool) {
	for open := 0; open+4 <= len(s.numbers); open++ {
		usual := evidence.Bar{Open: open, High: open + 1, Low: open + 2, Close: open + 3}
		if !s.encloses(usual) || evidence.AreApart(s.series(usual.Open), s.series(usual.Close)) {
			continue
		}
		if evidence.OpenFollowsClose(s.series(usual.Close), s.series(usual.Open)) {
			usual.Open, usual.Close = usual.Close, usual.Open
		}
		return usual, true
	}
	columns := make([][]float64, len(s.numbers))
	for column := range columns {
		if !s.isCounter(column) {
			columns[column] = s.series(column)
		}
	}
	return evidence.FindBar(columns)
}

// hasAnotherBar reports whether the other columns hold a bar that is neither this one's ask nor its adjusted twin.
func (s *sample) hasAnotherBar(bar evidence.Bar) bool {
	rest := *s
	rest.numbers = slices.Clone(s.numbers)
	for _, column := range []int{bar.Open, bar.High, bar.Low, bar.Close} {
		rest.numbers[column] = nil
	}
	if len(rest.numeric()) < 4 {
		return false
	}
	other, found := rest.findBar()
	a, b := s.series(bar.Close), s.series(other.Close)
	return found && s.profile(other.Close).Step < largestPriceStep && !evidence.AreTied(a, b) &&
		!evidence.IsAdjusted(a, b) && !evidence.IsAdjusted(b, a)
}

// encloses holds a bar against the rows whose four prices are not all one.
func (s *sample) encloses(bar evidence.Bar) bool {
	var prices [4][]float64
	columns := [4]int{bar.Open, bar.High, bar.Low, bar.Close}
	for _, column := range columns {
		if !s.areNear(bar.Close, column, 0.5) {
			return false
		}
	}
	for row, closing := range s.numbers[bar.Close] {
		if slices.ContainsFunc(columns[:], func(column int) bool { return s.numbers[column][row] != closing }) {
			for i, column := range columns {
				prices[i] = append(prices[i], s.numbers[column][row])
			}
		}
	}
	return prices[0] == nil || evidence.Encloses(prices[0], prices[1], prices[2], prices[3])
}

// findTickPrices places a price, or a bid and an ask, among columns whose headings say nothing.
func (l *priceTable) findTickPrices(s *sample) error {
	prices, rivals := l.priceLike(s)
	if len(prices) == 2 && !s.isBelow(prices[0], prices[1]) && s.isBelow(prices[1], prices[0]) {
		slices.Reverse(prices)
	}
	switch {
	case len(rivals) > 0:
	case len(prices) == 1:
		l.setPrices(trades, prices[0], prices[0])
	// Two headings may be two instruments, which hardly stay as close as a bid and an ask.
	case len(prices) == 2 && s.isBelow(prices[0], prices[1]) && s.moveAlike(prices[0], prices[1]) &&
		(l.header == nil || s.areNear(prices[0], prices[1], 0.002)):
		l.setPrices(quotes, prices[0], prices[1])
	// A trade beside the quote of its moment. On whole minutes these could be a close, a low and a high.
	case len(prices) == 3 && l.header == nil && s.isBelow(prices[1], prices[2]) &&
		!s.areWholeMinutes():
		l.setPrices(trades, prices[0], prices[0])
	case len(prices) >= 4:
		if bid, ask := s.topOfBook(prices); bid != absent {
			l.setPrices(quotes, bid, ask)
		}
	}
	switch n := len(prices); {
	case l.kind != "":
		return nil
	case n == 0:
		return fmt.Errorf("no column is headed as a price or moves like one; name it, as in %s",
			l.advise("price", append(s.numeric(), 0)[0]))
	case n == 1:
		all := slices.Concat(prices, rivals)
		calmest := slices.MinFunc(all, func(a, b int) int {
			return cmp.Compare(evidence.ProfileOf(s.numbers[a]).Step, evidence.ProfileOf(s.numbers[b]).Step)
		})
		return fmt.Errorf("several columns could be the price (%s); name one, as in %s%s", l.headings(all),
			l.advise("price", calmest), l.adviseWide())
	default:
		one := l.advise("price", prices[0])
		if s.areWholeMinutes() {
			one = l.advise("close", prices[n-1])
		}
		return fmt.Errorf("%s hold prices that are neither a bar nor plainly a bid and an ask; "+
			"name the price, as in %s, or a quote, as in %s%s", l.headings(prices), one,
			adviseColumns("bid", l.reference(prices[n-2]), "ask", l.reference(prices[n-1])), l.adviseWide())
	}
}

func (l *priceTable) adviseWide() string {
	if l.header == nil || l.pair != absent {
		return ""
	}
	return "; if each column is an instrument, write " + adviseColumns("close", everyColumn)
}

// topOfBook returns the best bid and ask, if prices are the levels of an order book: they never cross,
// and each side runs outwards from its first column.
func (s *sample) topOfBook(prices []int) (bid, ask int) {
	levels := slices.Clone(prices)
	slices.SortFunc(levels, func(a, b int) int { return cmp.Compare(s.profile(a).Level, s.profile(b).Level) })
	for i := 1; i < len(levels); i++ {
		below := s.share(levels[i-1], levels[i], func(a, b float64) bool { return a < b })
		if len(s.single) < fewestRows || !(below > 0.95) {
			return absent, absent
		}
	}
	bids, asks := levels[:len(levels)/2], levels[len(levels)/2:]
	slices.Reverse(bids)
	if len(bids) != len(asks) || !slices.IsSorted(bids) || !slices.IsSorted(asks) ||
		!s.areNear(bids[0], asks[0], 0.002) {
		return absent, absent
	}
	return bids[0], asks[0]
}

// findQuote returns the first two other columns that lie near a price, one always below the other.
func (s *sample) findQuote(price int) (bid, ask int) {
	var near []int
	for column := range s.numbers {
		if column != price && s.areNear(price, column, 0.05) && s.hasDecimals(column) == s.hasDecimals(price) {
			near = append(near, column)
		}
	}
	switch {
	case len(near) >= 2 && s.isBelow(near[0], near[1]):
		return near[0], near[1]
	case len(near) >= 2 && s.isBelow(near[1], near[0]):
		return near[1], near[0]
	}
	return absent, absent
}

// priceLike returns the first column that moves as a price does, with those that stay close to it,
// and the others that move so. Whole numbers beside prices with decimals are sizes.
func (l *priceTable) priceLike(s *sample) (prices, rivals []int) {
	var numeric, moving []int
	for column := range l.width {
		p := s.profile(column)
		if p.N == 0 || l.header != nil && slices.Contains(notPriceNames, simplify(l.header[column])) {
			continue
		}
		numeric = append(numeric, column)
		if p.Step < largestPriceStep && p.Negative < 0.5 && !s.isCounter(column) &&
			!evidence.Alternates(s.series(column)) {
			moving = append(moving, column)
		}
	}
	isWhole := func(column int) bool { return !s.hasDecimals(column) }
	if slices.ContainsFunc(moving, s.hasDecimals) {
		moving = slices.DeleteFunc(moving, isWhole)
	}
	var lead int
	switch {
	case len(moving) > 0:
		lead = moving[0]
	case len(numeric) > 0 && math.IsNaN(s.profile(numeric[0]).Step) && (len(numeric) == 1 || !isWhole(numeric[0])):
		lead = numeric[0] // a price that has not moved yet
	default:
		return nil, nil
	}
	for _, column := range numeric {
		moves := slices.Contains(moving, column)
		switch {
		case column == lead, (moves || !isWhole(column) && !isWhole(lead)) && s.areNear(lead, column, 0.05):
			prices = append(prices, column)
		case moves:
			rivals = append(rivals, column)
		}
	}
	return prices, rivals
}
