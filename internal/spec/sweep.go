package spec

import (
	"fmt"
	"iter"
	"math/big"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/setting"
)

// A sweep is the values that a key takes in turn: each once.
type sweep struct {
	values []setting.Value
	line   int
}

func newSweep(values []setting.Value, line int) sweep {
	return sweep{lists.UniqueBy(values, setting.Value.String), line}
}

func (s sweep) texts() []string { return setting.Texts(s.values) }

func (s sweep) has(word string) bool { return slices.Contains(s.texts(), word) }

// sweeps are keyed by the setting's name.
type sweeps map[string]sweep

// size returns the number of combinations, which an int may not hold.
func (s sweeps) size() float64 {
	size := 1.0
	for _, sweep := range s {
		size *= float64(len(sweep.values))
	}
	return size
}

// combinations yields one value of each sweep, the last in order varying
// fastest. It reuses the map that it yields.
func (s sweeps) combinations(order []string) iter.Seq[map[string]setting.Value] {
	order = slices.DeleteFunc(slices.Clone(order), func(name string) bool { return s[name].values == nil })
	return func(yield func(map[string]setting.Value) bool) {
		chosen := make(map[string]setting.Value, len(order))
		var choose func(rest []string) bool
		choose = func(rest []string) bool {
			if len(rest) == 0 {
				return yield(chosen)
			}
			for _, value := range s[rest[0]].values {
				if chosen[rest[0]] = value; !choose(rest[1:]) {
					return false
				}
			}
			return true
		}
		choose(order)
	}
}

// one reads a single value.
func (r *reader) one(s setting.Setting, n *node) (value setting.Value, err error) {
	text := n.text
	switch {
	case n.kind != scalarNode:
		return value, r.errorf(n.line, "%s takes %s here, not a list or a mapping", s.Name, s.Accepts())
	case n.null && text != "" && slices.Contains(s.Words, none):
		text = none
	case n.null && (text == "" || text == "~"): // NULL may be a name
		return value, r.errorf(n.line, "%s has no value; give it %s, or leave the key out", s.Name, s.Accepts())
	}
	if value, err = s.Parse(text); err != nil {
		return value, r.errorf(n.line, "%w", err)
	}
	return value, nil
}

// word reads a single name or word.
func (r *reader) word(s setting.Setting, n *node) (string, error) {
	value, err := r.one(s, n)
	return value.String(), err
}

// sweep reads one value, a range, or a list of both. Where one value is a list
// already, it takes a list of lists to sweep.
func (r *reader) sweep(s setting.Setting, n *node) (sweep, error) {
	if !s.List {
		values, err := r.items(s, n)
		if err == nil && len(values) == 0 {
			err = r.errorf(n.line, "%s is an empty list; give it %s, or leave the key out", s.Name, s.Accepts())
		}
		return newSweep(values, n.line), err
	}
	swept := []*node{n}
	if slices.ContainsFunc(n.items, func(item *node) bool { return item.kind == listNode }) {
		swept = n.items
	}
	var values []setting.Value
	for _, list := range swept {
		if len(swept) > 1 && list.kind != listNode {
			return sweep{}, r.errorf(list.line, "%s takes one list, or to sweep a list of lists, but not a mix", s.Name)
		}
		items, err := r.items(s, list)
		if err != nil {
			return sweep{}, err
		}
		values = append(values, setting.OfList(items))
	}
	return newSweep(values, n.line), nil
}

func (r *reader) items(s setting.Setting, n *node) ([]setting.Value, error) {
	items := n.list()
	if s.Type == setting.Term || s.Name == exogKey {
		items = rejoinTerms(items)
	}
	var values []setting.Value
	for _, item := range items {
		var (
			more = make([]setting.Value, 1)
			err  error
		)
		switch {
		case item.kind == mappingNode && s.Name == exogKey:
			more[0], err = r.laggedExog(item)
		case item.kind == mappingNode && takesRanges(s):
			more, err = r.expandRange(s, item)
		default:
			more[0], err = r.one(s, item)
		}
		if err != nil {
			return nil, err
		}
		values = append(values, more...)
	}
	return values, nil
}

