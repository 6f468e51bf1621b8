package experiments

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/realdata"
	"github.com/volgrid/volgrid/store"
)

const (
	referenceTolerance = 1e-6 // relative
	convergedKKT       = 1e-9
)

// outcome is what a reference table holds for one cell and origin. NaN is null.
type outcome struct {
	forecast, realized, penalty float64
	filtered                    bool
}

func (o outcome) matches(want outcome) bool {
	near := func(got, want float64) bool {
		return math.Abs(got-want) <= referenceTolerance*math.Abs(want) || math.IsNaN(got) && math.IsNaN(want)
	}
	return near(o.forecast, want.forecast) && near(o.realized, want.realized) && near(o.penalty, want.penalty) && o.filtered == want.filtered
}

// The tables come from a NumPy implementation that refits every window from its rows.
func TestRunsMatchTheReferenceTables(t *testing.T) {
	for _, c := range []struct {
		name        string
		everyOrigin bool // the other tables are samples
	}{{"thesis", true}, {"thesis-as-printed", true}, {"rules", false}, {"harq", false}, {"indices", false}, {"panel", false}} {
		t.Run(c.name, func(t *testing.T) {
			want := readReference(t, realdata.Path(t, "reference", c.name+".csv"))
			got := storedOutcomes(t, run(t, realdata.Path(t, "reference", c.name+".yaml"), grid.Options{}))
			var faults []string
			for key, expected := range want {
				if stored, ok := got[key]; !ok {
					faults = append(faults, key+" was not stored")
				} else if !stored.matches(expected) {
					faults = append(faults, fmt.Sprintf("%s is %+v, want %+v", key, stored, expected))
				}
			}
			for key, stored := range got {
				if _, ok := want[key]; c.everyOrigin && !ok && !math.IsNaN(stored.realized) {
					faults = append(faults, key+" is not in the table")
				}
			}
			if len(faults) > 0 {
				t.Errorf("%d faults, among them:\n%s", len(faults), strings.Join(faults[:min(len(faults), 5)], "\n"))
			}
			t.Logf("%d rows compared, of %d stored", len(want), len(got))
		})
	}
}

// That table is from SciPy's optimizer, and so has fewer digits.
func TestGARCHMatchesItsReferenceTable(t *testing.T) {
	const tolerance = 1e-4
	got := storedOutcomes(t, run(t, realdata.Path(t, "reference", "garch.yaml"), grid.Options{}))
	want, worst := readReference(t, realdata.Path(t, "reference", "garch.csv")), 0.0
	for key, expected := range want {
		gap := max(math.Abs(got[key].forecast/expected.forecast-1), math.Abs(got[key].realized/expected.realized-1))
		if worst = max(worst, gap); !(gap <= tolerance) {
			t.Errorf("%s is %+v, want %+v", key, got[key], expected)
		}
	}
	t.Logf("%d rows compared, the worst off by %.1e", len(want), worst)
}

// readReference keys each row by its first six fields.
func readReference(t *testing.T, path string) map[string]outcome {
	const header = "pair,model,horizon,window_days,rule,origin,forecast,realized"
	content, err := os.ReadFile(path)
	must(t, err)
	records, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
	must(t, err)
	if len(records) < 2 || !strings.HasPrefix(strings.Join(records[0], ","), header) {
		t.Fatalf("%s needs rows under the header %s", path, header)
	}
	number := func(field string) float64 {
		if field == "" {
			return math.NaN()
		}
		value, err := strconv.ParseFloat(field, 64)
		must(t, err)
		return value
	}
	rows := map[string]outcome{}
	for _, r := range records[1:] {
		r = append(r, "", "false") // the penalty and filtered of a table that ends before them
		filtered, err := strconv.ParseBool(r[9])
		must(t, err)
		rows[strings.Join(r[:6], ",")] = outcome{number(r[6]), number(r[7]), number(r[8]), filtered}
	}
	return rows
}

// storedOutcomes keys a run's rows as readReference does, and requires every fit to be optimal.
func storedOutcomes(t *testing.T, folder *store.Run) map[string]outcome {
	cells, ids := cellsByID(t, folder)
	rows := map[string]outcome{}
	must(t, folder.ScanForecasts(ids, store.AllColumns, func(id string, f *store.Forecasts) error {
		cell, window := cells[id], ""
		if cell.Window > 0 {
			window = strconv.Itoa(cell.Window)
		}
		for i, origin := range f.Origin {
			key := fmt.Sprintf("%s,%s,%d,%s,%s,%s", cell.Pair, cell.Model, cell.Horizon, window, cell.Rule, origin)
			leastSquares := cell.Rule == "none" && math.IsNaN(f.KKT[i])
			if optimal := leastSquares || f.KKT[i] <= convergedKKT; !optimal || !f.Converged[i] {
				return fmt.Errorf("%s has kkt %g, converged %t", key, f.KKT[i], f.Converged[i])
			}
			if _, twice := rows[key]; twice {
				return fmt.Errorf("%s was stored twice", key)
			}
			rows[key] = outcome{f.Forecast[i], f.Realized[i], f.Penalty[i], f.Filtered[i]}
		}
		return nil
	}))
	return rows
}
