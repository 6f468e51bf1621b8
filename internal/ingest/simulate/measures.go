package simulate

import (
	"math"

	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/series"
)

func measureDay(returns []float64) realized.Day {
	d, m := realized.MeasureReturns(returns), float64(len(returns))
	// The prices carry no noise, so the shortest kernel and scales serve.
	firstOrder := 0.0
	for i := 1; i < len(returns); i++ {
		firstOrder += returns[i] * returns[i-1]
	}
	d.RK = d.RV + 2*0.25*firstOrder
	twoStep := d.RV + firstOrder - (returns[0]*returns[0]+returns[len(returns)-1]*returns[len(returns)-1])/2
	ratio := (m - 1) / 2 / m
	d.TSRV = (twoStep - ratio*d.RV) / (1 - ratio)
	return d
}

func simulatedColumns(days []realized.Day) map[string][]float64 {
	columns := map[string][]float64{}
	add := func(name string, value func(*realized.Day) float64) {
		values := make([]float64, len(days))
		for i := range days {
			values[i] = value(&days[i])
		}
		columns[name] = values
	}
	add(series.RV, func(d *realized.Day) float64 { return d.RV })
	add(series.RQ, func(d *realized.Day) float64 { return d.RQ })
	add(series.BPV, func(d *realized.Day) float64 { return d.BPV })
	add(series.RSNeg, func(d *realized.Day) float64 { return d.RSNeg })
	add(series.RSPos, func(d *realized.Day) float64 { return d.RSPos })
	add(series.TPQ, func(d *realized.Day) float64 { return d.TPQ })
	add(series.MedRV, func(d *realized.Day) float64 { return d.MedRV })
	add(series.RK, func(d *realized.Day) float64 { return d.RK })
	add(series.TSRV, func(d *realized.Day) float64 { return d.TSRV })
	add(series.Ret, func(d *realized.Day) float64 { return d.Ret })
	add(series.N, func(*realized.Day) float64 { return returnsPerDay })
	logPrice := math.Log(100)
	add(series.Close, func(d *realized.Day) float64 {
		logPrice += d.Ret
		return math.Exp(logPrice)
	})
	return columns
}
