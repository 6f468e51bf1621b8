package present

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/live"
	"github.com/volgrid/volgrid/internal/risk"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
)

// A LiveRow is one published forecast. Its fields are the columns of the CSV, and the keys of the JSON.
type LiveRow struct {
	Pair       string   `json:"pair"`
	Horizon    int      `json:"horizon"`
	Model      string   `json:"model"`
	Origin     string   `json:"origin"`
	Forecast   nullable `json:"forecast"`
	Volatility nullable `json:"volatility"`
	QLIKE      nullable `json:"qlike"`
	Cell       *string  `json:"cell"`
	N          nullable `json:"n"`
	Filtered   bool     `json:"filtered"`
	Annualized nullable `json:"annualized"`
	Lower      nullable `json:"lower"`
	Upper      nullable `json:"upper"`
	Level      nullable `json:"level"`
	Leader     bool     `json:"leader"`
	Members    []string `json:"members,omitempty"` // the cells of a blend

	choiceLoss float64
	remarks    string
}

// nullable is a number that JSON gives as null where it is not finite.
type nullable float64

func (x nullable) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(x))
}

func (x nullable) value() table.Value { return table.Significant(float64(x), 4) }

// LiveRows returns each group's top cells, or all if top is 0, and before them its blend if blends is set.
func LiveRows(o *live.Forecasts, top int, blends bool) (rows []LiveRow) {
	for _, g := range o.Live {
		if g.Blend != nil && blends {
			rows = append(rows, newLiveRow(o, g, g.Blend))
		}
		for i := range g.Cells {
			if top == 0 || i < top {
				rows = append(rows, newLiveRow(o, g, &g.Cells[i]))
			}
		}
	}
	return rows
}

func newLiveRow(o *live.Forecasts, g *live.Group, f *live.Forecast) LiveRow {
	none := nullable(math.NaN())
	row := LiveRow{
		Pair: g.Pair, Horizon: g.Horizon, Model: risk.ChoiceName, Origin: f.Origin.String(),
		Forecast: nullable(f.Value), Volatility: nullable(math.Sqrt(f.Value)), Annualized: nullable(f.Annualized),
		Lower: nullable(f.Lower), Upper: nullable(f.Upper), Level: nullable(o.Level),
		QLIKE: none, N: none, choiceLoss: math.NaN(), Filtered: f.Filtered, Leader: f.Leader, remarks: LiveRemarks(f),
	}
	for _, member := range f.Members {
		row.Members = append(row.Members, member.Cell.Cell)
	}
	if f.Entry != nil {
		qlike := g.Score(f, len(o.Losses)-1)
		row.Model = f.Entry.Title()
		row.Cell = &f.Entry.Cell.Cell
		row.QLIKE = nullable(qlike.Mean)
		row.N = nullable(qlike.N)
		row.choiceLoss = g.Score(f, 0).Mean
	}
	return row
}

// LiveRemarks says in a word or two what sets a forecast apart.
func LiveRemarks(f *live.Forecast) string {
	var remarks []string
	if f.Entry == nil {
		remarks = append(remarks, fmt.Sprintf("mean of %d", len(f.Members)))
	}
	if f.Leader {
		remarks = append(remarks, "leader")
	}
	if f.Stale {
		remarks = append(remarks, "older origin")
	}
	if f.Absurd {
		remarks = append(remarks, "absurd")
	}
	if f.Filtered {
		remarks = append(remarks, "filtered")
	}
	return strings.Join(remarks, ", ")
}

// cellID is empty for a blend.
func (r *LiveRow) cellID() table.Value {
	if r.Cell == nil {
		return table.Value{}
	}
	return table.String(*r.Cell)
}

// LiveCSV has the same columns whatever the options, so that a log can go on.
func LiveCSV(rows []LiveRow) *table.Table {
	t := &table.Table{Header: []string{
		"pair", "horizon", "model", "origin", "forecast", "volatility", "qlike",
		"cell", "n", "filtered", "annualized", "lower", "upper", "level", "leader",
	}}
	for _, r := range rows {
		t.Add(table.String(r.Pair), table.Int(r.Horizon), table.String(r.Model), table.String(r.Origin),
			r.Forecast.value(), r.Volatility.value(), r.QLIKE.value(), r.cellID(), r.N.value(),
			table.Bool(r.Filtered), r.Annualized.value(), r.Lower.value(), r.Upper.value(),
			r.Level.value(), table.Bool(r.Leader))
	}
	return t
}

