package columnar

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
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

func TestLZ4RoundTrip(t *testing.T) {
	plain := bytes.Repeat([]byte("variance"), 50)
	var codec lz4RawCodec
	if got := codec.Decode(make([]byte, len(plain)), codec.EncodeLevel(nil, plain, 1)); !bytes.Equal(got, plain) {
		t.Errorf("got %q", got)
	}
}

func TestReadSaysHowToExportAgain(t *testing.T) {
	_, err := readBytes(foreignContent(t, foreignFiles(t, "split-integers.parquet")[0]))
	if err == nil || !strings.Contains(err.Error(), `"n" is encoded as BYTE_STREAM_SPLIT`) || !strings.Contains(err.Error(), "to_parquet") {
		t.Errorf("got %v", err)
	}
}

func TestDamagedFileIsNeverAShorterTable(t *testing.T) {
	for _, path := range slices.Concat(foreignFiles(t, "thirds-*"), foreignFiles(t, "types.*")) {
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
