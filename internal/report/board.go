package report

import (
	"cmp"
	"html/template"
	"math"
	"strings"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/table"
)

// A board is the leaderboard. It writes its own rows, so that it knows their size.
type board struct {
	Loss, SecondLoss string
	Sliced           bool // it has a column for the part of the origins
	Count            int  // of rows

	rows    strings.Builder
	waiting int // groups still to come
	leftOut int
}

func newBoard(o Options, groups int) *board {
	return &board{
		Loss: present.LossName(o.Loss), SecondLoss: present.LossName(secondLoss(o.Loss)),
		Sliced: len(o.Slices) > 0, waiting: groups,
	}
}

func (b *board) bytes() int { return b.rows.Len() }

// expectedBytes errs on the high side, since figures take the rest of the page.
func (b *board) expectedBytes(s *compare.Study) (bytes int) {
	const markupAndNumbers = 330
	if b.Sliced || len(s.Cells) == 0 {
		return boardBytes
	}
	for i := range s.Cells {
		bytes += markupAndNumbers + len(escape(s.Cells[i].Pair+s.Cells[i].Model+s.Labels[i]))
	}
	return min(boardBytes, bytes)
}

// Rows returns the table's body.
func (b *board) Rows() template.HTML { return template.HTML(b.rows.String()) }

// nextShare returns the bytes that the next group may take: an even share of the room that is left.
func (b *board) nextShare() int {
	share := (boardBytes - b.bytes()) / b.waiting
	b.waiting--
	return share
}

// add writes a comparison's best cells, as many as fit in the room, and the benchmark's best.
func (b *board) add(c *comparison, room int) {
	if len(c.Sample.Origins) == 0 {
		return
	}
	limit := b.bytes() + room
	ranks := c.Ranks()
	for _, i := range c.Ranking {
		if b.bytes() < limit || i == c.Reference && b.bytes() < boardBytes {
			b.addRow(c, i, ranks[i])
		} else {
			b.leftOut++
		}
	}
}

func (b *board) addRow(c *comparison, i, rank int) {
	e := &c.entries[i]
	b.rows.WriteString(`<tr data-model="` + escape(e.Cell.Model) + `"`)
	if more := c.unlabelled(i); more != "" {
		b.rows.WriteString(` data-more="` + escape(more) + `"`)
	}
	var classes []string
	if c.setP(i) >= compare.DefaultAlpha {
		classes = append(classes, "kept")
	}
	if i == c.Reference {
		classes = append(classes, "benchmark")
	}
	if classes != nil {
		b.rows.WriteString(` class="` + strings.Join(classes, " ") + `"`)
	}
	place := table.Int(rank)
	if math.IsNaN(c.Means[i]) {
		place = table.Value{}
	}
	row := []table.Value{
		table.String(c.Pair), table.Int(c.Horizon), place, table.String(e.Title()), table.Significant(c.Means[i], 4),
		gainValue(c.gain(i)), table.PValue(c.EWC(i, c.Reference).PValue),
		table.Significant(c.second.Means[i], 4), table.PValue(c.setP(i)),
	}
	if b.Sliced {
		row = append(row, table.String(cmp.Or(c.Sample.Slice, wholeSample)))
	}
	b.rows.WriteString(">" + string(cellsHTML(row)) + "\n")
	b.Count++
}

// wholeSample stands beside the names of slices.
const wholeSample = "whole sample"
