package spec

import (
	"slices"

	"github.com/volgrid/volgrid/internal/ingest"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/setting"
)

// Use says what the models want of the data, so that no other series is checked or warned of.
func (s *Spec) Use() ingest.Use {
	return ingest.Use{Regressors: s.regressors(), Variances: s.variancesIn}
}

// variancesIn returns the pairs that are forecast or make up a factor. Expand reports a name that is wrong.
func (s *Spec) variancesIn(panel series.Panel) []string {
	pairs, _ := s.pairsIn(panel)
	for _, e := range s.models {
		for _, list := range e.settings["factor_pairs"].values {
			more, _ := s.spellPairs(setting.Texts(list.Items()), panel, "factor_pairs", 0)
			pairs = slices.Concat(pairs, more)
		}
	}
	return pairs
}
