package ingest

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/realdata"
)

func TestRealTables(t *testing.T) {
	tests := []struct {
		file        string
		settings    []string
		pairs, days int
		pair, first string
		rv          float64
	}{
		{"fx_1min.csv", nil, 2, 5706, "EURUSD", "2012-01-03", 3.00687240214e-05},
		{"fx_5min.csv", nil, 2, 6748, "EURUSD", "2010-01-04", 4.22883907353e-05},
		{"sp500_bpq.csv", nil, 1, 4096, "sp500_bpq", "1997-04-08", 0.37209668},
		{"oxfordman_rk_long.csv", nil, 31, 160044, ".AEX", "2000-01-03", 0.000101619006138313},
		{"oxfordman_rv5_wide.csv", nil, 30, 52437, "AEX", "2013-01-07", 1.64677275377344e-05},
		{"oxfordman_spx.csv", []string{"columns.rv=rv5"}, 1, 5017, ".SPX", "2000-01-03", 0.000140814843656457},
	}
	for _, test := range tests {
		t.Run(test.file, func(t *testing.T) {
			data := mustLoad(t, entry(t, realdata.Path(t, "data", "daily", test.file), test.settings...))
			days := 0
			for _, s := range data.Panel {
				days += len(s.Dates)
			}
			if len(data.Panel) != test.pairs || days != test.days {
				t.Errorf("%d pairs and %d days, want %d and %d", len(data.Panel), days, test.pairs, test.days)
			}
			if s := data.Panel[0]; s.Pair != test.pair || s.Dates[0].String() != test.first || s.Columns["rv"][0] != test.rv {
				t.Errorf("starts with %s %s %g", s.Pair, s.Dates[0], s.Columns["rv"][0])
			}
		})
	}
}

func TestOxfordManHolesAreWarnedOf(t *testing.T) {
	data := mustLoad(t, entry(t, realdata.Path(t, "data", "daily", "oxfordman_rk_long.csv")))
	requireMention(t, data.Warnings, ".STI", "2812 days from 2008-01-09 to 2015-09-21")
	requireMention(t, data.Warnings, ".DJI", "2002-07-16, 2003-05-22", "nonpositive: drop")
}

func TestOxfordManNeedsAChoiceOfVariance(t *testing.T) {
	_, err := Load(t.Context(), []Source{entry(t, realdata.Path(t, "data", "daily", "oxfordman_spx.csv"))}, Options{})
	requireRefusal(t, err, "rk_parzen", "columns: {rv: rv5}")
}

// No stretch of real variances is too short or too calm to be read, in any usual unit.
func TestRealVariancesAreNeverRefused(t *testing.T) {
	low := 0
	for _, name := range []string{"fx_1min.csv", "fx_5min.csv", "sp500_bpq.csv", "oxfordman_rk_long.csv"} {
		for _, s := range mustLoad(t, entry(t, realdata.Path(t, "data", "daily", name))).Panel {
			rv := s.Columns["rv"]
			if days, _ := evidence.Outliers(rv); name == "oxfordman_rk_long.csv" {
				low += len(days)
			}
			for _, length := range []int{3, 5, 8, 12, 20, 60} {
				for start := 0; start+length <= len(rv); start += 3 * length {
					for _, unit := range []float64{1, 252, 1e4} {
						values := slices.Clone(rv[start : start+length])
						if name != "sp500_bpq.csv" { // which is in percent
							floats.Scale(unit, values)
						}
						if like, sure := unlikeVariances(evidence.ProfileOf(values)); sure {
							t.Fatalf("%s from %s: %v %s", s.Pair, s.Dates[start], values, like)
						}
					}
				}
			}
		}
	}
	if low != 18 {
		t.Errorf("the Oxford-Man kernel has %d low outliers, want 18", low)
	}
}
