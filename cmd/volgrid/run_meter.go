package main

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/volgrid/volgrid/grid"
)

// meter shows a run's progress: as a bar on a terminal, and elsewhere as lines at
// growing intervals, so that a night's log stays short.
type meter struct {
	out           io.Writer
	bar           *progressbar.ProgressBar // nil unless out is a terminal
	now           func() time.Time
	started, next time.Time
}

const (
	barSteps    = 1000
	barInterval = 100 * time.Millisecond
	// A line follows after half the time taken so far, within these bounds.
	shortestPause, longestPause = 5 * time.Second, 10 * time.Minute
)

func newMeter(out io.Writer) *meter {
	m := &meter{out: out, now: time.Now}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		m.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(out), progressbar.OptionSetWidth(20),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionShowDescriptionAtLineEnd(),
			progressbar.OptionUseANSICodes(runtime.GOOS != "windows")) // without them the line flickers
	}
	return m
}

func (m *meter) show(p grid.Progress) {
	now, over := m.now(), p.Done+p.Failed == p.Cells
	if m.started.IsZero() {
		m.started = now
	}
	if over {
		m.clear()
	}
	if over || now.Before(m.next) {
		return
	}
	elapsed := now.Sub(m.started)
	text := fmt.Sprintf("%d/%d cells", p.Done, p.Cells)
	if p.Failed > 0 {
		text += fmt.Sprintf(", %d failed", p.Failed)
	}
	if p.Fraction > 0 {
		text += fmt.Sprintf(", %s left", spellDuration(time.Duration(float64(elapsed)*(1-p.Fraction)/p.Fraction)))
	}
	if m.bar == nil {
		fmt.Fprintf(m.out, "%3.0f%%  %s\n", 100*p.Fraction, text)
		m.next = now.Add(min(max(elapsed/2, shortestPause), longestPause))
		return
	}
	// The bar's errors are those of writing to the terminal.
	m.bar.Describe(text)
	_ = m.bar.Set(min(int(p.Fraction*barSteps), barSteps-1))
	m.next = now.Add(barInterval)
}

// clear takes the bar off the screen.
func (m *meter) clear() {
	if m.bar != nil && !m.next.IsZero() {
		_ = m.bar.Clear()
		m.next = time.Time{}
	}
}
