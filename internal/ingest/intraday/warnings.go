package intraday

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// warnings returns the doubts about a pair's data, given the days that were kept.
func (in *instrument) warnings(s *Settings, r *Report, kept []day) []string {
	if len(kept) == 0 {
		return []string{"no day is left to measure"}
	}
	warnings := append(in.clockWarnings(s), in.splitWeeks(s), in.holes(s), thinDays(kept), in.gaps(kept), leaps(kept),
		in.cutDays(kept), in.dailyPause(kept), in.unfinished(kept), in.fillers(kept), loneMoves(kept))
	if in.mayBeEndStamped {
		warnings = append(warnings,
			"most days have a bar stamped at their close, which was dropped; if bars are stamped at their end, write "+
				advise("stamped", stampedAtClose))
	}
	if in.kind != bars && s.stamped == stampedAtClose {
		warnings = append(warnings, "stamped has no effect, since these are not bars; columns.close reads them as bars")
	}
	// Bars that end after so many trades or dollars have no length, only a shortest gap.
	if length := in.barLength(); length > 0 && length%time.Second == 0 && in.sampling%length != 0 {
		warnings = append(warnings,
			fmt.Sprintf("sampling %s is not a multiple of the bars' %s, so returns span unequal times, "+
				"which distorts all but rv",
				realized.FormatDuration(in.sampling), realized.FormatDuration(length)))
	}
	if 10*r.Crossed > r.Rows {
		warnings = append(warnings, fmt.Sprintf("the ask is below the bid in %s; if the columns are something else, "+
			"name the price, as in %s", words.Count(r.Crossed, "row"), adviseColumns("price", "HEADING")))
	}
	if in.kind == bars && r.Merged > 0 {
		warnings = append(warnings,
			fmt.Sprintf("%s had the stamp of another and a different close; do the files mix pairs, "+
				"vendors or lengths of bar?",
				words.Count(r.Merged, "bar")))
	}
	return slices.DeleteFunc(warnings, func(warning string) bool { return warning == "" })
}

// splitWeeks warns when the default trading day makes a day of each Sunday evening.
func (in *instrument) splitWeeks(s *Settings) string {
	has := func(weekday time.Weekday) bool {
		return slices.ContainsFunc(in.days, func(d day) bool { return d.date.Time().Weekday() == weekday })
	}
	if in.calendarName != realized.UTC || s.tradingDay != "" || len(in.days) < 7 || has(time.Saturday) ||
		!has(time.Sunday) {
		return ""
	}
	return "there are prices on Sundays but not on Saturdays, and trading_day utc measures each Sunday as a day; " +
		"fx adds it to Monday"
}

// holes warns of trading days without a price, the longest runs first.
func (in *instrument) holes(s *Settings) string {
	var dates []store.Date
	var traded [7]int // a market that seldom trades on a Saturday has no hole there
	for _, d := range in.days {
		if d.Close > 0 {
			dates = append(dates, d.date)
			traded[d.date.Time().Weekday()]++
		}
	}
	var holes [][]store.Date
	total := 0
	for i := 1; i < len(dates); i++ {
		var hole []store.Date
		for date := dates[i-1] + 1; date < dates[i]; date++ {
			weekday := date.Time().Weekday()
			if in.calendar.Trades(date) && s.wants(date) &&
				(4*traded[weekday] > slices.Max(traded[:]) || weekday != time.Saturday && weekday != time.Sunday) {
				hole = append(hole, date)
			}
		}
		if len(hole) > 0 {
			holes, total = append(holes, hole), total+len(hole)
		}
	}
	if total == 0 {
		return ""
	}
	slices.SortStableFunc(holes, func(a, b []store.Date) int { return len(b) - len(a) })
	spans := make([]string, len(holes))
	for i, hole := range holes {
		if spans[i] = hole[0].String(); len(hole) > 1 {
			spans[i] += " to " + hole[len(hole)-1].String()
		}
	}
	return fmt.Sprintf("holes: no prices on %s: %s", words.Count(total, "trading day"), someOf(spans))
}

// worstDays describes the days whose score is above a limit, the highest first.
func worstDays(days []day, limit float64, score func(*day) float64, describe func(*day) string) []string {
	var worst []*day
	for i := range days {
		if score(&days[i]) > limit {
			worst = append(worst, &days[i])
		}
	}
	slices.SortStableFunc(worst, func(a, b *day) int { return cmp.Compare(score(b), score(a)) })
	described := make([]string, len(worst))
	for i, d := range worst {
		described[i] = fmt.Sprintf("%s (%s)", d.date, describe(d))
	}
	return described
}

func median(days []day, score func(*day) float64) float64 { return quantile(days, 0.5, score) }

func quantile(days []day, share float64, score func(*day) float64) float64 {
	scores := make([]float64, len(days))
	for i := range days {
		scores[i] = score(&days[i])
	}
	slices.Sort(scores)
	return scores[int(share*float64(len(scores)))]
}

