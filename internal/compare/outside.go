package compare

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/ingest/outside"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// outsideModel is one outside model's forecasts for one group, in order of origin.
type outsideModel struct {
	Group
	model     string
	file      string // the first that has it
	origins   []store.Date
	forecasts []float64 // NaN where the file has none
	realized  []float64 // the file's own, NaN where it has none
}

// addOutside reads the files of outside forecasts, and keeps the models that
// belong to a group. cells are all of the run's, chosen or not.
func (s *Study) addOutside(cells []store.Cell) error {
	models, notes, err := outside.Read(context.Background(), s.options.Forecasts)
	if err != nil {
		return err
	}
	s.Notes = append(s.Notes, notes...)
	groups, members := groupCells(cells)
	used := map[string][]Group{} // by path
	var strays []string
	s.outside = map[Group][]*outsideModel{}
	for _, m := range models {
		o := &outsideModel{Group{m.Pair, m.Horizon}, m.Name, m.Paths[0], m.Origins, m.Forecasts, m.Realized}
		for _, path := range m.Paths {
			if !slices.Contains(used[path], o.Group) {
				used[path] = append(used[path], o.Group)
			}
		}
		switch {
		case slices.ContainsFunc(members[o.Group], func(i int) bool { return cells[i].Model == o.model }):
			return fault.At(o.file, 0, "the run has a model named %q too: rename the one in this file", o.model)
		case members[o.Group] != nil:
			s.outside[o.Group] = append(s.outside[o.Group], o)
		case !slices.Contains(strays, o.String()):
			strays = append(strays, o.String())
		}
	}
	for _, file := range s.options.Forecasts {
		if !slices.ContainsFunc(used[file], func(g Group) bool { return members[g] != nil }) {
			return fault.At(file, 0, "none of its pairs and horizons is in the run: it has %s, and the run has %s",
				listGroups(used[file]), listGroups(groups))
		}
	}
	if len(strays) > 0 {
		s.Notes = append(s.Notes,
			"Left out: outside forecasts for which the run has no cell ("+words.Some(strays, 5, "; ")+").")
	}
	return nil
}

func listGroups(groups []Group) string { return words.Some(lists.Map(groups, Group.String), 6, "; ") }

// check refuses forecasts that share no origin with the frame, and returns
// warnings about their scale and their dates. aligned are those at the frame's origins.
func (o *outsideModel) check(f Frame, aligned []float64) (warnings []string, err error) {
	if len(f.Origins) == 0 {
		return nil, nil
	}
	shared := rowsWhere(len(aligned), func(t int) bool { return !math.IsNaN(aligned[t]) })
	if len(shared) == 0 {
		return nil, fault.At(o.file, 0, "%s has no forecast at an origin of the run (%s): its origins are from %s to "+
			"%s, and the run's from %s to %s",
			o.model, o.Group, o.origins[0], o.origins[len(o.origins)-1], f.Origins[0], f.Origins[len(f.Origins)-1])
	}
	// A fair model's level is well within this factor; other units, or a mean for a sum of days, are not.
	const farOff, rounded = 2.5, 0.01
	theirs := make([]float64, len(f.Origins))
	f.align(theirs, o.origins, o.realized, 1)
	var forecast, realized float64
	var differing []int
	for _, t := range shared {
		forecast, realized = forecast+aligned[t], realized+f.Realized[t]
		if math.Abs(theirs[t]-f.Realized[t]) > rounded*math.Abs(f.Realized[t]) {
			differing = append(differing, t)
		}
	}
	if level := forecast / realized; level > farOff || level < 1/farOff {
		warnings = append(warnings, fmt.Sprintf("The forecasts of %s are on average %.3g times the realized values. "+
			"They should be variances in the data's units, summed or averaged over the horizon as the run's target is.",
			o.model, level))
	}
	if lacked, stray := o.mismatches(f, shared); lacked > 0 && stray > 0 {
		warnings = append(warnings, fmt.Sprintf("%s lacks %d of the run's origins within its own span, and has %d on "+
			"other days. Its dates may be shifted.", o.model, lacked, stray))
	}
	key := outside.Key{Name: o.model, Horizon: o.Horizon}
	if note := key.LookAhead(aligned, f.Realized, f.isDaily(o.Horizon)); note != "" {
		warnings = append(warnings, note)
	}
	if len(differing) > 0 {
		t := differing[0]
		warnings = append(warnings,
			fmt.Sprintf("The realized values given with %s differ from the run's, which are used, "+
				"at %s; at %s they are %.4g and %.4g. An origin is the last day known, not the day forecast.",
				o.model, words.Count(len(differing), "origin"), f.Origins[t], theirs[t], f.Realized[t]))
	}
	return warnings, nil
}

// mismatches counts, between the first and the last shared origin, those that
// only the frame has and those that only the outside model has.
func (o *outsideModel) mismatches(f Frame, shared []int) (lacked, stray int) {
	first, last := shared[0], shared[len(shared)-1]
	for _, origin := range o.origins {
		_, found := slices.BinarySearch(f.Origins, origin)
		if !found && f.Origins[first] < origin && origin < f.Origins[last] {
			stray++
		}
	}
	return last - first + 1 - len(shared), stray
}

// isDaily reports whether most origins are successive trading days.
func (f Frame) isDaily(horizon int) bool {
	successive := rowsWhere(max(len(f.Origins)-horizon, 0), func(t int) bool {
		return f.TargetEnds[t] == f.Origins[t+horizon]
	})
	return 10*len(successive) >= 9*(len(f.Origins)-horizon)
}
