package experiments

import (
	"fmt"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/estimate"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/ingest"
	"github.com/volgrid/volgrid/internal/insample"
	"github.com/volgrid/volgrid/internal/realdata"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/spec"
	"github.com/volgrid/volgrid/store"
)

// Two extracts stand in for the Oxford-Man library.
const (
	everyMeasureOfOneIndex = "data.path=oxfordman_spx.csv"
	oneKernelOfEveryIndex  = "data.path=oxfordman_rk_long.csv"
)

const harLags = 22

func TestVelasquezGaviriaWithoutFactors(t *testing.T) {
	options := onDaily(t, everyMeasureOfOneIndex, "pairs=.SPX", "factors=0")
	folder, inSample := run(t, "velasquez-gaviria.yaml", options), fit(t, "velasquez-gaviria.yaml", options)
	mae := score(t, folder, compare.Options{}, ".SPX", 1, eval.MAELog)
	mse := score(t, folder, compare.Options{}, ".SPX", 1, eval.MSELog)
	if n := len(mae.Frame.Origins); n != 50 {
		t.Errorf("%d forecasts, but the paper has 50", n)
	}
	for _, label := range []string{"har", "ar", "lasso-ar rule=kfold", "lasso-ar rule=bic", "lasso-ar rule=oos-mae"} {
		requireRow(t, label, decimals(4, inSample.of(t, ".SPX", label).R2), decimals(4, mae.mean(label)), decimals(4, mse.mean(label)))
	}
}

func TestVelasquezGaviriaWithFactors(t *testing.T) {
	options := onDaily(t, oneKernelOfEveryIndex, "data.columns.rv=rk_th2")
	folder, inSample := run(t, "velasquez-gaviria.yaml", options), fit(t, "velasquez-gaviria.yaml", options)
	for _, pair := range []string{".SPX", ".IXIC", ".GDAXI", ".N225"} {
		row := []string{pair}
		for _, model := range []string{"har", "fhar", "ar", "far"} {
			row = append(row, decimals(4, inSample.of(t, pair, model).R2))
		}
		mae := score(t, folder, compare.Options{}, pair, 1, eval.MAELog)
		requireRow(t, append(row, decimals(4, mae.mean("har")), decimals(4, mae.mean("fhar")))...)
	}
	var lowerBIC, lowerMAE int
	for pair := range inSample {
		if inSample.of(t, pair, "fhar").BIC < inSample.of(t, pair, "har").BIC {
			lowerBIC++
		}
		if score(t, folder, compare.Options{}, pair, 1, eval.MAELog).ratio("fhar") < 1 {
			lowerMAE++
		}
	}
	requireWords(t, "the BIC of HAR for %d of our %d indices", lowerBIC, len(inSample))
	requireWords(t, "its MAE for %d", lowerMAE)
}

func slopes(f *insample.Fit) (figures []string) {
	for _, c := range f.Coefficients {
		if c.Name != "intercept" {
			figures = append(figures, decimals(3, c.Value))
		}
	}
	return figures
}

