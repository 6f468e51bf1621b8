package compare

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/store"
)

// metricOf returns the row of the cell at that place in the spec.
func metricOf(t *testing.T, rows []store.Metric, cell int, loss eval.Loss) store.Metric {
	t.Helper()
	at := slices.IndexFunc(rows, func(m store.Metric) bool { return m.Cell == fmt.Sprintf("c%05d", cell) && m.Loss == string(loss) })
	if at < 0 {
		t.Fatalf("cell %d has no %s", cell, loss)
	}
	return rows[at]
}

func TestMetricsByHand(t *testing.T) {
	y := []float64{2, 2, 2, 2, 2, 2}
	// The absolute errors differ by 2, 0, 2, 0, 2, 0, on targets of two days.
	run := newRun(t, made("har", 0, y, []float64{5, 3, 5, 3, 5, 3}).with("horizon=2"), made("rival", 0, y, []float64{1, 1, 1, 1, 1, 1}).with("horizon=2"))
	rows := must(Metrics(t.Context(), run, 1))
	for loss, want := range map[eval.Loss][2]float64{
		eval.MAE: {1, 0.5}, eval.MSE: {1, 0.2}, eval.RMSE: {1, math.Sqrt(0.2)},
		eval.QLIKE: {1 - math.Ln2, (1 - math.Ln2) / ((0.4 - math.Log(0.4) + 2.0/3 - math.Log(2.0/3) - 2) / 2)},
	} {
		if m := metricOf(t, rows, 1, loss); m.N != 6 || !near(m.Mean, want[0]) || !near(m.Ratio, want[1]) || m.Benchmark != "c00000" {
			t.Errorf("%s: %+v, want mean and ratio %v", loss, m, want)
		}
	}
	if m := metricOf(t, rows, 0, eval.MAE); m.Ratio != 1 || !math.IsNaN(m.DM) || !math.IsNaN(m.PValue) || m.Note != "" {
		t.Errorf("the benchmark's own row is %+v", m)
	}
	scores := must(load(t, run, Options{Lags: Lags{fixed: true, number: 1}}).Score(t.Context(), eval.MAE))
	if r := scores.DM(1, 0); math.Abs(r.Statistic-4.472136) > 1e-6 || math.Abs(r.PValue-0.006566) > 1e-6 {
		t.Errorf("with one lag: %+v", r)
	}
}

func TestBenchmarkSharesWhatItCan(t *testing.T) {
	m := newMarket(30)
	cells := []*stored{
		m.cell("har", 0.2, "window=100", "baseline=har"),
		m.cell("har", 0.2, "window=0", "baseline=har"),
		m.cell("hexp", 0.2, "window=100", "kappa=0.9", "baseline=har"),
		m.cell("hexp", 0.2, "window=100", "kappa=0.94", "baseline=har"),
		m.cell("hexp", 0.2, "window=0", "kappa=0.9", "baseline=har"),
		m.cell("hexp", 0.2, "window=0", "kappa=0.94", "baseline=har", "transform=none"),
		m.cell("hexp", 0.2, "window=0", "kappa=0.94", "baseline=har", "transform=log"),
		m.cell("lasso", 0.2, "window=100", "kappa=0.94", "baseline=hexp"),
		m.cell("lasso", 0.2, "window=0", "kappa=0.94", "baseline=hexp", "transform=log"),
		m.cell("lasso", 0.2, "window=0", "kappa=0.5", "baseline=hexp"),
		m.cell("lasso", 0.2, "window=7", "kappa=0.94", "baseline=hexp"),
		m.cell("lasso", 0.2, "pair=B", "baseline=hexp"),
	}
	run := newRun(t, cells...)
	rows, sample := must(Metrics(t.Context(), run, 2)), load(t, run, Options{})
	for i, want := range []int{0, 1, 0, 0, 1, 1, 1, 3, 6, 4, 3} {
		if got := metricOf(t, rows, i, eval.MSE).Benchmark; got != cells[want].Cell.Cell || sample.Entries[i].Benchmark != want {
			t.Errorf("cell %d is held against %s and entry %d, want %d", i, got, sample.Entries[i].Benchmark, want)
		}
	}
	requireText(t, metricOf(t, rows, 10, eval.MSE).Note, "its benchmark has window 100")
	if alone := metricOf(t, rows, 11, eval.MSE); alone.Benchmark != "" || !math.IsNaN(alone.Ratio) || math.IsNaN(alone.Mean) {
		t.Errorf("a cell without a benchmark has %+v", alone)
	}

	for name, want := range map[string]int{"har": 1, "hexp kappa=0.90": 4, "har window=100": 0, "c00003": 3} {
		if got := load(t, run, Options{Benchmark: name}).Entries[8].Benchmark; got != want {
			t.Errorf("benchmark %q gives entry %d, want %d", name, got, want)
		}
	}
}

