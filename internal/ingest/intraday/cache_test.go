package intraday

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func cached(t *testing.T, dir, keys string, paths ...string) *Result {
	t.Helper()
	result, err := Measure(t.Context(), list(t, paths...), settingsOf(t, keys), Options{CacheDir: dir})
	must(t, err)
	return result
}

func TestCacheGoesByContent(t *testing.T) {
	dir, content := t.TempDir(), barsCSV(someBars)
	path := tempFile(t, "bars.csv", content)
	first := cached(t, dir, "sampling=2h", path)
	moved := tempFile(t, "bars.csv", content)
	second := cached(t, dir, "sampling=2h", moved)
	requireSame(t, second, first)
	if first.Cached || !second.Cached || second.Panel[0].Source != moved ||
		!slices.Equal(second.Notes(), first.Notes()) || !slices.Equal(second.Warnings, first.Warnings) {
		t.Errorf("got %+v, then %+v", first, second)
	}

	info, err := os.Stat(path)
	must(t, err)
	write(t, filepath.Dir(path), "bars.csv", strings.Replace(content, ",1.1", ",1.2", 1))
	must(t, os.Chtimes(path, info.ModTime(), info.ModTime()))
	if cached(t, dir, "sampling=2h", path).Cached || cached(t, dir, "sampling=2h", tempFile(t, "EURUSD/bars.csv", content)).Cached {
		t.Error("a file of the same size and age, or of another pair, came from the cache")
	}
}

func TestPackedFilesAreCached(t *testing.T) {
	dir, content := t.TempDir(), barsCSV(someBars)
	for _, packed := range []string{gzipped(t, content), zipped(t, map[string]string{"bars.csv": content})} {
		path := tempFile(t, "bars", packed)
		if cached(t, dir, "", path).Cached || !cached(t, dir, "", path).Cached {
			t.Errorf("%.2q: want the second run alone to come from the cache", packed)
		}
	}
}

func TestEverySettingHasItsOwnEntry(t *testing.T) {
	values := map[string][2]string{
		"pair": {"A", "B"}, "from": {"2024-01-01", "2024-01-02"}, "to": {"2024-02-01", "2024-02-02"}, "columns": {"a", "b"},
		"date_order": {"dmy", "mdy"}, "decimal": {"point", "comma"}, "sheet": {"a", "b"}, "sampling": {"1m", "2m"},
		"trading_day": {"fx", "utc"}, "trading_day.zone": {"UTC", "+01:00"}, "trading_day.open": {"00:00", "01:00"},
		"trading_day.close": {"00:00", "01:00"}, "trading_day.trim": {"1m", "2m"}, "trading_day.holidays": {"01-02", "01-03"},
		"trading_day.weekends": {"true", "false"}, "clock": {"UTC", "histdata"}, "overnight": {"true", "false"},
		"stamped": {"open", "close"}, "trading_day.breaks": {"11:00-12:00", "11:00-13:00"},
		"clean": {"true", "false"}, "min_returns": {"2", "3"}, "point": {"1", "2"},
	}
	seen := map[string]bool{new(Settings).fingerprint(): true}
	for _, key := range slices.Concat(SharedKeys(), Keys()) {
		for _, value := range values[key.Name] {
			keys := strings.Replace(key.Name, "columns", "columns.price", 1) + "=" + value
			one, again := settingsOf(t, keys), settingsOf(t, keys)
			if seen[one.fingerprint()] || one.fingerprint() != again.fingerprint() {
				t.Errorf("%s has the fingerprint of other settings, or two of them", keys)
			}
			seen[one.fingerprint()] = true
		}
	}
}

func TestDamagedOrUnwritableCacheDoesNoHarm(t *testing.T) {
	dir, path := t.TempDir(), tempFile(t, "bars.csv", barsCSV(someBars))
	want := cached(t, dir, "", path)
	entries, err := filepath.Glob(filepath.Join(dir, "measures", "*", "*"))
	must(t, err)
	whole, err := os.ReadFile(entries[0])
	must(t, err)
	flipped := slices.Clone(whole)
	flipped[len(whole)*3/4] ^= 1
	for _, damaged := range [][]byte{nil, whole[:10], whole[:len(whole)-1], flipped} {
		must(t, os.WriteFile(entries[0], damaged, 0o666))
		got := cached(t, dir, "", path)
		if requireSame(t, got, want); got.Cached || !cached(t, dir, "", path).Cached {
			t.Errorf("an entry of %d damaged bytes was used, or was not replaced", len(damaged))
		}
	}
	requireSame(t, cached(t, filepath.Join(path, "below a file"), "", path), want)
}
