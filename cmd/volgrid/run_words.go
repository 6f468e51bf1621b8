package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// cellCount is a run's cells by status.
type cellCount struct{ done, failed, pending int }

func countCells(cells []store.Cell) (count cellCount) {
	for i := range cells {
		switch cells[i].Status {
		case store.Done:
			count.done++
		case store.Failed:
			count.failed++
		default:
			count.pending++
		}
	}
	return count
}

func (c cellCount) String() string {
	return fmt.Sprintf("%d done, %d failed, %d pending", c.done, c.failed, c.pending)
}

// listFailures gives an indented line to each of the first reasons for which cells failed.
func listFailures(cells []store.Cell) string {
	const mostReasons = 10
	failures := present.Failures(cells)
	labels := compare.Labels(cells)
	var lines []string
	for _, f := range failures[:min(len(failures), mostReasons)] {
		c := &cells[f.First]
		subject := fmt.Sprintf("%s h=%d %s", c.Pair, c.Horizon, labels[f.First])
		if f.Cells > 1 {
			subject += fmt.Sprintf(" and %d more", f.Cells-1)
		}
		lines = append(lines, table.Printable("  "+subject+": "+c.Message))
	}
	if n := len(failures) - mostReasons; n > 0 {
		lines = append(lines,
			"  and "+words.Count(n, "more reason")+", which a run puts in the message column of cells.parquet")
	}
	return strings.Join(lines, "\n")
}

// spellDuration keeps two or three digits.
func spellDuration(d time.Duration) string {
	switch {
	case d < time.Second:
		return fmt.Sprintf("%.2f s", d.Seconds())
	case d < 100*time.Second:
		return fmt.Sprintf("%.1f s", d.Seconds())
	case d < 100*time.Minute:
		return fmt.Sprintf("%.1f min", d.Minutes())
	default:
		return fmt.Sprintf("%.1f h", d.Hours())
	}
}

func spellBytes(bytes int64) string {
	size, units := float64(bytes)/1000, []string{"kB", "MB", "GB", "TB"}
	for size >= 1000 && len(units) > 1 {
		size, units = size/1000, units[1:]
	}
	return fmt.Sprintf("%.1f %s", size, units[0])
}
