package intraday

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// sampleRows is how many records the columns are told from.
const sampleRows = 1000

// delimited is a table in text, or a sheet as lines of text.
type delimited struct {
	tabular.Source
	sheet     string
	delimiter text.Delimiter
}

func (d *delimited) sample() (records []text.Record, delimiter text.Delimiter, err error) {
	err = d.Chunks(d.sheet, func(chunk string) error {
		chunk = strings.Clone(chunk)
		if strings.HasPrefix(chunk, "HistData.com") { // the list of gaps that comes with each download
			return errNoRows
		}
		d.delimiter = text.Sniff(chunk)
		records = make([]text.Record, 0, sampleRows)
		cells := make([]string, 0, 8*sampleRows)
		for record, err := range text.Records(chunk, d.delimiter) {
			if err != nil {
				return err
			}
			cells = append(cells, record.Cells...)
			record.Cells = slices.Clip(cells[len(cells)-len(record.Cells):])
			if records = append(records, record); len(records) == sampleRows {
				break
			}
		}
		return errEnough
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return records, d.delimiter, err
}

// eachLine visits the lines from the first row on, with their ends. Before
// each, readQuickly may take lines off the rest of the chunk.
func (d *delimited) eachLine(l *priceTable, readQuickly func(string) (rest string, taken int),
	visit func(line string, number int) error) error {
	number := 0
	err := d.Chunks(d.sheet, func(chunk string) error {
		for chunk != "" {
			if readQuickly != nil {
				rest, taken := readQuickly(chunk)
				chunk, number = rest, number+taken
			}
			line := chunk[:cmp.Or(strings.IndexByte(chunk, '\n')+1, len(chunk))]
			chunk = chunk[len(line):]
			if number++; number < l.firstLine {
				continue
			}
			if err := visit(line, number); err != nil {
				return err
			}
		}
		return nil
	})
	if errors.Is(err, tabular.ErrLongLine) {
		return fault.At(d.Path, number+1, "%w", err)
	}
	return err
}

func (d *delimited) eachCell(l *priceTable, column int, visit func(string) error) error {
	return d.eachLine(l, nil, func(line string, _ int) error {
		if cells := d.splitCarefully(line); column < len(cells) {
			return visit(cells[column])
		}
		return nil
	})
}

// read takes each line in the quickest way that works: by a template, by
// splitting at every delimiter, or with all the care for hand-made files.
func (d *delimited) read(l *priceTable, out *collector) error {
	rows := newRowReader(l, out)
	quick := &templateReader{rows: rows}
	cells := make([]string, l.width)
	var footer error // a line of words: a footer if no row follows it
	return d.eachLine(l, quick.readQuickly, func(line string, number int) error {
		bare := strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r")
		if footer == nil && splitPlainly(bare, byte(d.delimiter), cells) && rows.read(cells) == nil {
			quick.learn(line, cells)
			return out.err
		}
		careful := d.splitCarefully(line)
		if len(careful) == 0 {
			return nil
		}
		err := l.checkWidth(careful)
		if err == nil {
			err = rows.read(careful)
		}
		switch {
		case err == nil && footer != nil:
			return footer
		case err == nil:
			return out.err
		case strings.HasPrefix(careful[0], "#") && !text.IsMissing(careful[0]), l.isHeader(careful):
		case !l.isWords(careful):
			return fault.At(d.Path, number, "%w", err)
		case footer == nil:
			footer = fault.At(d.Path, number, "%w", err)
			clear(quick.templates[:])
		}
		out.remarks++
		return nil
	})
}

// splitCarefully splits a line that may have quotes, padding or nothing in it.
func (d *delimited) splitCarefully(line string) []string {
	for record := range text.Records(line, d.delimiter) {
		return record.Cells
	}
	return nil
}

// splitPlainly splits a line at every delimiter, and reports whether that gave
// just as many cells as there is room for. It tests eight bytes at a time.
func splitPlainly(line string, delimiter byte, cells []string) bool {
	const lowBits = 0x7f7f7f7f7f7f7f7f
	if len(line) < 8 {
		return false
	}
	pattern := uint64(delimiter) * 0x0101010101010101
	n, start := 0, 0
	for at := 0; at < len(line); at += 8 {
		from := min(at, len(line)-8) // the last word overlaps the one before
		word := pattern ^ binary.LittleEndian.Uint64([]byte(line[from:from+8]))
		matches := ^(word&lowBits + lowBits | word | lowBits) >> (8 * uint(at-from) & 63)
		for ; matches != 0; matches &= matches - 1 {
			if n == len(cells) {
				return false
			}
			end := at + bits.TrailingZeros64(matches)/8
			cells[n], start = line[start:end], end+1
			n++
		}
	}
	if n != len(cells)-1 {
		return false
	}
	cells[n] = line[start:]
	return true
}

func (l *priceTable) checkWidth(cells []string) error {
	if len(cells) < l.width {
		return fmt.Errorf("the line has %d of %d cells; is the file cut short?", len(cells), l.width)
	}
	if filled := filledWidth(cells); filled > l.width {
		return fmt.Errorf("the line has %d cells where others have %d", filled, l.width)
	}
	return nil
}

// isHeader reports whether cells repeat the header, as in files that were joined.
func (l *priceTable) isHeader(cells []string) bool {
	return l.header != nil &&
		slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && cell == l.header[l.bid] })
}

// isWords reports whether cells are a remark or a total, and not a damaged row.
func (l *priceTable) isWords(cells []string) bool {
	column := l.dateColumn()
	if column >= len(cells) {
		return strings.Contains(cells[0], " ") && !text.IsDigit(cells[0][0])
	}
	return !text.IsDate(cells[column]) && text.CountDigits(cells[column]) == 0
}
