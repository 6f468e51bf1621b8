package compare

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/tabular/text"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// The columns of a file of outside forecasts. The last is optional.
const (
	columnPair = iota
	columnModel
	columnHorizon
	columnOrigin
	columnForecast
	columnRealized
)

var outsideColumns = [...]string{"pair", "model", "horizon", "origin", "forecast", "realized"}

// outsideCells are a row's cells in those columns, as text.
type outsideCells [len(outsideColumns)]string

// outsideFile is a table of outside forecasts.
type outsideFile struct {
	path    string
	binary  bool   // Parquet or Arrow, whose rows are counted from 1 in place of lines
	content string // of a text file
}

func openOutside(path string) (*outsideFile, error) {
	f := &outsideFile{path: path}
	if err := f.load(); err != nil {
		return nil, fault.At(path, 0, "%w", fault.WithoutPath(err))
	}
	return f, nil
}

func (f *outsideFile) load() error {
	file, err := os.Open(f.path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // only read
	var content strings.Builder
	if _, err := io.CopyN(&content, file, int64(len("ARROW1"))); err != nil && err != io.EOF {
		return err
	}
	begins := func(magic string) bool { return strings.HasPrefix(content.String(), magic) }
	if f.binary = begins("PAR1") || begins("ARROW1"); f.binary {
		return nil
	}
	if _, err := io.Copy(&content, file); err != nil {
		return err
	}
	f.content, _, err = text.Decode(content.String())
	return err
}

func (f *outsideFile) scan(visit func(line int, cells outsideCells) error) error {
	if f.binary {
		return f.scanBinary(visit)
	}
	return f.scanText(visit)
}

func (f *outsideFile) scanText(visit func(line int, cells outsideCells) error) error {
	var places []int
	var width int
	for record, err := range text.Records(f.content, text.Sniff(f.content)) {
		switch {
		case err != nil:
			return fault.At(f.path, record.Line, "%w", err)
		case places == nil && (strings.HasPrefix(record.Cells[0], "#") || strings.HasPrefix(record.Cells[0], "sep=")):
		case places == nil:
			if places, err = findOutsideColumns(record.Cells); err != nil {
				return fault.At(f.path, record.Line, "%w", err)
			}
			width = len(record.Cells)
		case len(record.Cells) != width:
			return fault.At(f.path, record.Line, "the row has %s and the header %d", words.Count(len(record.Cells), "cell"), width)
		default:
			var cells outsideCells
			for k, at := range places {
				cells[k] = record.Cells[at]
			}
			if err := visit(record.Line, cells); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f *outsideFile) scanBinary(visit func(line int, cells outsideCells) error) error {
	line := 0
	return store.ScanTable(f.path, func(batch []store.Column) error {
		names := make([]string, len(batch))
		for i := range batch {
			names[i] = batch[i].Name
		}
		places, err := findOutsideColumns(names)
		if err != nil {
			return fault.At(f.path, 0, "%w", err)
		}
		origins, zone := &batch[places[columnOrigin]], time.UTC
		if origins.Zone != "" {
			if zone, err = realized.LoadZone(origins.Zone); err != nil {
				return fault.At(f.path, 0, "column %s: %w", origins.Name, err)
			}
		}
		if forecasts := &batch[places[columnForecast]]; forecasts.Kind == store.Null && forecasts.Len() > 0 {
			return fault.At(f.path, 0, "column %s holds no plain numbers", forecasts.Name)
		}
		for row := range origins.Len() {
			var cells outsideCells
			for k, at := range places {
				cells[k] = spellCell(&batch[at], row, zone)
			}
			line++
			if err := visit(line, cells); err != nil {
				return err
			}
		}
		return nil
	})
}

// spellCell writes a value as a CSV file would hold it, without loss.
func spellCell(c *store.Column, row int, zone *time.Location) string {
	switch {
	case c.Kind == store.Null, c.Nulls != nil && c.Nulls[row], c.Kind == store.Float && math.IsNaN(c.Floats[row]):
		return ""
	case c.Kind == store.Float:
		return strconv.FormatFloat(c.Floats[row], 'g', 17, 64)
	case c.Kind == store.Text:
		return c.Texts[row]
	case c.Kind == store.Day:
		return store.Date(c.Ints[row]).String()
	case c.Kind == store.Timestamp:
		return time.Unix(0, c.Ints[row]).In(zone).Format(time.DateOnly)
	case c.Kind == store.Bool:
		return strconv.FormatBool(c.Ints[row] != 0)
	default:
		return strconv.FormatInt(c.Ints[row], 10)
	}
}

// findOutsideColumns returns the place of each column in a header, in any letter case.
func findOutsideColumns(header []string) ([]int, error) {
	var places []int
	for k, want := range outsideColumns {
		matches := func(name string) bool { return strings.EqualFold(name, want) }
		switch at := slices.IndexFunc(header, matches); {
		case at >= 0 && slices.ContainsFunc(header[at+1:], matches):
			return nil, fmt.Errorf("two columns are named %q", want)
		case at >= 0:
			places = append(places, at)
		case k != columnRealized:
			return nil, fmt.Errorf("there is no column %q: outside forecasts need pair, model, horizon, origin and forecast, and the header has %q",
				want, words.Some(header, 12, ", "))
		}
	}
	return places, nil
}
