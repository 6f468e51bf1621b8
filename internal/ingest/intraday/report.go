package intraday

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// Report accounts for every row and day of one pair.
type Report struct {
	Pair     string
	Contents string   // such as "HistData bars of 1m"
	Method   string   // the settings in force
	Notes    []string // on how its days were cut
	Files    int

	Rows     int64
	Unpriced int64
	Excluded [exclusions]int64 // by their codes
	Outside  int64             // of every trading day
	realized.Drops

	Days        int // kept
	First, Last store.Date
	ShortDays   int // dropped for too few returns
	OtherDays   int // dropped by from and to
}

// report also returns the days that the settings keep.
func (in *instrument) report(s *Settings) (Report, []day) {
	r := Report{Pair: in.name, Contents: in.contents(), Method: in.method(), Files: len(in.paths),
		Rows: in.rows, Unpriced: in.unpriced, Excluded: in.excluded, Outside: in.outside}
	r.Notes = in.notes(s)
	var kept []day
	for _, d := range in.days {
		r.Add(d.Drops)
		switch {
		case !s.wants(d.date):
			r.OtherDays++
		case d.N < max(s.minReturns, 1):
			r.ShortDays++
		default:
			kept = append(kept, d)
		}
	}
	if r.Days = len(kept); r.Days > 0 {
		r.First, r.Last = kept[0].date, kept[r.Days-1].date
	}
	return r, kept
}

func (in *instrument) notes(s *Settings) (notes []string) {
	if in.endStamped && s.stamped == "" {
		notes = append(notes, "by their hours or their heading the bars were taken as stamped at their end; "+
			advise("stamped", stampedAtOpen)+" undoes that")
	}
	if in.nights > 0 {
		notes = append(notes, words.Count(in.nights, "row")+
			" of nights before a weekend or a holiday went to the next trading day")
	}
	lacksOpen := func(d day) bool { return d.blocks[0].open == 0 && d.N > 0 }
	if in.kind == bars && !in.overnight && slices.ContainsFunc(in.days, lacksOpen) {
		notes = append(notes, "a day whose first bar has no open starts at its first close, "+
			"and lacks that bar's return")
	}
	return notes
}

func (in *instrument) contents() string {
	vendors := map[string]bool{}
	for f := range in.formats {
		if f.vendor != "" {
			vendors[f.vendor] = true
		}
	}
	contents := strings.TrimSpace(strings.Join(slices.Sorted(maps.Keys(vendors)), " and ") + " " + string(in.kind))
	if length := in.barLength(); length > 0 {
		contents += " of " + realized.FormatDuration(length)
	}
	return contents
}

func (in *instrument) method() string {
	clock := "stamps carry their zone"
	if in.zoneless {
		clock = "clock " + strings.Join(slices.Sorted(maps.Keys(in.clocks)), " and ")
	}
	if in.endStamped {
		clock += ", stamped close"
	}
	return fmt.Sprintf("trading_day %s (%s), %s, sampling %s, overnight %t, clean %t",
		cmp.Or(in.calendarName, "as given"),
		&in.calendar, clock, realized.FormatDuration(in.sampling), in.overnight, in.clean)
}

// losses lists what was dropped and why.
func (r *Report) losses() string {
	var losses []string
	for _, loss := range []struct {
		n         int64
		noun, why string
	}{
		{r.Unpriced, "row", "without a price"},
		{r.Excluded[notATrade], "order event", ""},
		{r.Excluded[corrected], "corrected trade", ""},
		{r.Excluded[irregular], "trade", "with an irregular sale condition"},
		{r.Outside, "row", "outside the trading day"},
		{r.Nonpositive, "row", "with a price of zero or less"},
		{r.Repeated, "repeated row", ""},
		{r.Crossed, "quote", "with a negative spread"},
		{r.Wide, "quote", "with a spread over 50 times the day's median"},
		{r.Merged, "row", "merged into the median of a shared stamp"},
		{r.Outliers, "outlier", ""},
		{int64(r.ShortDays), "day", "with too few returns"},
		{int64(r.OtherDays), "day", "outside from and to"},
	} {
		if loss.n > 0 {
			losses = append(losses, strings.TrimSpace(words.Count(loss.n, loss.noun)+" "+loss.why))
		}
	}
	return cmp.Or(strings.Join(losses, "; "), "nothing")
}

// Notes says what was read, how, and what was dropped, a line at a time.
func (r *Result) Notes() []string {
	notes := slices.Clone(r.Readings)
	for _, report := range r.Reports {
		days := words.Count(report.Days, "day")
		if report.Days > 0 {
			days += fmt.Sprintf(", %s to %s,", report.First, report.Last)
		}
		notes = append(notes,
			fmt.Sprintf("%s: %s from %s of %s in %s", report.Pair, days, words.Count(report.Rows, "row"),
				report.Contents, words.Count(report.Files, "file")),
			fmt.Sprintf("%s: %s", report.Pair, report.Method),
			fmt.Sprintf("%s: dropped %s", report.Pair, report.losses()))
		for _, note := range report.Notes {
			notes = append(notes, report.Pair+": "+note)
		}
	}
	if r.Others > 0 {
		notes = append(notes, fmt.Sprintf("left out %s of other pairs", words.Count(r.Others, "row")))
	}
	if r.Remarks > 0 {
		notes = append(notes, fmt.Sprintf("skipped %s of titles, comments or footers", words.Count(r.Remarks, "line")))
	}
	if len(r.Skipped) > 0 {
		notes = append(notes, fmt.Sprintf("skipped %s without prices: %s", words.Count(len(r.Skipped), "file"),
			someOf(r.Skipped)))
	}
	return notes
}

func roughly(d time.Duration) string { return realized.FormatDuration(d.Round(time.Minute)) }

func someOf(items []string) string { return words.Some(items, 3, ", ") }
