package realdata

import (
	"encoding/csv"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Column returns one pair's values from a daily table whose second column names the pair.
func Column(tb testing.TB, file, pair, name string) (values []float64) {
	tb.Helper()
	text, err := os.ReadFile(Path(tb, "data", "daily", file))
	if err != nil {
		tb.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		tb.Fatal(err)
	}
	column := slices.Index(records[0], name)
	for _, record := range records[1:] {
		if record[1] == pair {
			value, err := strconv.ParseFloat(record[column], 64)
			if err != nil {
				tb.Fatal(err)
			}
			values = append(values, value)
		}
	}
	return values
}
