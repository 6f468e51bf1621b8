package grid

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/store"
)

// countingSeries has the variance 1 on its first day, 2 on the next, and so on.
func countingSeries(pair string, days int) Series {
	s := Series{Pair: pair, Columns: map[string][]float64{}}
	for day := range days {
		s.Dates = append(s.Dates, time.Date(2020, 1, 1+day, 23, 0, 0, 0, time.FixedZone("", -5*3600)))
		s.RV = append(s.RV, float64(1+day))
	}
	s.Columns["RQ"] = slices.Clone(s.RV)
	return s
}

// forecastBy is a Forecaster of one function.
type forecastBy struct {
	version  string
	forecast func(past Series, horizon int) float64
}

func (f forecastBy) Version() string { return f.version }

func (f forecastBy) Forecast(past Series, horizon int) (float64, error) {
	if f.forecast == nil {
		return 0, errors.New("singular")
	}
	return f.forecast(past, horizon), nil
}

func mustNew(t testing.TB, spec string, own Forecaster, data ...Series) *Grid {
	t.Helper()
	var options Options
	if own != nil {
		options.Models = map[string]Forecaster{"own": own}
	}
	g, err := New(t.Context(), []byte(spec), data, options)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func mustCompute(t testing.TB, g *Grid) *Tables {
	t.Helper()
	tables, err := g.Compute(t.Context(), Options{Workers: 3})
	if err != nil {
		t.Fatal(err)
	}
	return tables
}

func TestTablesInMemoryAreThoseOfAFolder(t *testing.T) {
	g := mustLoad(t, smallSpec, "windows=[60, 220, 5000]") // the last window fails
	got, result := mustCompute(t, g), mustRun(t, g, t.TempDir(), 2)
	want := tablesOf(t, result.Dir)
	for i := range got.Cells {
		got.Cells[i].Seconds = 0
		result.Cells[i].Seconds = 0
		if id := got.Cells[i].Cell; got.Cells[i].Status == store.Done {
			rows := &got.Rows[i]
			if fmt.Sprint(&rows.Forecasts) != want["forecasts of "+id] ||
				!strings.Contains(want["coefficients of "+id]+"[]", fmt.Sprint(rows.Coefficients.Value)) ||
				!strings.Contains(want["diagnostics of "+id]+"[]", fmt.Sprint(rows.Diagnostics.Value)) {
				t.Errorf("the rows of %+v differ", got.Cells[i].Axes)
			}
		}
	}
	if fmt.Sprint(got.Cells) != fmt.Sprint(result.Cells) || fmt.Sprint(got.Metrics) != want["metrics"] {
		t.Errorf("the cells or metrics differ:\n%v\n%v", got.Cells, result.Cells)
	}
}

func TestAForecasterSeesItsWindowAndCanHarmNothing(t *testing.T) {
	vandal := forecastBy{"1", func(past Series, horizon int) float64 {
		rv, rq, dates := past.RV[:cap(past.RV)], past.Columns["rq"], past.Dates[:cap(past.Dates)]
		last, days := slices.Max(rv), len(rv)
		if slices.Max(rq[:cap(rq)]) != last || dates[len(dates)-1].YearDay() != int(last) || days != 30 &&
			days != int(last) {
			return math.NaN()
		}
		clear(rv)
		clear(rq)
		clear(past.Columns)
		return float64(horizon) * last
	}}
	data := countingSeries("A", 200)
	spec := "{models: [own, rw], windows: [30, expanding], min_window: 40, horizons: [1, 5], target: [sum, mean]}"
	g := mustNew(t, spec, vandal, data)
	clear(data.RV)
	tables := mustCompute(t, g)
	half := len(tables.Cells) / 2
	for i, c := range tables.Cells[:half] {
		own, walk := tables.Rows[i].Forecasts, tables.Rows[half+i].Forecasts
		if c.Model != "own" || c.Status != store.Done || fmt.Sprint(own) != fmt.Sprint(walk) || walk.Forecast[0] < 30 {
			t.Errorf("%+v is not the random walk: %.200v", c, fmt.Sprint(own.Forecast))
		}
	}
}

func TestABrokenForecasterFailsItsCellAlone(t *testing.T) {
	onB := func(broken func() float64) Forecaster {
		return forecastBy{"1", func(past Series, _ int) float64 {
			if past.Pair == "B" && slices.Max(past.RV) >= 150 {
				return broken()
			}
			return 1
		}}
	}
	for message, own := range map[string]Forecaster{
		"B at origin 2020-05-29: model own returned NaN":   onB(math.NaN),
		"B at origin 2020-05-29: model own returned +Inf":  onB(func() float64 { return math.Inf(1) }),
		"B at origin 2020-05-29: model own panicked: oops": onB(func() float64 { panic("oops") }),
	} {
		g := mustNew(t, "{models: [rw, own], windows: 30, filter: [nonpositive, range, none]}", own,
			countingSeries("A", 200), countingSeries("B", 200))
		for _, cells := range [][]store.Cell{mustCompute(t, g).Cells, mustRun(t, g, t.TempDir(), 2).Cells} {
			for _, c := range cells {
				if broken := c.Pair == "B" && c.Model == "own"; broken && c.Message != message ||
					broken == (c.Status == store.Done) {
					t.Errorf("%s %s is %s: %s; want %s", c.Pair, c.Model, c.Status, c.Message, message)
				}
			}
		}
	}
	tables := mustCompute(t, mustNew(t, "{models: own, windows: 30}", forecastBy{version: "1"},
		countingSeries("A", 50)))
	if c := tables.Cells[0]; c.Status != store.Failed || !strings.HasSuffix(c.Message, "model own: singular") {
		t.Errorf("after an error, the cell is %+v", c)
	}
}

func TestAForecastersVersionIsInItsIDAlone(t *testing.T) {
	cells := func(version string) []store.Cell {
		return mustNew(t, "{models: [rw, own], windows: 30}", forecastBy{version: version},
			countingSeries("A", 50)).Cells()
	}
	if one, two := cells("1"), cells("2"); one[0].Cell != two[0].Cell || one[1].Cell == two[1].Cell ||
		one[1].Cell != cells("1")[1].Cell {
		t.Errorf("the cells are %v and %v", one, two)
	}
}

func TestMistakesInMemoryAreInputErrors(t *testing.T) {
	for complaint, spoil := range map[string]func(*Series, *Options){
		"needs a Pair":                      func(s *Series, _ *Options) { s.Pair = "" },
		`of its own, not "A"`:               func(s *Series, _ *Options) { s.Pair = "A" },
		"no dates":                          func(s *Series, _ *Options) { s.Dates = nil },
		"date 0 is not set":                 func(s *Series, _ *Options) { s.Dates[0] = time.Time{} },
		"2020-01-03 follows 2020-01-03":     func(s *Series, _ *Options) { s.Dates[3] = s.Dates[2].Add(time.Minute) },
		"50 dates, but 49 values of rv":     func(s *Series, _ *Options) { s.RV = s.RV[1:] },
		"series B: rv is NaN on 2020-01-02": func(s *Series, _ *Options) { s.RV[1] = math.NaN() },
		"rq is +Inf":                        func(s *Series, _ *Options) { s.Columns["RQ"][1] = math.Inf(1) },
		`cannot be named "rv"`:              func(s *Series, _ *Options) { s.Columns["RV"] = s.RV },
		`cannot be named "har"`:             func(_ *Series, o *Options) { o.Models["har"] = forecastBy{version: "1"} },
		"Version is not empty":              func(_ *Series, o *Options) { o.Models["own"] = nil },
		"milliseconds":                      func(s *Series, _ *Options) { s.Dates[0] = time.Unix(1577836800e3, 0) },
		"sees no day after its origin": func(_ *Series, o *Options) {
			o.Models["own"] = forecastBy{version: "1"}
			o.Set = []string{"models=own", "horizons=5", "scheme=one-step-sum"}
		},
		"no cell can run": func(_ *Series, o *Options) { o.Set = []string{"windows=900"} },
	} {
		s, options := countingSeries("B", 50), Options{Models: map[string]Forecaster{}}
		spoil(&s, &options)
		_, err := New(t.Context(), []byte("{models: rw, windows: 30}"), []Series{countingSeries("A", 50), s}, options)
		if mistake := new(InputError); !errors.As(err, &mistake) || !strings.Contains(err.Error(), complaint) {
			t.Errorf("the error is %v, want %s", err, complaint)
		}
	}
}
