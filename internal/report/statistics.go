package report

import (
	"slices"

	"github.com/volgrid/volgrid/internal/summary"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
)

// describedSeries names a pair's series in the order in which they are passed around.
var describedSeries = [...]string{"variance", "log variance", "return"}

// statisticsTables describes the series side by side.
func statisticsTables(rv, logs, returns []float64) []*pageTable {
	distribution := newPageTable("Distribution", "")
	distribution.addColumn("statistic", table.Strings(
		"Days", "Mean", "Standard deviation", "Minimum", "5% quantile", "Median", "95% quantile", "Maximum")...)
	shape := newPageTable("Shape and persistence", "A normal has kurtosis 3. A small Jarque-Bera p rejects normality; "+
		"a small augmented Dickey-Fuller p speaks for stationarity.")
	shape.addColumn("statistic", table.Strings("Skewness", "Kurtosis", "Jarque-Bera p", "Autocorrelation, 1 day",
		"Autocorrelation, 5 days", "Autocorrelation, 22 days", "Dickey-Fuller", "Dickey-Fuller p")...)
	for i, values := range [][]float64{rv, logs, returns} {
		if len(values) == 0 {
			continue
		}
		s := summary.Of(values, []int{1, 5, 22})
		quantile := func(level float64) table.Value {
			return table.Significant(s.Quantiles[slices.Index(summary.Levels[:], level)], 3)
		}
		distribution.addColumn(describedSeries[i], table.Int(s.N), table.Significant(s.Mean, 3),
			table.Significant(s.SD, 3),
			quantile(0), quantile(0.05), quantile(0.5), quantile(0.95), quantile(1))
		rho := s.Autocorrelations
		shape.addColumn(describedSeries[i], table.Fixed(s.Skewness, 2), table.Fixed(s.Kurtosis, 2),
			table.PValue(s.JarqueBera.PValue), table.Fixed(rho[0], 3), table.Fixed(rho[1], 3), table.Fixed(rho[2], 3),
			table.Fixed(s.ADF.Statistic, 2), table.PValue(s.ADF.PValue))
	}
	return []*pageTable{distribution, shape}
}

func (s *pageTable) addColumn(name string, values ...table.Value) {
	if s.Rows == nil {
		s.Rows = make([][]table.Value, len(values))
	}
	s.Header = append(s.Header, words.Capital(name))
	for row, value := range values {
		s.Rows[row] = append(s.Rows[row], value)
	}
}
