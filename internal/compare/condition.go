package compare

import (
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// Condition chooses the cells whose axis or setting has one of some values, and
// those to which the key does not apply: kappa=0.94 keeps HAR beside that HExp.
type Condition struct {
	Key    string
	Values []string
	Not    bool // choose the cells that have none of the values
}

// String spells the condition as ParseCondition reads it.
func (c Condition) String() string {
	if c.Not {
		return c.Key + "!=" + strings.Join(c.Values, ",")
	}
	return c.Key + "=" + strings.Join(c.Values, ",")
}

// ParseCondition reads KEY=VALUE[,VALUE]... or KEY!=VALUE[,VALUE]...
func ParseCondition(text string) (Condition, error) {
	key, values, ok := strings.Cut(text, "=")
	key, not := strings.CutSuffix(key, "!")
	if !ok || key == "" || values == "" {
		return Condition{}, fault.New("write KEY=VALUE, as in window=1000 or kappa=0.9,0.94")
	}
	return Condition{Key: strings.TrimSpace(key), Values: splitList(values), Not: not}, nil
}

func splitList(text string) []string {
	return lists.Map(JoinBracketed(strings.Split(text, ",")), strings.TrimSpace)
}

// JoinBracketed mends a list that was cut at the commas inside a name such as GARCH(1,1), or a value such as
// [1, 5, 22]. A list whose brackets do not close is left as it is.
func JoinBracketed(pieces []string) (items []string) {
	start, depth := 0, 0
	for i, piece := range pieces {
		depth += strings.Count(piece, "(") + strings.Count(piece, "[")
		depth -= strings.Count(piece, ")") + strings.Count(piece, "]")
		if depth == 0 {
			items = append(items, strings.Join(pieces[start:i+1], ","))
			start = i + 1
		}
	}
	return append(items, pieces[start:]...)
}

// valueIn spells what a cell has for the key.
func (c Condition) valueIn(cell *store.Cell) string {
	switch c.Key {
	case "pair":
		return cell.Pair
	case "model":
		return cell.Model
	case "horizon":
		return strconv.Itoa(cell.Horizon)
	case "window_days", "window_label":
		return Value(cell, keyWindow)
	default:
		return Value(cell, c.Key)
	}
}

// same compares settings as numbers where it can, so that 0.90 finds 0.9, and lists without their spaces.
// Names stay as typed.
func (c Condition) same(have, want string) bool {
	if have == want || c.Key == "pair" || c.Key == "model" {
		return have == want
	}
	if strings.HasPrefix(have, "[") {
		return strings.ReplaceAll(have, " ", "") == strings.ReplaceAll(want, " ", "")
	}
	x, errX := strconv.ParseFloat(have, 64)
	y, errY := strconv.ParseFloat(want, 64)
	return errX == nil && errY == nil && x == y
}

func (c Condition) admits(cell *store.Cell) bool {
	have := c.valueIn(cell)
	return have == "" || c.Not != slices.ContainsFunc(c.Values, func(want string) bool { return c.same(have, want) })
}

// check refuses a key or a value that no cell has.
func (c Condition) check(cells []store.Cell) error {
	values := lists.Unique(lists.Map(cells, func(cell store.Cell) string { return c.valueIn(&cell) }))
	values = slices.DeleteFunc(values, func(value string) bool { return value == "" })
	if len(values) == 0 {
		keys := []string{"pair", "model", "horizon", keyWindow, keyKappa, keyRule}
		for i := range cells {
			for _, s := range cells[i].Settings {
				if !slices.Contains(keys, s.Name) {
					keys = append(keys, s.Name)
				}
			}
		}
		return fault.New("no cell has a setting %q: %s", c.Key,
			fault.Suggest(c.Key, slices.DeleteFunc(keys, func(key string) bool { return key == c.Key })))
	}
	for _, want := range c.Values {
		if !slices.ContainsFunc(values, func(have string) bool { return c.same(have, want) }) {
			return fault.New("no cell has %s %q: the run has %s", c.Key, want, words.Some(values, 20, ", "))
		}
	}
	return nil
}

// filter returns the cells that meet all conditions, with their labels in the whole run.
func filter(cells []store.Cell, conditions []Condition) (chosen []store.Cell, labels []string, err error) {
	if len(conditions) == 0 {
		return cells, storedLabels(cells), nil
	}
	for _, c := range conditions {
		if err := c.check(cells); err != nil {
			return nil, nil, err
		}
	}
	for i, label := range storedLabels(cells) {
		if !slices.ContainsFunc(conditions, func(c Condition) bool { return !c.admits(&cells[i]) }) {
			chosen = append(chosen, cells[i])
			labels = append(labels, label)
		}
	}
	if len(chosen) == 0 {
		return nil, nil, fault.New("no cell meets all the conditions at once")
	}
	return chosen, labels, nil
}
