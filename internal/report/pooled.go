package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/volgrid/volgrid/internal/words"
)

// addPooledLagMaps pools each model over the results of one horizon. It takes the same
// settings in every pair: those that most pairs have, with the best mean place.
func (b *builder) addPooledLagMaps(name string, results []*groupResult) error {
	horizon := results[0].Horizon
	var variants []penalizedCell
	members, places := map[string][]penalizedCell{}, map[string]int{} // by title
	for _, o := range results {
		for _, p := range o.penalized {
			if members[p.title] == nil {
				variants = append(variants, p)
			}
			members[p.title] = append(members[p.title], p)
			places[p.title] += p.place
		}
	}
	slices.SortStableFunc(variants, func(p, q penalizedCell) int {
		return cmp.Or(cmp.Compare(len(members[q.title]), len(members[p.title])),
			cmp.Compare(places[p.title], places[q.title]))
	})
	shown, _ := bestOfEachModel(variants)
	for _, p := range shown {
		v := &view{
			Horizon: horizon, Model: p.cell.Model,
			Title: fmt.Sprintf("%s pooled, horizon %d: %s", name, horizon, p.title),
			topic: lassoTopic, name: fmt.Sprintf("%s-h%d-%s", name, horizon, p.cell.Model),
		}
		if b.gallery.skips("", v.Title) {
			continue
		}
		if err := cmp.Or(b.fillPool(v, members[p.title]), b.gallery.add(v)); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) fillPool(v *view, members []penalizedCell) error {
	var histories []*history
	var pairs []string
	for _, p := range members {
		h, err := b.readHistory(p.cell)
		if err != nil {
			return err
		}
		if h.hasCoefficients && len(h.origins) > 0 {
			histories = append(histories, h)
			pairs = append(pairs, p.cell.Pair)
			v.simulated = v.simulated || p.cell.Simulated
		}
	}
	if len(histories) > 0 {
		addLagMaps(v, histories)
		v.markForPaper("selected", "significant")
		v.note("Pooled over %s, with the settings that rank best on average.", words.Some(pairs, 40, ", "))
	}
	return nil
}