const exogKey = "exog"

// takesRanges counts unpenalized in, which can name terms by their lag.
func takesRanges(s setting.Setting) bool { return s.Numeric() || s.Name == "unpenalized" }

// rejoinTerms mends mean(5,bpv), which YAML cuts at the comma inside [ ].
func rejoinTerms(items []*node) []*node {
	var whole []*node
	open := false
	for _, item := range items {
		if last := len(whole) - 1; open && item.kind == scalarNode {
			whole[last] = &node{line: whole[last].line, text: whole[last].text + "," + item.text}
			open = false
			continue
		}
		whole = append(whole, item)
		open = strings.Count(item.text, "(") > strings.Count(item.text, ")")
	}
	return whole
}

// laggedExog reads {name: vix, lag: 1}.
func (r *reader) laggedExog(n *node) (setting.Value, error) {
	lagSetting, _ := find(model.Settings(), "exog_lag")
	var name, lag setting.Value
	for _, f := range n.fields {
		var err error
		switch f.key {
		case "name":
			name, err = r.one(modelNameSetting, f.value)
		case "lag":
			lag, err = r.one(lagSetting, f.value)
		default:
			err = r.unknownKey(f, []string{"name", "lag"})
		}
		if err != nil {
			return setting.Value{}, err
		}
	}
	if name.IsZero() {
		return setting.Value{}, r.errorf(n.line, "an item of exog is a name, or a mapping such as {name: vix, lag: 1}")
	}
	return setting.OfText(fmt.Sprintf("exog(%s,%d)", name, lag.Int())), nil
}

// expandRange returns from, from+step, ... as far as to. It counts in exact
// decimals, so each value is the number that a user would have typed.
func (r *reader) expandRange(s setting.Setting, n *node) ([]setting.Value, error) {
	from, to, step, err := r.readRange(s, n)
	if err != nil {
		return nil, err
	}
	steps := new(big.Rat).Sub(to, from)
	if step.Sign() == 0 || steps.Quo(steps, step).Sign() < 0 {
		return nil, r.errorf(n.line, "%s: the range's step does not lead from its from to its to", s.Name)
	}
	if about, _ := steps.Float64(); about >= float64(maxValues-r.values) {
		return nil, r.errorf(n.line, "%s: this range has about %.0f values, "+
			"and the limit for all ranges of a spec is %d", s.Name, about+1, maxValues)
	}
	values := make([]setting.Value, new(big.Int).Quo(steps.Num(), steps.Denom()).Int64()+1)
	r.values += len(values)
	for i := range values {
		x, _ := from.Float64()
		if values[i], err = s.CheckNumber(x); err != nil {
			return nil, r.errorf(n.line, "%w", err)
		}
		from.Add(from, step)
	}
	return values, nil
}

func (r *reader) readRange(s setting.Setting, n *node) (from, to, step *big.Rat, err error) {
	parts := map[string]*big.Rat{}
	if s.Type != setting.Number {
		parts["step"] = big.NewRat(1, 1)
	}
	keys := []string{"from", "to", "step"}
	for _, f := range n.fields {
		if !slices.Contains(keys, f.key) {
			return nil, nil, nil, r.unknownKey(f, keys)
		}
		x, ok := setting.ParseNumber(strings.TrimSpace(f.value.text))
		if !ok {
			return nil, nil, nil, r.errorf(f.line, "%s: the range's %s must be a number, not %.60q", s.Name, f.key,
				f.value.text)
		}
		parts[f.key], _ = new(big.Rat).SetString(setting.FormatNumber(x))
	}
	if len(parts) < len(keys) {
		return nil, nil, nil, r.errorf(n.line, "%s: a range needs from, to and step", s.Name)
	}
	return parts["from"], parts["to"], parts["step"], nil
}
