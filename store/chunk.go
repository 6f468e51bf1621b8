package store

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
)

// chunk collects one column of one row group, already in Parquet's encodings.
//
// Arrow's column writers hash or copy every value of every row. Seven of the
// forecasts' columns are constant within a cell, and here cost one run a cell.
// BenchmarkPages compares the two.
// A chunk takes either repeated values, which go to a dictionary, or plain ones.
type chunk struct {
	rows, nulls int
	levels      []valueRun // 1 for values, 0 for nulls

	plain []byte
	bits  int // booleans in plain

	entries []string // of the dictionary: text, or a number's bytes
	entryOf map[string]uint32
	indices []valueRun
}

type valueRun struct{ value, length uint32 }

func extend(runs []valueRun, value uint32, length int) []valueRun {
	if length == 0 {
		return runs
	}
	if last := len(runs) - 1; last >= 0 && runs[last].value == value {
		runs[last].length += uint32(length)
		return runs
	}
	return append(runs, valueRun{value, uint32(length)})
}

func (c *chunk) reset() {
	clear(c.entryOf)
	*c = chunk{levels: c.levels[:0], plain: c.plain[:0], entries: c.entries[:0], entryOf: c.entryOf,
		indices: c.indices[:0]}
}

func (c *chunk) addNulls(n int) {
	c.rows += n
	c.nulls += n
	c.levels = extend(c.levels, 0, n)
}

func (c *chunk) countValues(n int) {
	c.rows += n
	c.levels = extend(c.levels, 1, n)
}

func (c *chunk) entry(value string) uint32 {
	index, known := c.entryOf[value]
	if !known {
		if c.entryOf == nil {
			c.entryOf = map[string]uint32{}
		}
		index = uint32(len(c.entries))
		c.entries = append(c.entries, value)
		c.entryOf[value] = index
	}
	return index
}

func (c *chunk) repeatEntry(index uint32, n int) {
	c.countValues(n)
	c.indices = extend(c.indices, index, n)
}

// textEntry mends invalid UTF-8, for which DuckDB would refuse the whole file.
func (c *chunk) textEntry(text string) uint32 {
	return c.entry(strings.ToValidUTF8(text, "\uFFFD"))
}

func (c *chunk) repeatText(text string, n int) {
	c.repeatEntry(c.textEntry(text), n)
}

// repeatFloat adds a value n times. NaN is null.
func (c *chunk) repeatFloat(value float64, n int) {
	if math.IsNaN(value) {
		c.addNulls(n)
		return
	}
	c.repeatEntry(c.entry(string(binary.LittleEndian.AppendUint64(nil, math.Float64bits(value)))), n)
}

// repeatPositive adds a 32-bit value n times. Zero is null.
func (c *chunk) repeatPositive(value, n int) {
	if value == 0 {
		c.addNulls(n)
		return
	}
	c.repeatEntry(c.entry(string(binary.LittleEndian.AppendUint32(nil, uint32(value)))), n)
}

// addChoices adds, for each choice, the text that name gives it.
func (c *chunk) addChoices(choices []int32, count int, name func(choice int32) string) {
	entries := make([]uint32, count) // an entry's index plus 1
	for _, choice := range choices {
		if entries[choice] == 0 {
			entries[choice] = c.textEntry(name(choice)) + 1
		}
		c.indices = extend(c.indices, entries[choice]-1, 1)
	}
	c.countValues(len(choices))
}

// addFloats adds plain values. NaN is null.
func (c *chunk) addFloats(values []float64) {
	out := slices.Grow(c.plain, 8*len(values))
	for i := 0; i < len(values); {
		start := i
		for ; i < len(values) && !math.IsNaN(values[i]); i++ {
			out = binary.LittleEndian.AppendUint64(out, math.Float64bits(values[i]))
		}
		c.countValues(i - start)
		for start = i; i < len(values) && math.IsNaN(values[i]); {
			i++
		}
		c.addNulls(i - start)
	}
	c.plain = out
}

// addInt32s adds plain values. Those below least are null.
func addInt32s[T ~int32](c *chunk, values []T, least T) {
	out := slices.Grow(c.plain, 4*len(values))
	for i := 0; i < len(values); {
		start := i
		for ; i < len(values) && values[i] >= least; i++ {
			out = binary.LittleEndian.AppendUint32(out, uint32(values[i]))
		}
		c.countValues(i - start)
		for start = i; i < len(values) && values[i] < least; {
			i++
		}
		c.addNulls(i - start)
	}
	c.plain = out
}

func (c *chunk) addDates(days []Date) { addInt32s(c, days, NoDate+1) }

func (c *chunk) addInt64(value int64) {
	c.plain = binary.LittleEndian.AppendUint64(c.plain, uint64(value))
	c.countValues(1)
}

func (c *chunk) addBools(values ...bool) {
	for len(c.plain) < (c.bits+len(values)+7)/8 {
		c.plain = append(c.plain, 0)
	}
	out, bit := c.plain, uint(c.bits)
	for _, value := range values {
		if value {
			out[bit/8] |= 1 << (bit % 8)
		}
		bit++
	}
	c.bits += len(values)
	c.countValues(len(values))
}
