package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/tabular/text"
	"github.com/volgrid/volgrid/store"
)

// outsideRow is one row of a file of outside forecasts.
type outsideRow struct {
	file               *outsideFile
	line               int
	origin             store.Date
	forecast, realized float64
}

type outsideKey struct {
	Group
	model string
}

// readOutside returns the models of the files in order of appearance, and the
// groups of each file. A model's rows may be in any order, and in several files.
func readOutside(paths []string) (outsiders []*outsider, groups [][]Group, err error) {
	var keys []outsideKey
	rows := map[outsideKey][]outsideRow{}
	for _, path := range paths {
		file, err := openOutside(path)
		if err != nil {
			return nil, nil, err
		}
		var own []Group
		err = file.parse(func(key outsideKey, row outsideRow) {
			earlier := rows[key]
			if earlier == nil {
				keys = append(keys, key)
			}
			if (earlier == nil || earlier[len(earlier)-1].file != file) && !slices.Contains(own, key.Group) {
				own = append(own, key.Group)
			}
			rows[key] = append(earlier, row)
		})
		if err != nil {
			return nil, nil, err
		}
		groups = append(groups, own)
	}
	for _, key := range keys {
		o, err := newOutsider(key, rows[key])
		if err != nil {
			return nil, nil, err
		}
		outsiders = append(outsiders, o)
	}
	return outsiders, groups, nil
}

func newOutsider(key outsideKey, rows []outsideRow) (*outsider, error) {
	o := &outsider{Group: Group{strings.Clone(key.Pair), key.Horizon}, model: strings.Clone(key.model), file: rows[0].file.path}
	slices.SortStableFunc(rows, func(a, b outsideRow) int { return cmp.Compare(a.origin, b.origin) })
	for t, row := range rows {
		if t > 0 && rows[t-1].origin == row.origin {
			return nil, row.file.errorAt(row.line, "a second forecast of %s (%s) at origin %s; the first is at %s. Each needs a model name of its own",
				o.model, o.Group, row.origin, rows[t-1].file.place(rows[t-1].line))
		}
		o.origins, o.forecasts, o.realized = append(o.origins, row.origin), append(o.forecasts, row.forecast), append(o.realized, row.realized)
	}
	return o, nil
}

// parse goes through the rows twice: first to settle how they spell dates and numbers.
func (f *outsideFile) parse(add func(outsideKey, outsideRow)) error {
	order, mark, err := f.spellings()
	if err != nil {
		return err
	}
	return f.scan(func(line int, cells outsideCells) error {
		key := outsideKey{Group{Pair: cells[columnPair]}, cells[columnModel]}
		if key.Pair == "" || key.model == "" {
			return f.errorAt(line, "the pair or the model is empty")
		}
		horizon, ok := text.ParseNumber(cells[columnHorizon], mark)
		if !ok || horizon < 1 || horizon > math.MaxInt32 || horizon != math.Trunc(horizon) {
			return f.errorAt(line, "the horizon %q is not a whole number of days from 1", cells[columnHorizon])
		}
		key.Horizon = int(horizon)
		date, _ := text.ParseDate(cells[columnOrigin]) // spellings has checked it
		row := outsideRow{file: f, line: line, forecast: math.NaN(), realized: math.NaN()}
		row.origin, _ = date.In(order)
		if !text.IsMissing(cells[columnForecast]) {
			if row.forecast, ok = text.ParseNumber(cells[columnForecast], mark); !ok {
				return f.errorAt(line, "the forecast %q is not a finite number with a decimal %s", cells[columnForecast], mark)
			}
		}
		if realized, ok := text.ParseNumber(cells[columnRealized], mark); ok {
			row.realized = realized
		}
		add(key, row)
		return nil
	})
}

// spellings returns the one order of day and month, and the one decimal mark,
// that fit every row. A file that can be read in two ways is refused.
func (f *outsideFile) spellings() (text.Order, text.Mark, error) {
	orders := []text.Order{text.DMY, text.MDY, text.YMD}
	var openDate, openNumber error // about the first cell that leaves the question open
	var rows, pointOnly, commaOnly int
	err := f.scan(func(line int, cells outsideCells) error {
		rows++
		date, ok := text.ParseDate(cells[columnOrigin])
		if !ok {
			return f.errorAt(line, "the origin %q is not a date", cells[columnOrigin])
		}
		if date.NeedsOrder() {
			orders = slices.DeleteFunc(orders, func(order text.Order) bool { _, ok := date.In(order); return !ok })
			if len(orders) == 0 {
				return f.errorAt(line, "the origin %q has day and month in another order than earlier rows", cells[columnOrigin])
			}
			if openDate == nil {
				openDate = f.errorAt(line, "the order of day, month and year in %q cannot be told: write dates as 2020-03-31", cells[columnOrigin])
			}
		}
		number := cells[columnForecast]
		_, byPoint := text.ParseNumber(number, text.Point)
		_, byComma := text.ParseNumber(number, text.Comma)
		switch {
		case byPoint && !byComma:
			pointOnly++
		case byComma && !byPoint:
			commaOnly++
		case byComma && openNumber == nil && strings.Contains(number, ","):
			openNumber = f.errorAt(line, "the comma in %q may mark decimals or thousands: write numbers with a decimal point and no separators", number)
		}
		return nil
	})
	switch {
	case err != nil:
		return "", 0, err
	case rows == 0:
		return "", 0, fault.At(f.path, 0, "it has no forecasts")
	case openDate != nil && len(orders) > 1:
		return "", 0, openDate
	case openNumber != nil && pointOnly+commaOnly == 0:
		return "", 0, openNumber
	case commaOnly > pointOnly:
		return orders[0], text.Comma, nil
	default:
		return orders[0], text.Point, nil
	}
}

func (f *outsideFile) errorAt(line int, format string, args ...any) error {
	if f.binary {
		return fault.At(f.path, 0, "row %d: %s", line, fmt.Sprintf(format, args...))
	}
	return fault.At(f.path, line, format, args...)
}

func (f *outsideFile) place(line int) string {
	if f.binary {
		return fmt.Sprintf("%s, row %d", f.path, line)
	}
	return fmt.Sprintf("%s:%d", f.path, line)
}
