package chart

import (
	"math"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/plot"

	"github.com/volgrid/volgrid/store"
)

// roundStep returns the least of 1, 2 and 5 times a power of ten that reaches step.
func roundStep(step float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(step)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= step*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}

func linearTicks(low, high float64, most int, scale Scale) (ticks []plot.Tick) {
	step := roundStep((high - low) / float64(max(most, 2)+1))
	if scale == Whole {
		step = max(step, 1)
	}
	for i := math.Ceil(low / step); i*step <= high; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: spellMultiple(i*step, step, scale)})
	}
	return ticks
}

// spellMultiple spells a multiple of step with the digits that step needs.
func spellMultiple(x, step float64, scale Scale) string {
	decimals := -int(math.Floor(math.Log10(step) + 1e-9))
	text := "0"
	switch size := math.Abs(x); {
	case x == 0:
	case size >= 1e7 || decimals > 5 && size < 1e-3:
		text = exponent(x, int(math.Floor(math.Log10(size)+1e-9))+decimals)
	default:
		text = strconv.FormatFloat(x, 'f', max(decimals, 0), 64)
	}
	if scale == Percent {
		text += "%"
	}
	return text
}

// exponent spells 2.5e-05 as 2.5e-5.
func exponent(x float64, decimals int) string {
	text := strconv.FormatFloat(x, 'e', max(decimals, 0), 64)
	return strings.NewReplacer("e-0", "e-", "e+0", "e", "e+", "e").Replace(text)
}

// logTicks takes and places common logarithms.
func logTicks(low, high float64, most int) (ticks []plot.Tick) {
	if high-low < 0.9 {
		ticks = linearTicks(math.Pow(10, low), math.Pow(10, high), most, Linear)
		for i := range ticks {
			ticks[i].Value = math.Log10(ticks[i].Value)
		}
		return ticks
	}
	factors, stride := []float64{1}, math.Ceil((high-low)/float64(max(most, 2)+1))
	if decades := high - low; 3*decades <= float64(most+2) {
		factors = []float64{1, 2, 5}
	} else if 2*decades <= float64(most+1) {
		factors = []float64{1, 3}
	}
	for power := math.Floor(low/stride) * stride; power <= high; power += stride {
		for _, factor := range factors {
			x := factor * math.Pow(10, power)
			label := exponent(x, 0)
			if low > -4 && high < 6 {
				label = spellMultiple(x, x/factor, Linear)
			}
			if at := math.Log10(x); low <= at && at <= high {
				ticks = append(ticks, plot.Tick{Value: at, Label: label})
			}
		}
	}
	return ticks
}

// dateTicks marks the starts of years or months, or single days in a short range.
func dateTicks(low, high float64, most int) (ticks []plot.Tick) {
	const daysInMonth = 30.44
	most = max(most, 2)
	months := (high - low) / daysInMonth
	if months < 3 {
		for day := math.Ceil(low); day <= high; day += math.Ceil((high - low) / float64(most-1)) {
			ticks = append(ticks, plot.Tick{Value: day, Label: store.Date(day).String()})
		}
		return ticks
	}
	stride, layout := 12*int(max(1, roundStep(months/12/float64(most+2)))), "2006"
	for _, n := range []int{6, 3, 2, 1} {
		if months/float64(n) <= float64(most) && months < 4*12 {
			stride, layout = n, "Jan 2006"
		}
	}
	for month := store.Date(low).Time().Year() * 12 / stride * stride; ; month += stride {
		start := time.Date(month/12, time.Month(month%12+1), 1, 0, 0, 0, 0, time.UTC)
		switch day := float64(store.DateOf(start)); {
		case day > high:
			return ticks
		case day >= low:
			ticks = append(ticks, plot.Tick{Value: day, Label: start.Format(layout)})
		}
	}
}