// WriteLiveJSON writes an array with an object for each row.
func WriteLiveJSON(w io.Writer, rows []LiveRow) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(rows)
}

// LiveTable is for people to read.
func LiveTable(o *live.Forecasts, rows []LiveRow) *table.Table {
	t := &table.Table{
		Title: "Live forecasts, the real-time leader first",
		Header: []string{
			"pair", "horizon", "model", "origin", "forecast", "lower", "upper", "volatility", "annualized", "qlike",
		},
		Notes: []string{fmt.Sprintf("forecast is the variance of the horizon's trading days after the origin, "+
			"in the data's units, and lower to upper its %.4g%% interval. volatility is its root, and annualized "+
			"that for a year. Losses are means over the n origins that these cells share.", 100*o.Level)},
	}
	otherLoss := o.Losses[0] != eval.QLIKE
	if otherLoss {
		t.Header = append(t.Header, string(o.Losses[0]))
	}
	t.Header = append(t.Header, "n", "cell", "note")
	for i, r := range rows {
		if i > 0 && (r.Pair != rows[i-1].Pair || r.Horizon != rows[i-1].Horizon) {
			t.Break()
		}
		values := []table.Value{
			table.String(r.Pair), table.Int(r.Horizon), table.String(r.Model), table.String(r.Origin),
			r.Forecast.value(), r.Lower.value(), r.Upper.value(), r.Volatility.value(), r.Annualized.value(),
			r.QLIKE.value(),
		}
		if otherLoss {
			values = append(values, table.Significant(r.choiceLoss, 4))
		}
		t.Add(append(values, table.Fixed(float64(r.N), 0), r.cellID(), table.String(r.remarks))...)
	}
	t.Notes = append(t.Notes, LiveNotes(o, rows)...)
	return t
}

const lastDaySkipped = "the data's last day is no origin, as under the spec's `step` or `end`"

// LiveNotes says what a reader of the rows must know.
func LiveNotes(o *live.Forecasts, rows []LiveRow) (notes []string) {
	var remarks Footnotes
	for _, g := range o.Past {
		remarks.Add("There is no live forecast: "+lastDaySkipped, g.String())
	}
	hidden := 0
	for _, g := range o.Live {
		hidden += len(g.Cells)
		switch {
		case !g.HasChoice:
			remarks.Add("There is no real-time choice, so the cells are ranked by mean loss: "+g.Verdict.Note,
				g.String())
		case !slices.ContainsFunc(g.Cells, func(f live.Forecast) bool { return f.Leader }):
			remarks.Add("The real-time leader, "+g.Verdict.Next.Name()+", has no live forecast, so the others are "+
				"ranked by mean loss", g.String())
		case g.ShortenedBy != "" && 2*g.Score(&g.Cells[0], 0).N < g.Cells[0].Entry.Cell.Origins:
			remarks.Add("The scores use under half of the first cell's origins: the sample was shortened by "+
				g.ShortenedBy, g.String())
		}
		if g.Cells[0].Stale {
			remarks.Add("The first forecast's period has already begun: "+lastDaySkipped, g.String())
		}
		if slices.ContainsFunc(g.Cells, func(f live.Forecast) bool { return f.Filtered }) {
			remarks.Add("Filtered forecasts come last: the model gave no usable value, "+
				"and the mean of its window stands in for it", g.String())
		}
		if at := slices.IndexFunc(g.Cells, func(f live.Forecast) bool { return f.Absurd }); at >= 0 {
			remarks.Add(fmt.Sprintf("A forecast over %d times the largest realized value is absurd, and "+
				"`filter: range` would replace it", compare.AbsurdFactor), g.Cells[at].Entry.Label+", "+g.String())
		}
	}
	notes = remarks.Sentences()
	for _, r := range rows {
		if r.Cell != nil {
			hidden--
		}
	}
	if slices.ContainsFunc(rows, func(r LiveRow) bool { return math.IsNaN(float64(r.Lower)) }) {
		notes = append(notes, fmt.Sprintf("An interval needs a forecast above 0 and %d days of past errors.",
			risk.LeastMemory))
	}
	if hidden > 0 {
		notes = append(notes, "Left out: "+words.Count(hidden, "cell")+", which --top 0 shows.")
	}
	return append(notes, Notes(o.Study)...)
}
