package store

import (
	"encoding/binary"
	"math"
	"os"
	"slices"
	"sync"

	"github.com/klauspost/compress/s2"

	"github.com/volgrid/volgrid/internal/lists"
)

// groupReader decodes single columns of the files that fileWriter writes, and no others: a chunk
// is a dictionary page or none, then one data page. It trusts a chunk that matches the index's
// checksum. BenchmarkPages compares it with Arrow's reader. Once err is set, reads give nulls.
type groupReader struct {
	file  *os.File
	group *rowGroup
	err   error

	// Of the column last loaded.
	levels     []valueRun // 1 for values, 0 for nulls
	count      int        // of values
	values     []byte     // plain, or indices into the dictionary
	dictionary []byte

	raw, page []byte
	int32s    []int32
}

var groupReaders = sync.Pool{New: func() any { return new(groupReader) }}

// start points the reader at an open file.
func (r *groupReader) start(f *os.File) {
	r.file = f
	r.err = nil
}

// load reads a column of the current group, up to its values.
func (r *groupReader) load(column int) {
	r.levels = append(r.levels[:0], valueRun{0, uint32(r.group.Rows)})
	r.count = 0
	r.dictionary = r.dictionary[:0]
	if r.err != nil {
		return
	}
	if r.raw, r.err = r.group.Chunks[column].read(r.file, r.raw); r.err != nil {
		return
	}
	isDictionary, body, rest := nextPage(r.raw)
	var err error
	if isDictionary {
		r.dictionary, err = s2.Decode(r.dictionary[:cap(r.dictionary)], body)
		_, body, _ = nextPage(rest)
	}
	if err == nil {
		r.page, err = s2.Decode(r.page[:cap(r.page)], body)
	}
	if err != nil {
		r.err = &damageError{r.file.Name(), "a page cannot be read"}
		return
	}
	end := 4 + binary.LittleEndian.Uint32(r.page)
	r.levels = r.levels[:0]
	for levels := r.page[4:end]; len(levels) > 0; {
		header, n := binary.Uvarint(levels)
		level := valueRun{value: uint32(levels[n]), length: uint32(header >> 1)}
		r.levels = append(r.levels, level)
		r.count += int(level.value * level.length)
		levels = levels[n+1:]
	}
	r.values = r.page[end:]
}

// nextPage splits off a page. Its header is a struct in Thrift's compact protocol, whose first
// field is the page's type and whose third is the size of its body.
func nextPage(chunk []byte) (isDictionary bool, body, rest []byte) {
	const stop, yes, no, text, structure = 0, 1, 2, 8, 12 // the other fields here are integers
	const dictionaryPage = 2
	var integers []uint64
	for depth := 1; depth > 0; {
		kind := chunk[0] & 0xf
		chunk = chunk[1:]
		switch kind {
		case stop:
			depth--
		case structure:
			depth++
		case yes, no:
		default:
			value, n := binary.Uvarint(chunk)
			if chunk = chunk[n:]; kind == text {
				chunk = chunk[value:]
			}
			integers = append(integers, value>>1) // zigzag
		}
	}
	return integers[0] == dictionaryPage, chunk[:integers[2]], chunk[integers[2]:]
}

// readColumn decodes a column of the current group into the memory of values. decode gets room
// for those that are not null.
func readColumn[T any](r *groupReader, column int, values []T, null T, decode func(present []T)) []T {
	r.load(column)
	row, left := r.group.Rows, r.count
	values = lists.Resized(values, row)
	if left > 0 {
		decode(values[:left])
	}
	// The values come without their nulls: spread them out from the back.
	for i := len(r.levels) - 1; row > left; i-- {
		n := int(r.levels[i].length)
		if row -= n; r.levels[i].value == 1 {
			left -= n
			copy(values[row:], values[left:left+n])
		} else {
			lists.Fill(values[row:row+n], null)
		}
	}
	return values
}

func (r *groupReader) floats(column int, values []float64) []float64 {
	return readColumn(r, column, values, math.NaN(), func(present []float64) {
		plain := r.values
		for i := range present {
			present[i] = math.Float64frombits(binary.LittleEndian.Uint64(plain[8*i:]))
		}
	})
}

func (r *groupReader) int64s(column int) []int64 {
	return readColumn(r, column, nil, 0, func(present []int64) {
		for i := range present {
			present[i] = int64(binary.LittleEndian.Uint64(r.values[8*i:]))
		}
	})
}

func readInt32s[T ~int32](r *groupReader, column int, values []T, null T) []T {
	return readColumn(r, column, values, null, func(present []T) {
		plain := r.values
		for i := range present {
			present[i] = T(binary.LittleEndian.Uint32(plain[4*i:]))
		}
	})
}

func (r *groupReader) dates(column int, days []Date) []Date {
	return readInt32s(r, column, days, NoDate)
}

func (r *groupReader) bools(column int, values []bool) []bool {
	return readColumn(r, column, values, false, func(present []bool) {
		plain := r.values
		for i := range present {
			present[i] = plain[uint(i)/8]>>(uint(i)%8)&1 == 1
		}
	})
}

// texts returns a column's distinct texts, and each row's index among them, or -1.
func (r *groupReader) texts(column int, choices []int32) (texts []string, _ []int32) {
	choices = readColumn(r, column, choices, -1, func(present []int32) {
		width, rest := int(r.values[0]/8), r.values[1:]
		next := func() (index int32) {
			for i, b := range rest[:width] {
				index |= int32(b) << (8 * i)
			}
			rest = rest[width:]
			return index
		}
		for len(present) > 0 {
			header, n := binary.Uvarint(rest)
			if rest = rest[n:]; header&1 == 1 { // packed, and then all of them are
				for i := range present {
					present[i] = next()
				}
				return
			}
			lists.Fill(present[:header>>1], next())
			present = present[header>>1:]
		}
	})
	for rest := r.dictionary; len(rest) > 0; {
		end := 4 + binary.LittleEndian.Uint32(rest)
		texts = append(texts, string(rest[4:end]))
		rest = rest[end:]
	}
	return texts, choices
}

// nulls marks the nulls of the column last read. It is nil if there are none.
func (r *groupReader) nulls() (nulls []bool) {
	if r.count == r.group.Rows {
		return nil
	}
	for _, level := range r.levels {
		nulls = append(nulls, slices.Repeat([]bool{level.value == 0}, int(level.length))...)
	}
	return nulls
}

// closeRead closes a file that was only read, where an error loses nothing.
func closeRead(f *os.File) { _ = f.Close() }
