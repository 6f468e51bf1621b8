package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/report/chart"
	"github.com/volgrid/volgrid/internal/words"
)

// addHeatMaps crosses every two keys of a model. Each model's first map comes before any second one.
func (c *comparison) addHeatMaps(v *view, swept map[*modelCells][]string) {
	type crossing struct {
		model         *modelCells
		across, along string
		chart         *chart.Chart
		turn          int
	}
	base := c.scored[0]
	if c.hasReference() {
		base = c.Reference
	}
	var crossings []crossing
	for _, f := range c.models {
		first := len(crossings)
		for j, along := range swept[f] {
			for _, across := range swept[f][:j] {
				if drawn := c.heatMap(f, c.levelsOf(across, f), c.levelsOf(along, f), base); drawn != nil {
					crossings = append(crossings, crossing{f, across, along, drawn, len(crossings) - first})
				}
			}
		}
	}
	slices.SortStableFunc(crossings, func(a, b crossing) int { return cmp.Compare(a.turn, b.turn) })
	for i, x := range firstOf(crossings, mostHeatMaps) {
		caption := fmt.Sprintf("Percent by which %s is below that of %s, with the burn-in: blue is better, "+
			"orange worse. The frame marks the best.", present.LossName(c.Loss), c.entries[base].Title())
		if len(swept[x.model]) > 2 {
			caption += " Each square is the best over the other settings."
		}
		name := x.model.name + "-" + x.across + "-" + x.along
		v.add(name, fmt.Sprintf("%s: %s × %s", x.model.name, x.across, x.along), caption, x.chart)
		if i == 0 {
			v.markForPaper(name)
		}
	}
	if n := len(crossings) - mostHeatMaps; n > 0 {
		v.note("Left out: %s. Choose with --model or --where.", words.Count(n, "more heat map"))
	}
}

func (c *comparison) heatMap(f *modelCells, columns, rows levels, base int) *chart.Chart {
	// Long names fit beside rows, not under columns.
	if columns.numbers == nil && rows.numbers != nil {
		columns, rows = rows, columns
	}
	y := rows.namedAxis()
	y.Reversed = rows.numbers == nil
	drawn := gainMap(columns.namedAxis(), y, c.Loss)
	heat := drawn.Heat
	heat.MarkBest = true
	filled := 0
	for _, i := range f.members {
		row, inRow := rows.of(c.entries[i].Cell)
		column, inColumn := columns.of(c.entries[i].Cell)
		if inRow && inColumn && heat.Tips[row][column] == "" {
			heat.Values[row][column] = gainOf(c.Ratio(i, base))
			heat.Tips[row][column] = c.tip(i)
			filled++
		}
	}
	// A single row, column or diagonal is no map.
	if filled <= max(len(rows.names), len(columns.names)) {
		return nil
	}
	return drawn
}

// gainMap returns a blank map on two axes of names.
func gainMap(x, y chart.Axis, loss eval.Loss) *chart.Chart {
	heat := &chart.Heat{
		Label: "gain in " + present.LossName(loss),
		Left:  -0.5, Right: float64(len(x.Names)) - 0.5, First: -0.5, Last: float64(len(y.Names)) - 0.5,
	}
	for range y.Names {
		heat.Values = append(heat.Values, lists.NaNs(len(x.Names)))
		heat.Tips = append(heat.Tips, make([]string, len(x.Names)))
	}
	return &chart.Chart{X: x, Y: y, Heat: heat}
}
