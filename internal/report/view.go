package report

import (
	"fmt"
	"html/template"
	"slices"

	"github.com/volgrid/volgrid/internal/report/chart"
	"github.com/volgrid/volgrid/internal/words"
)

// topic is the id of a section with figures.
type topic string

const (
	acrossTopic    topic = "across"
	choiceTopic    topic = "choice"
	settingsTopic  topic = "settings"
	forecastsTopic topic = "forecasts"
	lassoTopic     topic = "lasso"
	dataTopic      topic = "data"
)

// A view is the figures on one subject. The page shows those that match the
// pair, horizon and model that the reader chose; a zero field matches any.
type view struct {
	Pair    string
	Horizon int
	Model   string
	Title   string
	Figures []*figure
	Tables  []*pageTable
	Notes   []string

	// The page holds the view as Markup or, where room is short, as Packed: deflated, in base64.
	Markup template.HTML
	Packed string

	topic     topic
	benchmark string // of the figures that are added next
	name      string // starts the names of its files
	simulated bool
}

type figure struct {
	Name, Title, Caption string
	Benchmark            string // may be empty
	Wide                 bool
	SVG                  template.HTML
	Data                 template.JS

	chart    *chart.Chart
	forPaper bool // --figures saves it
}

// Subject names the view in a figure that is saved.
func (v *view) Subject() string {
	if v.simulated {
		return v.Title + " (simulated data)"
	}
	return v.Title
}

// add takes a nil chart for one with nothing to show.
func (v *view) add(name, title, caption string, c *chart.Chart) {
	if c == nil {
		return
	}
	if outliers := c.Outliers(); len(outliers) > 0 {
		extent := spellLoss(slices.Min(outliers))
		if len(outliers) > 1 {
			extent = "from " + extent + " to " + spellLoss(slices.Max(outliers))
		}
		caption += fmt.Sprintf(" Drawn at the edge: %s beyond the axis, %s.", words.Count(len(outliers), "value"),
			extent)
	}
	v.Figures = append(v.Figures, &figure{
		Name: name, Title: title, Caption: caption, Benchmark: v.benchmark, Wide: c.Wide, chart: c,
	})
}

// markForPaper marks those of the named figures that the view has.
func (v *view) markForPaper(names ...string) {
	for _, f := range v.Figures {
		f.forPaper = f.forPaper || slices.Contains(names, f.Name)
	}
}

func (v *view) note(format string, args ...any) {
	v.Notes = append(v.Notes, fmt.Sprintf(format, args...))
}

func (v *view) isEmpty() bool { return len(v.Figures)+len(v.Tables)+len(v.Notes) == 0 }
