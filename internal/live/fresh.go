package live

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/volgrid/volgrid/internal/ingest"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/spec"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// mostNamed is the number of pairs or files that a warning names.
const mostNamed = 5

// CheckData reads a run's data again, and returns a warning if it is no longer the stored panel, or
// cannot be read. Data that came from no file gives none.
func CheckData(ctx context.Context, manifest store.Manifest, stored series.Panel) (warning string) {
	if len(manifest.Inputs) == 0 || slices.ContainsFunc(manifest.Inputs, isStream) {
		return ""
	}
	changes, err := changedPairs(ctx, manifest, stored)
	if err != nil && ctx.Err() == nil {
		// The folder may have moved with its data, or be too old to know where that was.
		var fileErr error
		if changes, fileErr = changedFiles(manifest.Inputs); fileErr != nil {
			return fmt.Sprintf("cannot tell whether the data has changed since the run: %v", fileErr)
		}
	}
	if len(changes) == 0 {
		return ""
	}
	return "the data has changed since the run, so these forecasts are out of date: " +
		words.Some(changes, mostNamed, "; ") + ". Run the spec again"
}

// isStream reports whether an input was standard input or a pipe, which reading again would wait for.
func isStream(input store.Input) bool {
	info, err := os.Stat(input.Path)
	return input.Path == "stdin" || input.Path == "/dev/stdin" || err == nil && !info.Mode().IsRegular()
}

func changedPairs(ctx context.Context, manifest store.Manifest, stored series.Panel) (changes []string, err error) {
	if manifest.DataDir == "" {
		return nil, os.ErrNotExist
	}
	s, err := spec.Restore(manifest.Spec)
	if err != nil {
		return nil, err
	}
	data, err := ingest.Load(ctx, s.Data, ingest.Options{Dir: manifest.DataDir, Use: s.Use()})
	if err != nil {
		return nil, err
	}
	for _, c := range series.FirstChanges(stored, data.Panel) {
		if c.Revised {
			changes = append(changes, fmt.Sprintf("%s is revised from %s", c.Pair, c.Date))
		} else {
			changes = append(changes, fmt.Sprintf("%s now ends on %s, not %s",
				c.Pair, lastDay(data.Panel.Find(c.Pair)), lastDay(stored.Find(c.Pair))))
		}
	}
	for _, s := range stored {
		if data.Panel.Find(s.Pair) == nil {
			changes = append(changes, s.Pair+" is gone")
		}
	}
	return changes, nil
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

// CheckLag returns a warning if some of the shown pairs end before the latest of the cells' pairs does.
// A weekend is no lag, and one weekday is taken for a holiday unless the pair trades every day.
func CheckLag(panel series.Panel, cells []store.Cell, shown []string) (warning string) {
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
