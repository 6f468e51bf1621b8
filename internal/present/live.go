package present

import (
	"fmt"
	"math"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
)

// Live tabulates the newest forecasts of each group's top cells, or of all if top is 0.
func Live(s *compare.Study, live map[compare.Group][]*compare.LiveForecast, top int) (*table.Table, error) {
	t := &table.Table{
		Title:  "Live forecasts, best first by past QLIKE",
		Header: []string{"pair", "horizon", "model", "origin", "forecast", "volatility", "qlike"},
		Notes: []string{"forecast is the variance, in the data's units, of the horizon's trading days after the origin: " +
			"their sum, or their mean under target: mean. volatility is its square root, not annualized."},
	}
	hidden := 0
	for _, g := range s.Groups() {
		shown := live[g]
		if top > 0 && len(shown) > top {
			hidden, shown = hidden+len(shown)-top, shown[:top]
		}
		t.Break()
		for _, f := range shown {
			t.Add(table.String(g.Pair), table.Int(g.Horizon), table.String(f.Entry.Title()), table.String(f.Origin.String()),
				table.Significant(f.Value, 4), table.Significant(math.Sqrt(f.Value), 4), table.Significant(f.QLIKE, 4))
		}
	}
	if len(t.Rows) == 0 {
		return nil, fault.New("no finished cell has a live forecast; if the spec's end stops them before the data does, remove it and run again")
	}
	if hidden > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("Left out: %s, which --top 0 shows.", words.Count(hidden, "cell")))
	}
	t.Notes = append(t.Notes, Notes(s)...)
	return t, nil
}