func TestCommonOrigins(t *testing.T) {
	m := newMarket(60)
	for name, c := range map[string]struct {
		other *stored
		third int // the step of a third cell
		n     int
		note  string
	}{
		"late start":    {made("late", 20, m.realized, m.noisy(0.2)), 1, 40, "sample shortened by late"},
		"unequal steps": {m.cell("second", 0.2).every(2), 3, 10, "sample shortened by"},
	} {
		run := newRun(t, m.cell("har", 0.2), c.other, m.cell("third", 0.2).every(c.third))
		rows, sample := must(Metrics(t.Context(), run, 2)), load(t, run, Options{})
		if slices.ContainsFunc(rows, func(m store.Metric) bool { return m.N != c.n }) || len(sample.Origins) != c.n {
			t.Errorf("%s: n is %d and %d, want %d", name, rows[0].N, len(sample.Origins), c.n)
		}
		requireText(t, rows[0].Note, c.note, c.other.Model)
		requireText(t, sample.Notes[0], fmt.Sprintf("%d of the longest cell's 60", c.n), c.other.Model)
	}
}

func TestUndefinedLossesAndTwinsGetNotes(t *testing.T) {
	m := newMarket(40)
	har, negative := m.noisy(0.2), m.noisy(0.2)
	negative[7] = -1e-5
	rows := must(Metrics(t.Context(), newRun(t, made("har", 0, m.realized, har), made("twin", 0, m.realized, scaled(har, 1+1e-14)), made("negative", 0, m.realized, negative)), 1))
	if twin := metricOf(t, rows, 1, eval.QLIKE); !math.IsNaN(twin.PValue) || twin.Note != NoteIdentical {
		t.Errorf("the twin has %+v", twin)
	}
	if qlike := metricOf(t, rows, 2, eval.QLIKE); !math.IsNaN(qlike.Mean) || qlike.N != 40 || qlike.Note != "undefined for a forecast <= 0" {
		t.Errorf("a negative forecast has %+v", qlike)
	}
	if mse := metricOf(t, rows, 2, eval.MSE); math.IsNaN(mse.PValue) || mse.N != 40 {
		t.Errorf("a negative forecast has %+v", mse)
	}
}

func TestRealizedZeroIsLeftOutOfQLIKEForAll(t *testing.T) {
	m := newMarket(40)
	m.realized[3] = 0
	rows := must(Metrics(t.Context(), newRun(t, m.cell("har", 0.2), m.cell("rival", 0.2)), 1))
	for cell := range 2 {
		if qlike, mse := metricOf(t, rows, cell, eval.QLIKE), metricOf(t, rows, cell, eval.MSE); qlike.N != 39 || mse.N != 40 || math.IsNaN(qlike.Mean) || qlike.Note == "" {
			t.Errorf("%+v\n%+v", qlike, mse)
		}
	}
}

func TestSumAndMeanTargetsAreComparedOnOneScale(t *testing.T) {
	m := newMarket(40)
	f := m.noisy(0.2)
	run := newRun(t, made("har", 0, m.realized, f).with("horizon=5", "target=sum"),
		made("har2", 3, scaled(m.realized, 0.2), scaled(f, 0.2)).with("horizon=5", "target=mean"))
	if row := metricOf(t, must(Metrics(t.Context(), run, 1)), 1, eval.MSE); !near(row.Ratio, 1) {
		t.Errorf("%+v", row)
	}
	if sample := load(t, run, Options{}); sample.Entries[1].Twin != 0 || !near(sample.Realized[0], m.realized[3]) {
		t.Errorf("twin %d, realized %v", sample.Entries[1].Twin, sample.Realized[0])
	}
}

func TestOverlapIsHorizonOverStep(t *testing.T) {
	m := newMarket(200)
	for _, c := range [][3]int{{1, 1, 1}, {5, 1, 5}, {5, 2, 3}, {5, 5, 1}, {22, 5, 5}, {5, 22, 1}} {
		f := m.cell("har", 0.2, fmt.Sprint("horizon=", c[0])).every(c[1]).rows
		if got := newFrame(&f, 1).Overlap(); got != c[2] {
			t.Errorf("horizon %d, step %d: overlap %d, want %d", c[0], c[1], got, c[2])
		}
	}
}

