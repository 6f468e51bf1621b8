// Package compare evaluates the cells of a run against one another, and prints nothing.
// Cells of one pair and horizon form a group, and are compared on the origins
// that all of them have.
package compare

import (
	"fmt"
	"math"
	"strconv"

	"github.com/volgrid/volgrid/store"
)

// Group names the cells that are compared with one another.
type Group struct {
	Pair    string
	Horizon int
}

func (g Group) String() string { return fmt.Sprintf("%s, horizon %d", g.Pair, g.Horizon) }

// GroupOf returns the group of a cell.
func GroupOf(axes store.Axes) Group { return Group{axes.Pair, axes.Horizon} }

// groupCells returns the groups in spec order, with the indices of their cells.
func groupCells(cells []store.Cell) (groups []Group, members map[Group][]int) {
	members = map[Group][]int{}
	for i := range cells {
		g := GroupOf(cells[i].Axes)
		if members[g] == nil {
			groups = append(groups, g)
		}
		members[g] = append(members[g], i)
	}
	return groups, members
}

// The keys with a meaning here. The first three are axes, the others settings.
const (
	keyKappa    = "kappa"
	keyWindow   = "window"
	keyRule     = "rule"
	keyBaseline = "baseline"
	keyScheme   = "scheme"
	keyStep     = "step"
	keyTarget   = "target"
	keyType     = "type"
)

// noWindow is the window of a forecast that was not fitted here.
const noWindow = -1

// Value spells a cell's axis or setting. It is empty where the key does not apply.
func Value(c *store.Cell, key string) string {
	switch key {
	case keyKappa:
		if math.IsNaN(c.Kappa) {
			return ""
		}
		return strconv.FormatFloat(c.Kappa, 'g', -1, 64)
	case keyWindow:
		switch c.Window {
		case noWindow:
			return ""
		case 0:
			return "expanding"
		}
		return strconv.Itoa(c.Window)
	case keyRule:
		if c.Rule == "none" {
			return ""
		}
		return c.Rule
	}
	if s := settingOf(c, key); s != nil {
		return s.String()
	}
	return ""
}

func settingOf(c *store.Cell, name string) *store.Setting {
	for i := range c.Settings {
		if c.Settings[i].Name == name {
			return &c.Settings[i]
		}
	}
	return nil
}

// differences calls found with each setting on which two cells differ.
func differences(a, b *store.Cell, found func(key string)) {
	oneWay := func(a, b *store.Cell) {
		for i, s := range a.Settings {
			if i < len(b.Settings) && b.Settings[i] == s {
				continue
			}
			if s.Name != keyBaseline && Value(b, s.Name) != s.String() {
				found(s.Name)
			}
		}
	}
	oneWay(a, b)
	oneWay(b, a)
}

// targetFactor converts a cell's forecasts to the target of another, where one
// forecasts the sum of the days and the other their mean.
func targetFactor(from, to *store.Cell) float64 {
	switch have, want := Value(from, keyTarget), Value(to, keyTarget); {
	case have == "mean" && want == "sum":
		return float64(from.Horizon)
	case have == "sum" && want == "mean":
		return 1 / float64(from.Horizon)
	default:
		return 1
	}
}
