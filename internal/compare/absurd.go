package compare

import "github.com/volgrid/volgrid/store"

// AbsurdFactor is how many times the largest realized value a forecast must be to be called absurd.
const AbsurdFactor = 10

// Absurd counts a group's entries with an absurd forecast, and describes the largest of those forecasts.
type Absurd struct {
	Entries int
	Entry   int
	Origin  store.Date
	Factor  float64 // over the largest realized value
}

func (v *entryStream) findAbsurd() {
	at, forecast := largestOf(v.rows.Forecast)
	factor := forecast * v.factor(v.entry) / v.largest
	if !(v.largest > 0 && factor > AbsurdFactor) {
		return
	}
	v.mutex.Lock()
	defer v.mutex.Unlock()
	a := &v.Absurd
	if a.Entries++; factor > a.Factor || factor == a.Factor && v.entry < a.Entry {
		*a = Absurd{Entries: a.Entries, Entry: v.entry, Origin: v.rows.Origin[at], Factor: factor}
	}
}

// largestOf passes over NaN, and is 0 if no value is above that.
func largestOf(x []float64) (at int, largest float64) {
	for t, value := range x {
		if value > largest {
			at, largest = t, value
		}
	}
	return at, largest
}
