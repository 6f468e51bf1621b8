package eval

import "github.com/volgrid/volgrid/internal/lists"

// MeanForecast returns the mean of the forecasts at each origin.
func MeanForecast(forecasts [][]float64) []float64 {
	combined := make([]float64, len(forecasts[0]))
	for _, forecast := range forecasts {
		for t, f := range forecast {
			combined[t] += f
		}
	}
	for t := range combined {
		combined[t] /= float64(len(forecasts))
	}
	return combined
}

// MedianForecast returns the median of the forecasts at each origin.
func MedianForecast(forecasts [][]float64) []float64 {
	combined, across := make([]float64, len(forecasts[0])), make([]float64, len(forecasts))
	for t := range combined {
		for i, forecast := range forecasts {
			across[i] = forecast[t]
		}
		combined[t] = lists.Median(across)
	}
	return combined
}

// InverseLossForecast weights the forecasts at origin t by the inverse of their
// total loss over the first known[t] origins: those whose target is complete by
// then. known must not decrease. Weights are equal until a loss is known. A
// forecast with no loss so far takes all the weight, and one whose loss has been
// undefined gets none from then on.
func InverseLossForecast(realized []float64, forecasts [][]float64, known []int, loss Loss) []float64 {
	n := len(realized)
	weighted, weights := make([]float64, n), make([]float64, n)
	flawless, flawlessCount := make([]float64, n), make([]float64, n)
	var one [1]float64
	for _, forecast := range forecasts {
		past, counted := 0.0, 0
		for t, f := range forecast {
			for ; counted < known[t]; counted++ {
				if realized[counted] > 0 || !loss.NeedsPositive() {
					past += loss.Fill(one[:], realized[counted:counted+1], forecast[counted:])
				}
			}
			if past > 0 {
				weight := 1 / loss.Report(past)
				weighted[t] += weight * f
				weights[t] += weight
			} else if past == 0 {
				flawless[t] += f
				flawlessCount[t]++
			}
		}
	}
	combined := MeanForecast(forecasts)
	for t := range combined {
		if flawlessCount[t] > 0 {
			combined[t] = flawless[t] / flawlessCount[t]
		} else if weights[t] > 0 {
			combined[t] = weighted[t] / weights[t]
		}
	}
	return combined
}
