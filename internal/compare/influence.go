package compare

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/store"
)

// Influence is an origin, or a run of origins, that makes over a quarter of a mean loss.
type Influence struct {
	Group
	Label   string // of the cell; empty for the real-time choice
	Loss    eval.Loss
	First   store.Date
	Origins int
	Share   float64
}

// String says what the influence is, without its group.
func (in Influence) String() string {
	subject := fmt.Sprintf("the origin %s makes", in.First)
	if in.Origins > 1 {
		subject = fmt.Sprintf("the %d origins from %s make", in.Origins, in.First)
	}
	return fmt.Sprintf("%s %.0f%% of the %s of %s",
		subject, 100*in.Share, strings.ToUpper(string(in.Loss)), cmp.Or(in.Label, "the real-time choice"))
}

// Influences returns those on the losses of some entries, of which NoBenchmark has none.
func (g *GroupSummary) Influences(loss int, entries ...int) (found []Influence) {
	for _, i := range entries {
		if row := i*len(g.losses) + loss; i != NoBenchmark && g.influences[row].Origins > 0 {
			in := g.influences[row]
			found = append(found,
				Influence{g.Group, g.Entries[i].Label, g.losses[loss], store.Date(in.First), in.Origins, in.Share})
		}
	}
	return found
}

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
