package columnar

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func foreignFiles(tb testing.TB, pattern string) []string {
	tb.Helper()
	paths, err := filepath.Glob(filepath.Join("testdata", "foreign", pattern))
	if len(paths) == 0 {
		tb.Fatalf("no file matches %s: %v", pattern, err)
	}
	return paths
}

func foreignContent(tb testing.TB, path string) []byte {
	tb.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return content
}

func readBytes(content []byte) ([]Column, error) {
	return Read(bytes.NewReader(content), int64(len(content)))
}

func TestReadConvertsEveryType(t *testing.T) {
	nan, second := math.NaN(), []bool{false, true}
	want := []Column{
		{Name: "half", Kind: Float, Floats: []float64{1.0 / (1 << 20), nan}},
		{Name: "single", Kind: Float, Floats: []float64{0.5, nan}},
		{Name: "decimal", Kind: Float, Floats: []float64{0.000035, nan}},
		{Name: "small", Kind: Int, Ints: []int64{-3, 0}, Nulls: second},
		{Name: "unsigned", Kind: Int, Ints: []int64{4e9, 0}, Nulls: second},
		{Name: "flag", Kind: Bool, Ints: []int64{1, 0}, Nulls: second},
		{Name: "category", Kind: Text, Texts: []string{"A", ""}, Nulls: second},
		{Name: "clock", Kind: Text, Texts: []string{"09:30:00", ""}, Nulls: second},
		{Name: "day", Kind: Day, Ints: []int64{19737, 0}, Nulls: second},
		{Name: "stamp", Kind: Timestamp, Ints: []int64{1705320000e9, 0}, Nulls: second, Zone: "Asia/Tokyo"},
		{Name: "view", Kind: Text, Texts: []string{"longer than twelve bytes", ""}, Nulls: second},
		{Name: "list", Kind: Null, Nulls: []bool{true, true}},
	}
	for _, path := range foreignFiles(t, "types.*") {
		if got, err := readBytes(foreignContent(t, path)); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s: %v\n got %v\nwant %v", path, err, got, want)
		}
	}
}

func TestReadTakesWhatArrowLacks(t *testing.T) {
	want := []Column{{Name: "holes", Kind: Float}, {Name: "single", Kind: Float}, {Name: "whole", Kind: Float}}
	for i := range 100 {
		whole, hole := float64(i)/3, float64(i)/3
		if i%7 == 0 {
			hole = math.NaN()
		}
		for j, value := range []float64{hole, float64(float32(hole)), whole} {
			want[j].Floats = append(want[j].Floats, value)
		}
	}
	for _, path := range foreignFiles(t, "thirds-*") {
		if got, err := readBytes(foreignContent(t, path)); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s: %v\n got %v", path, err, got)
		}
	}
}

func TestReadDecodesEveryEncodingWithNulls(t *testing.T) {
	want := []Column{{Name: "narrow", Kind: Int}, {Name: "wide", Kind: Int}, {Name: "text", Kind: Text},
		{Name: "decimal", Kind: Float}}
	for i := range int64(300) {
		cube := (i - 100) * (i - 100) * (i - 100)
		text, decimal := fmt.Sprint(cube), float64(cube)/100
		if i%7 == 0 {
			cube, text, decimal = 0, "", math.NaN()
		}
		want[0].Ints = append(want[0].Ints, cube)
		want[1].Ints = append(want[1].Ints, cube<<36)
		want[2].Texts = append(want[2].Texts, text)
		want[3].Floats = append(want[3].Floats, decimal)
		for j := range 3 {
			want[j].Nulls = append(want[j].Nulls, i%7 == 0)
		}
	}
	for _, path := range foreignFiles(t, "cubes-*") {
		if got, err := readBytes(foreignContent(t, path)); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s: %v\n got %v", path, err, got)
		}
	}
}

func TestSoundFilesOfNewerWritersAreRead(t *testing.T) {
	for name, want := range map[string]string{
		"duckdb_v2_32769_rows": "32769 rows, the last: [1706119680000000000] [101]",
		"variant_column":       "3 rows, the last: [19740] [0.0003]",
		"decimal64":            "3 rows, the last: [19740] [0.0001]",
	} {
		table, err := readBytes(foreignContent(t, foreignFiles(t, name+".parquet")[0]))
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		got := fmt.Sprint(table[0].Len(), " rows, the last:")
		for _, c := range table {
			got += fmt.Sprint(" ", c.Floats[max(len(c.Floats)-1, 0):], c.Ints[max(len(c.Ints)-1, 0):])
		}
		if got = strings.ReplaceAll(got, " []", ""); got != want {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestDamageIsRefusedBeforeItTakesMemory(t *testing.T) {
	for name, want := range map[string]string{"crc_one_bit": "fails its checksum", "bad14": "damaged",
		"bad4531": "damaged"} {
		content := foreignContent(t, foreignFiles(t, name+".parquet")[0])
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := readBytes(content)
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), want) ||
			taken > 1<<24 {
			t.Errorf("%s: %v, after allocating %d bytes", name, err, taken)
		}
	}
}

func TestDamagedFileIsNeverAShorterTable(t *testing.T) {
	for _, path := range slices.Concat(foreignFiles(t, "thirds-*"), foreignFiles(t, "cubes-*"),
		foreignFiles(t, "types.*")) {
		whole := foreignContent(t, path)
		want, _ := readBytes(foreignContent(t, path))
		for at := 0; at < len(whole); at += 53 {
			if _, err := readBytes(whole[:at]); err == nil {
				t.Fatalf("%s cut at %d: error %v", path, at, err)
			}
			damaged := slices.Clone(whole)
			damaged[at] ^= 0x5a
			got, err := readBytes(damaged)
			isShort := func(c Column) bool { return c.Len() != want[0].Len() }
			if err == nil && slices.ContainsFunc(got, isShort) {
				t.Fatalf("%s damaged at %d: error %v, table %v", path, at, err, got)
			}
		}
	}
}

func TestScanReturnsTheVisitorsError(t *testing.T) {
	stop := errors.New("enough")
	content := foreignContent(t, foreignFiles(t, "types.parquet")[0])
	if err := Scan(bytes.NewReader(content), int64(len(content)), func([]Column) error { return stop }); err != stop {
		t.Errorf("got %v", err)
	}
}

func TestWriteArrowRoundTrip(t *testing.T) {
	want, _ := readBytes(foreignContent(t, foreignFiles(t, "types.parquet")[0]))
	var file bytes.Buffer
	if err := WriteArrow(&file, want); err != nil {
		t.Fatal(err)
	}
	if got, err := readBytes(file.Bytes()); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("%v\n got %v\nwant %v", err, got, want)
	}
}

func FuzzRead(f *testing.F) {
	for _, path := range foreignFiles(f, "*") {
		f.Add(foreignContent(f, path))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		table, _ := readBytes(content)
		for _, c := range table {
			if c.Len() != table[0].Len() {
				t.Fatalf("column %q has %d rows, the first %d", c.Name, c.Len(), table[0].Len())
			}
		}
	})
}
