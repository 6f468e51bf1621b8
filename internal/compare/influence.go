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
		if i != NoBenchmark {
			found = append(found, g.influences[i*len(g.losses)+loss]...)
		}
	}
	return found
}

// findInfluence returns the one, if any, on an entry's losses at the scorer's origins from the first on.
func (s *scorer) findInfluence(g Group, label string, first int, losses []float64) []Influence {
	if in := eval.FindInfluence(losses, s.dm.Overlap); in.Origins > 0 {
		return []Influence{{g, label, s.loss, s.Origins[first+in.First], in.Origins, in.Share}}
	}
	return nil
}