func TestGrygorenko(t *testing.T) {
	options := onDaily(t, oneKernelOfEveryIndex)
	inSample := fit(t, "grygorenko.yaml", options)
	for _, pair := range []string{".SPX", ".FTSE", ".N225", ".GDAXI", ".HSI"} {
		har, lasso, mixture := inSample.of(t, pair, "har"), inSample.of(t, pair, "lasso-ar"), inSample.of(t, pair, "har-mixture")
		later := 0
		for _, c := range lasso.Coefficients {
			var lag int
			if _, err := fmt.Sscanf(c.Name, "lag(%d)", &lag); err == nil && lag > harLags {
				later++
			}
		}
		requireRow(t, slices.Concat([]string{pair}, slopes(har),
			[]string{decimals(2, har.R2), strconv.Itoa(lasso.Slopes), strconv.Itoa(later), decimals(2, lasso.R2)})...)

		weight := func(component string) float64 {
			return mixture.Mixture.Components[slices.Index(estimate.Components[:], component)].Weight
		}
		requireRow(t, slices.Concat([]string{pair}, slopes(mixture), []string{decimals(2, mixture.R2),
			decimals(2, weight("normal")+weight("normal2")), decimals(2, weight("student_t")), decimals(2, weight("lognormal")+weight("weibull"))})...)
		if refit := inSample[pair]["lasso-mixture"].Fits[1]; !(mixture.MSE > har.MSE && refit.MSE > lasso.MSE) {
			t.Errorf("%s: the page says that the mixture raises the MSE of both models", pair)
		}
	}

	parzen := fit(t, "grygorenko.yaml", onDaily(t, everyMeasureOfOneIndex, "data.columns.rv=rk_parzen", "pairs=.SPX"))
	figures := slopes(parzen.of(t, ".SPX", "har"))
	requireWords(t, "the slopes %s, %s and %s", figures[0], figures[1], figures[2])

	options.Set = append(options.Set, "pairs=.SPX")
	line := fitOn(t, "grygorenko.yaml", onDaily(t, oneKernelOfEveryIndex, "pairs=.SPX", "bias=none"), insample.Sqrt)
	requireWords(t, "slope of %.3f", line.of(t, ".SPX", "har").Calibration.Slope)
	run(t, "grygorenko.yaml", options)
}

func TestAudrinoCamponovoAndRoth(t *testing.T) {
	folder := run(t, "audrino-camponovo-roth.yaml", onDaily(t,
		"data={path: oxfordman_rk_long.csv, columns: {rv: rk_th2}, from: 2001-01-02, to: 2010-11-15}", "pairs=.SPX,.IXIC,.RUT"))
	cells, _ := cellsByID(t, folder)
	for id, cell := range cells {
		if cell.Model == "har" {
			continue
		}
		early, windowsWithLater := map[store.Date]float64{}, map[store.Date]bool{}
		must(t, folder.ScanCoefficients([]string{id}, func(_ string, c *store.Coefficients) error {
			for i, origin := range c.Origin {
				if lag := c.Terms[c.Term[i]].Lag; lag > harLags {
					windowsWithLater[origin] = true
				} else if lag > 0 {
					early[origin]++
				}
			}
			return nil
		}))
		windows := map[string]float64{}
		must(t, folder.ScanDiagnostics([]string{id}, func(_ string, d *store.Diagnostics) error {
			for i, name := range d.Name {
				windows[d.Names[name]] += d.Value[i]
			}
			return nil
		}))
		var most float64
		for _, kept := range early {
			most = max(most, kept)
		}
		percent := func(count float64) string { return decimals(1, 100*count/float64(cell.Origins)) + "%" }
		requireRow(t, cell.Pair, strconv.Itoa(cell.Origins), decimals(0, most), percent(float64(len(windowsWithLater))),
			percent(windows["lags_1_22_all_significant"]), percent(windows["later_lag_significant"]), percent(windows["later_lag_significant_holm"]))
	}
}

// Two days of quotes are too few to fit, but show that the data entry measures what the paper does.
func TestAudrinoCamponovoAndRothMeasureTicks(t *testing.T) {
	s, err := spec.Load("audrino-camponovo-roth.yaml", []string{"data.path=taq_quotes_raw.csv.gz", "data.to="})
	must(t, err)
	data, err := ingest.Load(t.Context(), s.Data, ingest.Options{Dir: realdata.Path(t, "data", "intraday", "other"), CacheDir: t.TempDir()})
	must(t, err)
	days := data.Panel[0].Columns
	if len(days[series.RV]) != 2 || !floats.Equal(days[series.RV], days["tsrv"]) {
		t.Errorf("the variance is %v, and the two-scale estimate %v", days[series.RV], days["tsrv"])
	}
	const fiveMinuteIntervals = 66 // from 10:00 to 15:30; the first return starts at the first quote
	if !floats.Equal(days["n"], []float64{fiveMinuteIntervals, fiveMinuteIntervals}) {
		t.Errorf("the days have %v returns", days["n"])
	}
}
