package evidence

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// bars returns open, high, low and close of a walk with gaps overnight.
func bars(random *rand.Rand, days int, start, deviation float64) [][]float64 {
	columns := make([][]float64, 4)
	price := start
	for range days {
		price *= math.Exp(0.4 * deviation * random.NormFloat64())
		open, high, low := price, price, price
		for range 25 {
			price *= math.Exp(deviation / 5 * random.NormFloat64())
			high, low = max(high, price), min(low, price)
		}
		for j, x := range []float64{open, high, low, price} {
			columns[j] = append(columns[j], x)
		}
	}
	return columns
}

// variances are persistent and heavy-tailed.
func variances(random *rand.Rand, days int, level float64) []float64 {
	values, slow := make([]float64, days), 0.0
	for i := range values {
		slow = 0.98*slow + 0.15*random.NormFloat64()
		values[i] = level * math.Exp(slow+0.4*random.NormFloat64())
	}
	return values
}

func TestABarIsFoundInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		days := 20 + trial
		columns := append(bars(random, days, 50, 0.002+0.05*random.Float64()), variances(random, days, 1e6), nil)
		order := random.Perm(len(columns))
		shuffled := make([][]float64, len(columns))
		for j, place := range order {
			shuffled[place] = columns[j]
		}
		if got, ok := FindBar(shuffled); !ok || got != (Bar{order[0], order[1], order[2], order[3]}) {
			t.Fatalf("%d days: got %v %t, want %v", days, got, ok, order[:4])
		}
	}
}

func TestFourInstrumentsAreNoBar(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for days := 8; days < 200; days++ {
		var closes, measures [][]float64
		for _, level := range []float64{400, 200, 150, 50} {
			closes = append(closes, bars(random, days, level, 0.01)[3])
			measures = append(measures, variances(random, days, level*level))
		}
		for _, columns := range [][][]float64{closes, measures} {
			if bar, ok := FindBar(columns); ok {
				t.Fatalf("%d days: found %v", days, bar)
			}
		}
	}
}

func TestVariancesAreNeverPrices(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 2000 {
		values := variances(random, 4+trial%60, math.Pow(10, float64(trial%7-5)))
		if p := ProfileOf(values); p.IsPrice() || p.IsSigned() || p.IsCount() {
			t.Fatalf("%v has the profile %+v", values, p)
		}
	}
	for _, start := range []float64{0.7, 35, 4500} {
		if p := ProfileOf(bars(random, 60, start, 0.01)[3]); !p.IsPrice() || p.IsVariance() {
			t.Errorf("prices from %g have the profile %+v", start, p)
		}
	}
}

func TestOutliers(t *testing.T) {
	values := slices.Repeat([]float64{1, 2}, 30)
	copy(values[30:], []float64{0.0149, 1, 0, 1, 451, 1, 0.016, 1, 290})
	if low, high := Outliers(values); !slices.Equal(low, []int{30}) || !slices.Equal(high, []int{34}) {
		t.Errorf("low %v, high %v", low, high)
	}
}

func TestAnnualizedVolatilitiesAreToldFromVariancesInPercent(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 9))
	var found, mistaken int
	for range 100 {
		percent := variances(random, 1000, 1)
		annualized := make([]float64, len(percent))
		for i, variance := range percent {
			annualized[i] = math.Sqrt(252*variance) * (1 + float64(i/900)) // a crisis widens the band
		}
		if ProfileOf(annualized).IsDeviation() {
			found++
		}
		if ProfileOf(percent).IsDeviation() {
			mistaken++
		}
	}
	if found < 85 || mistaken > 0 {
		t.Errorf("of 100, %d volatilities were found and %d variances mistaken", found, mistaken)
	}
}
