package evidence

import "slices"

// An outlier is a variance outside these multiples of the median of the days before it.
const (
	OutlierDays = 22
	LowOutlier  = 1.0 / 100
	HighOutlier = 300
)

// Outliers returns the days of the outliers among daily variances. A value <= 0 is not counted as one.
func Outliers(variances []float64) (low, high []int) {
	window := make([]float64, 0, OutlierDays+1) // sorted
	for day, x := range variances {
		if len(window) == OutlierDays {
			switch median := (window[OutlierDays/2-1] + window[OutlierDays/2]) / 2; {
			case median <= 0 || x <= 0:
			case x < LowOutlier*median:
				low = append(low, day)
			case x > HighOutlier*median:
				high = append(high, day)
			}
			oldest, _ := slices.BinarySearch(window, variances[day-OutlierDays])
			window = slices.Delete(window, oldest, oldest+1)
		}
		at, _ := slices.BinarySearch(window, x)
		window = slices.Insert(window, at, x)
	}
	return low, high
}