func thinDays(days []day) string {
	usual := median(days, func(d *day) float64 { return float64(d.Filled) })
	thin := worstDays(days, usual/2, func(d *day) float64 { return usual - float64(d.Filled) },
		func(d *day) string { return fmt.Sprint(d.Filled) })
	if len(thin) == 0 {
		return ""
	}
	return fmt.Sprintf("%s with prices in under half of the usual %.0f intervals: %s; min_returns drops short days",
		words.Count(len(thin), "thin day"), usual, someOf(thin))
}

// gaps warns of days with a pause far longer than those of most days.
func (in *instrument) gaps(days []day) string {
	longest := func(d *day) float64 { return float64(d.LongestGap) }
	limit := max(float64(2*time.Hour), 3*median(days, longest))
	paused := worstDays(days, limit, longest, func(d *day) string { return roughly(d.LongestGap) })
	if len(paused) == 0 {
		return ""
	}
	return fmt.Sprintf("holes: no price for over %s within %s: %s", roughly(time.Duration(limit)),
		words.Count(len(paused), "day"), someOf(paused))
}

const leapFactor = 1.5

// leaps warns of moves that are more likely a wrong price or a split than a return.
func leaps(days []day) string {
	leapt := worstDays(days, math.Log(leapFactor), func(d *day) float64 { return d.LargestMove },
		func(d *day) string { return fmt.Sprintf("%.3g", math.Exp(d.LargestMove)) })
	if len(leapt) == 0 {
		return ""
	}
	return fmt.Sprintf("the price changes by a factor of over %g in one step on %s: %s; "+
		"is that a wrong price or a split?",
		leapFactor, words.Count(len(leapt), "day"), someOf(leapt))
}

// loneMoves warns of smaller leaps: one step that is most of its day's variance, and many usual days' worth.
func loneMoves(days []day) string {
	const usualDays, share = 25, 0.75
	usual := quantile(days, 0.49, func(d *day) float64 { return d.RV }) // the lower of two middle days
	multiple := func(d *day) float64 {
		square := d.LargestMove * d.LargestMove
		if square < share*d.RV || square > 2*d.RV || d.LargestMove > math.Log(leapFactor) || usual == 0 {
			return 0
		}
		return square / usual
	}
	moved := worstDays(days, usualDays, multiple, func(d *day) string {
		move := fmt.Sprintf("moves %.1f%% at once", 100*d.LargestMove)
		if math.Abs(d.OpeningMove) > 0.99*d.LargestMove {
			move = fmt.Sprintf("opens %.1f%% off", 100*math.Abs(math.Expm1(d.OpeningMove)))
		}
		return fmt.Sprintf("%s, %s times the usual variance", move, words.Grouped(int64(multiple(d))))
	})
	if len(moved) == 0 {
		return ""
	}
	return fmt.Sprintf("one step makes most of rv on %s: %s; if that is a split or a roll, adjust the prices or write "+
		"`overnight: false`", words.Count(len(moved), "day"), someOf(moved))
}

// fillers warns of days whose bars hardly ever move, as some vendors write them while a market is closed.
func (in *instrument) fillers(days []day) string {
	moving := func(d *day) float64 { return float64(d.Moves) / float64(max(d.Filled, 1)) }
	usual := quantile(days, 0.75, moving)
	var dates []string
	for i := range days {
		d := &days[i]
		isFlat := d.Filled >= 4 && float64(d.Moves-1) < usual*float64(d.Filled)/8
		// Ticks may be closes of bars too, but need stronger evidence.
		if isFlat && usual > 0.25 && (in.kind == bars || d.Moves <= 1 && d.Filled >= 12) {
			dates = append(dates, d.date.String())
		}
	}
	if len(dates) == 0 {
		return ""
	}
	return fmt.Sprintf("%s of flat filler bars, with an rv near 0: %s; to leave out such days, list them, as in %s",
		words.Count(len(dates), "day"), someOf(dates), advise("trading_day.holidays", dates[0]))
}

// unfinished warns when the data ends well before its last day does, whose measures are then too low.
func (in *instrument) unfinished(kept []day) string {
	last := &kept[len(kept)-1]
	if len(kept) < 2 || last.date != in.days[len(in.days)-1].date {
		return ""
	}
	recent := kept[max(len(kept)-23, 0) : len(kept)-1]
	usualIdle := time.Duration(quantile(recent, 0.75, func(d *day) float64 { return float64(in.idle(d)) }))
	session := in.calendar.Session(last.date)
	usual := session.Between(session[0].Start, math.MaxInt64) - usualIdle
	missing := in.idle(last) - usualIdle
	usualPause := time.Duration(median(recent, func(d *day) float64 { return float64(d.LongestGap) }))
	if missing < max(usual/20, in.sampling, 3*usualPause/2) {
		return ""
	}
	if !in.endStamped {
		usual += in.barLength()
	}
	return fmt.Sprintf("the last day, %s, is unfinished: its prices end after %s of %s, "+
		"so its measures are too low; %s leaves it out",
		last.date, roughly(usual-missing), roughly(usual), advise("to", (last.date-1).String()))
}
