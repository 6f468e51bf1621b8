package spec

import (
	"maps"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/setting"
)

// pairsIn returns the pairs to forecast, as the data spells them.
func (s *Spec) pairsIn(panel series.Panel) ([]string, error) {
	pairs, err := s.includedPairs(panel)
	if err != nil {
		return nil, err
	}
	excluded, err := s.spellPairs(s.excluded.texts(), panel, excludeSetting.Name, s.excluded.line)
	if err != nil {
		return nil, err
	}
	pairs = slices.DeleteFunc(pairs, func(pair string) bool { return slices.Contains(excluded, pair) })
	if len(pairs) == 0 {
		return nil, s.errorf(s.excluded.line, "%s leaves no pair to forecast", excludeSetting.Name)
	}
	return pairs, nil
}

func (s *Spec) includedPairs(panel series.Panel) ([]string, error) {
	if len(panel) == 0 {
		return nil, s.errorf(0, "the data has no series")
	}
	named := s.pairs.texts()
	if len(named) == 1 && named[0] == "all" && panel.Find("all") == nil && panel.Find("ALL") == nil { // a ticker too
		named = nil
	}
	if len(named) > 0 {
		return s.spellPairs(named, panel, "pairs", s.pairs.line)
	}
	// A file that supplies nothing but regressors is not there to be forecast.
	regressors, forecast := s.regressors(), map[string]bool{}
	for _, one := range panel {
		forecast[one.Source] = forecast[one.Source] || !regressors[strings.ToLower(one.Pair)]
	}
	kept := slices.DeleteFunc(slices.Clone(panel), func(one *series.Series) bool { return !forecast[one.Source] })
	if len(kept) == 0 {
		kept = panel
	}
	return kept.Pairs(), nil
}

// regressors returns the names, in lower case, that models take as exog.
func (s *Spec) regressors() map[string]bool {
	names := map[string]bool{}
	for _, e := range s.models {
		for name := range e.regressors {
			names[name] = true
		}
	}
	return names
}

// spellPairs finds names in the data. Letter case matters only where it tells two series apart.
func (s *Spec) spellPairs(typed []string, panel series.Panel, key string, line int) ([]string, error) {
	byLower := make(map[string][]string, len(panel))
	for _, pair := range panel.Pairs() {
		byLower[strings.ToLower(pair)] = append(byLower[strings.ToLower(pair)], pair)
	}
	pairs := slices.Clone(typed)
	for i, name := range typed {
		if matches := byLower[strings.ToLower(name)]; len(matches) == 1 {
			pairs[i] = matches[0]
		} else if !slices.Contains(matches, name) {
			return nil, s.errorf(line, "%s: the data has no pair %.60q; %s", key, name,
				fault.Suggest(name, panel.Pairs()))
		}
	}
	return lists.Unique(pairs), nil
}

// withPairsSpelled returns the entry with its factor_pairs as the data spells them.
func (s *Spec) withPairsSpelled(e *modelEntry, panel series.Panel) (*modelEntry, error) {
	given, ok := e.settings["factor_pairs"]
	if !ok {
		return e, nil
	}
	spelled := sweep{line: given.line}
	for _, list := range given.values {
		pairs, err := s.spellPairs(setting.Texts(list.Items()), panel, "factor_pairs", given.line)
		if err != nil {
			return nil, err
		}
		spelled.values = append(spelled.values, setting.OfTexts(pairs))
	}
	changed := *e
	changed.settings = maps.Clone(e.settings)
	changed.settings["factor_pairs"] = spelled
	return &changed, nil
}
