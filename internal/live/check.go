package live

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/ingest"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/spec"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// mostNamed is the number of pairs or files that a warning names.
const mostNamed = 5

// Check returns warnings where a study's newest forecasts are not for the days ahead.
func Check(ctx context.Context, study *compare.Study) ([]string, error) {
	panel, err := study.Panel()
	if err != nil {
		return nil, err
	}
	cells, err := study.Source().Cells()
	if err != nil {
		return nil, err
	}
	warnings := checkData(ctx, study.Source().Manifest(), panel, study.Pairs())
	if lag := checkLag(panel, cells, study.Pairs()); lag != "" {
		warnings = append(warnings, lag)
	}
	return warnings, ctx.Err()
}

// checkData reads a run's data again. It warns if that is no longer the stored panel, or cannot be read, and
// otherwise repeats the reader's warnings about the last day of a shown pair. Data from no file gives none.
func checkData(ctx context.Context, manifest store.Manifest, stored series.Panel, shown []string) (warnings []string) {
	if len(manifest.Inputs) == 0 || slices.ContainsFunc(manifest.Inputs, isStream) {
		return nil
	}
	var changes []string
	if data, err := reload(ctx, manifest); err == nil {
		changes = changedPairs(stored, data.Panel)
		warnings = aboutLastDays(data.Warnings, stored, shown)
	} else if ctx.Err() == nil {
		// The folder may have moved with its data, or be too old to know where that was.
		if changes, err = changedFiles(manifest.Inputs); err != nil {
			return []string{fmt.Sprintf("cannot tell whether the data has changed since the run: %v", err)}
		}
	}
	if len(changes) == 0 {
		return warnings
	}
	return []string{"the data has changed since the run, so these forecasts are out of date: " +
		words.Some(changes, mostNamed, "; ") + ". Run the spec again"}
}

// aboutLastDays keeps the warnings that name a pair with its last day, on which its live forecasts rest most.
func aboutLastDays(warnings []string, panel series.Panel, pairs []string) []string {
	return slices.DeleteFunc(warnings, func(warning string) bool {
		return !slices.ContainsFunc(pairs, func(pair string) bool {
			return strings.Contains(warning, pair) && strings.Contains(warning, lastDay(panel.Find(pair)).String())
		})
	})
}

// isStream reports whether an input was standard input or a pipe, which reading again would wait for.
func isStream(input store.Input) bool {
	info, err := os.Stat(input.Path)
	return input.Path == "stdin" || input.Path == "/dev/stdin" || err == nil && !info.Mode().IsRegular()
}

func reload(ctx context.Context, manifest store.Manifest) (*ingest.Data, error) {
	if manifest.DataDir == "" {
		return nil, os.ErrNotExist
	}
	s, err := spec.Restore(manifest.Spec)
	if err != nil {
		return nil, err
	}
	return ingest.Load(ctx, s.Data, ingest.Options{Dir: manifest.DataDir, Use: s.Use()})
}

func changedPairs(stored, now series.Panel) (changes []string) {
	for _, c := range series.FirstChanges(stored, now) {
		if c.Revised {
			changes = append(changes, fmt.Sprintf("%s is revised from %s", c.Pair, c.Date))
		} else {
			changes = append(changes, fmt.Sprintf("%s now ends on %s, not %s",
				c.Pair, lastDay(now.Find(c.Pair)), lastDay(stored.Find(c.Pair))))
		}
	}
	for _, s := range stored {
		if now.Find(s.Pair) == nil {
			changes = append(changes, s.Pair+" is gone")
		}
	}
	return changes
}

func changedFiles(inputs []store.Input) (changes []string, err error) {
	for _, input := range inputs {
		file, err := os.Open(input.Path)
		if err != nil {
			return nil, err
		}
		hash := sha256.New()
		_, err = io.Copy(hash, file)
		if err := cmp.Or(err, file.Close()); err != nil {
			return nil, err
		}
		if fmt.Sprintf("%x", hash.Sum(nil)) != input.SHA256 {
			changes = append(changes, input.Path+" differs")
		}
	}
	return changes, nil
}

// checkLag returns a warning if some of the shown pairs end before the latest of the cells' pairs does.
// A weekend is no lag, and one weekday is taken for a holiday unless the pair trades every day.
func checkLag(panel series.Panel, cells []store.Cell, shown []string) (warning string) {
	latest := store.NoDate
	forecast := map[string]bool{} // not the series that are only regressors
	for i := range cells {
		forecast[cells[i].Pair] = true
	}
	for _, s := range panel {
		if forecast[s.Pair] {
			latest = max(latest, lastDay(s))
		}
	}
	var lagging []string
	for _, pair := range shown {
		daily := panel.Find(pair)
		everyDay := daysInYear(daily.Dates) > 252
		missed := 0
		for day := lastDay(daily) + 1; day <= latest; day++ {
			if weekday := day.Time().Weekday(); everyDay || weekday != time.Saturday && weekday != time.Sunday {
				missed++
			}
		}
		if missed > 1 || missed == 1 && everyDay {
			lagging = append(lagging, fmt.Sprintf("%s ends on %s, %s behind", pair, lastDay(daily),
				words.Count(missed, "trading day")))
		}
	}
	if len(lagging) == 0 {
		return ""
	}
	return fmt.Sprintf("not every pair reaches %s, so some forecasts are for days that have passed: %s",
		latest, words.Some(lagging, mostNamed, "; "))
}
