package report

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/base64"
	"html/template"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/report/chart"
)

// A gallery draws views, and keeps those that the page has room for when they are packed.
type gallery struct {
	files      *figureFiles
	coarse     bool // dense series lose a digit to save room
	room, used int  // bytes
	full       bool
	views      []*view
	leftOut    []string
}

// reopen lets further views fill the page up to a new size.
func (g *gallery) reopen(room int) {
	g.room = room
	g.full = false
}

// skips reports whether the figures on a subject, of a pair or of none, would go nowhere.
// If so it notes them as left out.
func (g *gallery) skips(pair, subject string) bool {
	if !g.full || g.files.wants(pair) {
		return false
	}
	g.leftOut = append(g.leftOut, subject)
	return true
}

// add keeps all of some views or none. Once some do not fit no later ones are
// tried, so that the page holds the first pairs whole.
func (g *gallery) add(views ...*view) error {
	views = slices.DeleteFunc(views, func(v *view) bool { return v == nil || v.isEmpty() })
	if len(views) == 0 || g.skips(views[0].Pair, views[0].Title) {
		return nil
	}
	size := 0
	for _, v := range views {
		if err := g.draw(v); err != nil {
			return err
		}
		const attributeBytes = 150
		size += len(v.Packed) + attributeBytes + len(escape(v.Pair+v.Model+v.Subject()))
	}
	if g.full = g.full || g.used+size > g.room; g.full {
		g.leftOut = append(g.leftOut, views[0].Title)
		return nil
	}
	g.views = append(g.views, views...)
	g.used += size
	return nil
}

// draw writes a view both as markup and packed, and lets go of its charts.
func (g *gallery) draw(v *view) error {
	for _, t := range v.Tables {
		t.Name = fileStem(v.name + "-" + t.Name)
	}
	for _, f := range v.Figures {
		f.Name = fileStem(v.name + "-" + f.Name)
		if err := g.files.save(v, f); err != nil {
			return err
		}
		// A running sum needs all four digits to show what happened in one month.
		digits := 4
		if g.coarse && f.chart.IsTimeline() && f.chart.Series[0].Kind == chart.Trace {
			digits--
		}
		svg, data, err := f.chart.ForPage(f.Title+": "+v.Title, digits)
		if err != nil {
			return err
		}
		f.SVG = template.HTML(svg)
		f.Data = template.JS(data)
	}
	var markup strings.Builder
	if err := templates().ExecuteTemplate(&markup, "view", v); err != nil {
		return err
	}
	v.Markup = template.HTML(markup.String())

	// Only a script can unpack a view, and that draws the timelines itself.
	for _, f := range v.Figures {
		if f.chart.IsTimeline() {
			f.SVG = ""
		}
	}
	var packed bytes.Buffer
	deflater := zlib.NewWriter(&packed)
	err := cmp.Or(templates().ExecuteTemplate(deflater, "view", v), deflater.Close())
	v.Packed = base64.RawURLEncoding.EncodeToString(packed.Bytes()) // a template would escape the usual +
	v.Figures = nil
	return err
}

// unpackWithin spends spare bytes on views that need no script: first those across pairs, then pair by pair.
func (g *gallery) unpackWithin(spare int, pairs []string) {
	views := slices.Clone(g.views)
	slices.SortStableFunc(views, func(a, b *view) int {
		return cmp.Compare(slices.Index(pairs, a.Pair), slices.Index(pairs, b.Pair))
	})
	for _, v := range views {
		if spare -= len(v.Markup) - len(v.Packed); spare < 0 {
			return
		}
		v.Packed = ""
	}
}
