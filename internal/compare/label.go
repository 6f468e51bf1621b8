package compare

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/store"
)

// Labels names each cell by its model and swept settings, as in
// "lasso-hexp kappa=0.94 window=500". Labels are unique within a pair and
// horizon, and name neither.
func Labels(cells []store.Cell) []string {
	swept := sweptKeys(cells)
	labels := make([]string, len(cells))
	taken := make(map[labelInGroup]bool, len(cells))
	for i := range cells {
		labels[i] = swept.label(&cells[i])
		at := labelInGroup{GroupOf(cells[i].Axes), labels[i]}
		if taken[at] {
			labels[i] += " cell=" + cells[i].Cell
		}
		taken[at] = true
	}
	return labels
}

type labelInGroup struct {
	Group
	label string
}

// storedLabels returns the cells' own labels, or new ones if a cell has none.
func storedLabels(cells []store.Cell) []string {
	labels := make([]string, len(cells))
	for i := range cells {
		if labels[i] = cells[i].Label; labels[i] == "" {
			return Labels(cells)
		}
	}
	return labels
}

// Swept returns the keys that tell one model's cells apart, as Labels spells them.
func Swept(cells []store.Cell) []string {
	s := sweptKeys(cells)
	return slices.Concat(s.axes, s.settings[cells[0].Model])
}

// labelKeys holds the keys that tell cells apart.
type labelKeys struct {
	axes     []string            // shown for every model that has them
	settings map[string][]string // by model
}

// variants is one model's cells of a group that share a rule and a kind of
// window. A setting that merely follows from those, as folds and min_window do,
// does not vary within it.
type variants struct {
	Group
	model     string
	rule      string
	expanding bool
}

func variantsOf(c *store.Cell) variants {
	return variants{GroupOf(c.Axes), c.Model, c.Rule, c.Window == 0}
}

func (s labelKeys) add(model, key string) {
	if key != keyBaseline && !slices.Contains(s.settings[model], key) {
		s.settings[model] = append(s.settings[model], key)
	}
}

// varyingKeys finds the keys that take several values among one model's cells of a pair and horizon.
func varyingKeys(cells []store.Cell) labelKeys {
	s := labelKeys{axes: sweptAxes(cells), settings: map[string][]string{}}
	seen := map[variants]*store.Cell{} // with the first value of each setting
	for i := range cells {
		c := &cells[i]
		first := firstOf(seen, variantsOf(c), func() *store.Cell { return new(store.Cell) })
		for _, setting := range c.Settings {
			if earlier := settingOf(first, setting.Name); earlier == nil {
				first.Settings = append(first.Settings, setting)
			} else if *earlier != setting {
				s.add(c.Model, setting.Name)
			}
		}
	}
	return s
}

// sweptKeys adds to the varying keys the settings that some cells lack. One of those often follows from another,
// as bias does from transform, so it counts only if nothing else tells two cells apart.
func sweptKeys(cells []store.Cell) labelKeys {
	s := varyingKeys(cells)
	type labelOfVariants struct {
		variants
		label string
	}
	labelled := labelKeys{s.axes, maps.Clone(s.settings)}
	firstLabelled := make(map[labelOfVariants]*store.Cell, len(cells))
	for i := range cells {
		c := &cells[i]
		first := firstOf(firstLabelled, labelOfVariants{variantsOf(c), labelled.label(c)},
			func() *store.Cell { return c })
		if first != c {
			differences(c, first, func(key string) { s.add(c.Model, key) })
		}
	}
	return s
}

func sweptAxes(cells []store.Cell) []string {
	varies := map[string]bool{}
	seen := map[variants]*store.Cell{}
	for i := range cells {
		c := &cells[i]
		first := firstOf(seen, variants{Group: GroupOf(c.Axes), model: c.Model}, func() *store.Cell { return c })
		varies[keyKappa] = varies[keyKappa] || Value(c, keyKappa) != Value(first, keyKappa)
		varies[keyWindow] = varies[keyWindow] || c.Window != first.Window
		varies[keyRule] = varies[keyRule] || c.Rule != first.Rule
	}
	return slices.DeleteFunc([]string{keyKappa, keyWindow, keyRule}, func(key string) bool { return !varies[key] })
}

// firstOf returns the cell under a key, which it makes if there is none yet.
func firstOf[K comparable](seen map[K]*store.Cell, key K, otherwise func() *store.Cell) *store.Cell {
	if seen[key] == nil {
		seen[key] = otherwise()
	}
	return seen[key]
}

func (s labelKeys) label(c *store.Cell) string {
	parts := []string{c.Model}
	for _, keys := range [][]string{s.axes, s.settings[c.Model]} {
		for _, key := range keys {
			if value := Value(c, key); value != "" {
				parts = append(parts, key+"="+value)
			}
		}
	}
	return strings.Join(parts, " ")
}

// WindowLabel is a cell's window in days, "expanding", or "none" for forecasts that the run did not make.
func WindowLabel(c *store.Cell) string { return cmp.Or(Value(c, keyWindow), "none") }