// sweepOf returns cells of several groups, each lasso held against the hexp of its kappa.
func sweepOf(m *market, pairs, kappas int) (cells []*stored) {
	for pair := range pairs {
		name := "pair=" + string(rune('A'+pair))
		cells = append(cells, m.cell("har", 0.3, name))
		for k := range kappas {
			kappa := fmt.Sprint("kappa=", float64(k+1)/float64(kappas))
			cells = append(cells, m.cell("hexp", 0.25, name, kappa), m.cell("lasso", 0.2, name, kappa, "baseline=hexp", "rule=tscv"))
		}
	}
	return cells
}

func TestMetricsAgreeWithScoresWhateverTheWorkersAndMemory(t *testing.T) {
	m := newMarket(50)
	run := newRun(t, append(sweepOf(m, 3, 20), m.cell("second", 0.2).every(2), m.cell("third", 0.2).every(3))...)
	want := must(Metrics(t.Context(), run, 1))
	for _, heldRows := range []int{1, 200, 1500} {
		got := must(must(Open(run, Options{Workers: 4})).summarize(t.Context(), Scope{}, heldRows)).Metrics
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("the rows differ when %d are held", heldRows)
		}
	}
	study := must(Open(run, Options{Workers: 3}))
	for _, g := range study.Groups() {
		sample := must(study.Load(t.Context(), g))
		for _, loss := range MetricLosses() {
			scores := must(sample.Score(t.Context(), loss))
			for i, dm := range must(scores.DieboldMariano(t.Context())) {
				e := sample.Entries[i]
				row := want[slices.IndexFunc(want, func(m store.Metric) bool { return m.Cell == e.Cell.Cell && m.Loss == string(loss) })]
				if !near(row.Mean, scores.Means[i]) || !near(row.Ratio, scores.Ratio(i, e.Benchmark)) || !near(row.DM, dm.Statistic) || !near(row.PValue, dm.PValue) {
					t.Fatalf("%+v, but mean %v and %+v", row, scores.Means[i], dm)
				}
			}
		}
	}
}

func TestNoFigureDependsOnWorkersOrMemory(t *testing.T) {
	m := newMarket(150)
	run := newRun(t, append(sweepOf(m, 3, 20), m.cell("second", 0.2).every(2), m.cell("third", 0.2).every(3))...)
	tables := func(workers, heldRows int) string {
		var text strings.Builder
		study := must(Open(run, Options{Workers: workers, Choose: "top=3,burn_in=20,memory=40"}))
		s := must(study.summarize(t.Context(), Scope{Visit: func(c *Choice) error {
			fmt.Fprint(&text, c.Origins, c.Members, c.Forecast)
			return nil
		}}, heldRows))
		check(s.AcrossColumns(func(columns []store.Column) error {
			fmt.Fprint(&text, s.VerdictColumns(), columns)
			return nil
		}))
		return text.String()
	}
	if tables(1, maxHeldRows) != tables(4, 1) {
		t.Error("the choices, verdicts or table across pairs differ")
	}
}

func TestOutsideModelsAndCombinationsJoinTheVerdict(t *testing.T) {
	m := newMarket(200)
	file := "pair,model,horizon,origin,forecast\n"
	for t, f := range m.noisy(0.05)[20:] {
		file += fmt.Sprintf("A,garch,1,%s,%g\n", firstDay+store.Date(20+t), f)
	}
	o := combinations("mean:har,rival")
	o.Forecasts, o.Choose = []string{writeFile(t, file)}, "burn_in=30"
	study := must(Open(newRun(t, m.cell("har", 0.5), m.cell("rival", 0.5)), o))
	g := must(study.Summarize(t.Context(), Scope{})).Groups[0]
	if v := g.Verdict; v.N != 150 || v.Next.Name() != "garch" || v.Outcome != Supported || g.ShortenedBy != "garch" {
		t.Errorf("the verdict is %+v, and the sample was shortened by %q", v, g.ShortenedBy)
	}
	for i, mean := range must(must(study.Load(t.Context(), g.Group)).Score(t.Context(), eval.QLIKE)).Means {
		if g.Metric(i, 0).Mean != mean {
			t.Errorf("%s has a loss of %v when streamed, and %v in memory", g.Entries[i].Label, g.Metric(i, 0).Mean, mean)
		}
	}
}

func TestMetricsStopWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Metrics(ctx, newRun(t, sweepOf(newMarket(20), 1, 2)...), 2); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

func BenchmarkMetrics(b *testing.B) {
	const origins = 2000
	cells := sweepOf(newMarket(origins), 4, 250)
	run := newRun(b, cells...)
	for _, workers := range []int{1, 2} {
		b.Run(fmt.Sprint("workers=", workers), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				must(Metrics(b.Context(), run, workers))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(cells)*origins), "ns/row")
		})
	}
}
