package linear

import (
	"fmt"
	"slices"
	"sync"

	"github.com/volgrid/volgrid/internal/series"
)

// A PairSet is pairs that a model reads beside the one it forecasts. It remembers what
// it has worked out about them, which keeps the cost of a plan linear in its cells.
type PairSet struct {
	Names []string

	mu    sync.Mutex
	found *foundPairs // in the panel last asked about
}

// foundPairs are the series of a PairSet.
type foundPairs struct {
	panel   series.Panel
	series  []*series.Series // cut to RV
	regular []bool           // every value suits the model, and none is followed by a long gap
	global  func() *globalFactor
}

func (p *PairSet) String() string { return fmt.Sprint(p.Names) }

// find looks the pairs up. domain, that of the model's RV, must be the same in every call.
func (p *PairSet) find(panel series.Panel, domain domain) (*foundPairs, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.found != nil && slices.Equal(p.found.panel, panel) {
		return p.found, nil
	}
	found := &foundPairs{panel: slices.Clone(panel)}
	for _, name := range p.Names {
		s, err := panel.Require(name)
		if err != nil {
			return nil, err
		}
		regular := len(s.Dates) > 0
		for day, x := range s.Columns[series.RV] {
			regular = regular && domain.holds(x) && s.Dates[day]-s.Dates[max(0, day-1)] <= staleAfter
		}
		found.series = append(found.series, s.Only(series.RV))
		found.regular = append(found.regular, regular)
	}
	found.global = sync.OnceValue(func() *globalFactor { return newGlobalFactor(found.series) })
	p.found = found
	return found, nil
}
