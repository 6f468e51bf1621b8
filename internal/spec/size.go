package spec

// checkSize refuses a grid that is too large by counting, duplicates included, without expanding it.
func (s *Spec) checkSize(pairs int) error {
	models, perPair := s.size()
	switch cells := perPair * float64(pairs); {
	case cells > maxCells:
		e := s.largestEntry()
		return s.errorf(e.line, "the grid has %.0f cells, above the limit of %d, and most are of model %s; "+
			"narrow a sweep or split the spec",
			cells, maxCells, e.label())
	case models > maxModels:
		return s.errorf(s.largestEntry().line, "the sweeps make %.0f models, above the limit of %d; "+
			"narrow a sweep or split the spec", models, maxModels)
	}
	return nil
}

// leastPairs returns how many pairs the spec is known to forecast before its data is read or simulated.
func (s *Spec) leastPairs() int {
	pairs := len(s.pairs.values)
	if pairs == 0 || pairs == 1 && s.pairs.has("all") {
		for i := range s.Data {
			pairs = max(pairs, s.Data[i].SimulatedPairs())
		}
	}
	return max(1, pairs-len(s.excluded.values))
}

// size counts the spec's models, and its cells for one pair.
func (s *Spec) size() (models, cells float64) {
	for _, e := range s.models {
		entryModels, entryCells := e.size(e.grid.over(s.grid))
		models, cells = models+entryModels, cells+entryCells
	}
	return models, cells
}

func (s *Spec) largestEntry() *modelEntry {
	largest, most := s.models[0], 0.0
	for _, e := range s.models {
		if _, cells := e.size(e.grid.over(s.grid)); cells > most {
			largest, most = e, cells
		}
	}
	return largest
}

// size does the same for one entry.
func (e *modelEntry) size(g grid) (models, cells float64) {
	perType := e.settings.size() / float64(len(e.presets))
	for _, preset := range e.presets {
		penalized := 0.0
		if penalties := e.settings["penalty"].values; e.settings["penalty"].has(none) {
			penalized = perType / float64(len(penalties)) * float64(len(penalties)-1)
		} else if penalties != nil || preset.Penalized() {
			penalized = perType
		}
		cells += (perType - penalized + penalized*float64(len(g.rules))) * g.settings.size()
		if preset.PerHorizon {
			models += perType * float64(len(g.settings["horizons"].values))
		} else {
			models += perType
		}
	}
	return models, cells
}
