// Package model is the catalogue of models: it names each type and setting, and
// makes the backtest.Model that a spec asks for.
package model

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/setting"
	"github.com/volgrid/volgrid/store"
)

// Recipe asks for one model of the catalogue.
type Recipe struct {
	Name    string // empty for the type's own
	Preset  Preset
	Values  map[string]setting.Value // the settings that are not left to their defaults
	Horizon int                      // read by presets that are PerHorizon
	Pairs   []string                 // the spec's
}

// Resolved is a model with the account of its settings.
type Resolved struct {
	Model      backtest.Model
	Name       string
	Kappa      float64 // NaN where unused
	Penalized  bool
	Parametric bool                     // it is no regression, and stores its parameters as coefficients
	Terms      []linear.Term            // of a linear model
	Values     map[string]setting.Value // of every setting that applies
	Columns    []store.Setting          // its type and the Values, but kappa, which is an axis
}

// Refusal says why a recipe makes no sense.
type Refusal struct {
	Keys  []string // of the spec, that together cause it
	Cause error
}

func (r *Refusal) Error() string { return r.Cause.Error() }
func (r *Refusal) Unwrap() error { return r.Cause }

// Resolve makes the model that a recipe describes. Its error is a *Refusal.
func Resolve(recipe Recipe) (Resolved, error) {
	d := newDraft(recipe)
	if d.refusal != nil {
		return Resolved{}, d.refusal
	}
	r := Resolved{Model: d.preset.build(d), Name: d.name(), Kappa: d.kappa(), Values: d.values}
	if d.refusal != nil {
		return Resolved{}, d.refusal
	}
	r.Parametric = d.preset.parametric
	if d.linear != nil {
		r.Terms = d.linear.Terms
		r.Penalized = d.linear.Penalty.Kind != linear.NoPenalty
	}
	r.Columns = append(make([]store.Setting, 0, len(table())), textColumn("type", d.preset.Type))
	if d.preset.version != "" {
		r.Columns = append(r.Columns, textColumn("version", d.preset.version))
	}
	var unused []string
	for i := range table() {
		if s := &table()[i]; !s.scope.holds(d) {
			unused = append(unused, s.Name)
		} else if s.Name != "kappa" {
			r.Columns = append(r.Columns, s.Stored(d.values[s.Name]))
		}
	}
	for _, name := range unused {
		delete(r.Values, name)
	}
	return r, nil
}

func textColumn(name, text string) store.Setting {
	return store.Setting{Name: name, Kind: store.Text, Text: text}
}

// draft is a model being resolved. It keeps its first refusal and carries on,
// so that each step reads as a plain list of rules.
type draft struct {
	preset  Preset
	recipe  Recipe
	values  map[string]setting.Value // of every setting
	linear  *linear.Model            // nil for any other model
	refusal *Refusal
}

func newDraft(recipe Recipe) *draft {
	d := &draft{preset: recipe.Preset, recipe: recipe, values: maps.Clone(defaultValues())}
	for name, text := range d.preset.defaults {
		d.values[name] = findRow(name).MustParse(text)
	}
	for _, name := range slices.Sorted(maps.Keys(recipe.Values)) {
		d.set(name, recipe.Values[name])
	}
	return d
}

// set checks a list for repeats, and sorts it if it is of numbers.
func (d *draft) set(name string, value setting.Value) {
	s, items := findRow(name), value.Items()
	seen := make(map[string]bool, len(items))
	for _, item := range setting.Texts(items) {
		if seen[item] {
			d.refuse([]string{name}, "%s has %s twice", name, item)
		}
		seen[item] = true
	}
	if s.List && s.Type == setting.Whole {
		if len(items) == 0 {
			d.refuse([]string{name}, "%s is empty", name)
		}
		byNumber := func(a, b setting.Value) int { return a.Int() - b.Int() }
		value = setting.OfList(slices.SortedFunc(slices.Values(items), byNumber))
	}
	d.values[name] = value
}

func (d *draft) refuse(keys []string, format string, args ...any) {
	if d.refusal == nil {
		d.refusal = &Refusal{keys, fmt.Errorf(format, args...)}
	}
}

func (d *draft) given(name string) bool {
	_, ok := d.recipe.Values[name]
	return ok
}

func (d *draft) name() string               { return cmp.Or(d.recipe.Name, d.preset.Type) }
func (d *draft) applies(name string) bool   { return findRow(name).scope.holds(d) }
func (d *draft) whole(name string) int      { return d.values[name].Int() }
func (d *draft) on(name string) bool        { return d.values[name].On() }
func (d *draft) number(name string) float64 { return d.values[name].Number() }
func (d *draft) word(name string) string    { return d.values[name].String() }
func (d *draft) texts(name string) []string { return setting.Texts(d.values[name].Items()) }

func (d *draft) wholes(name string) []int {
	return lists.Map(d.values[name].Items(), setting.Value.Int)
}

func (d *draft) kappa() float64 {
	if !d.applies("kappa") {
		return math.NaN()
	}
	return d.number("kappa")
}
