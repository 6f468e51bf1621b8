package store

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strings"
	"sync"

	"github.com/apache/arrow/go/v17/parquet/metadata"
	"github.com/klauspost/compress/s2"
)

// groupRows is the size at which a row group is closed. A column of it stays in
// the processor's cache, and a reader of one cell decodes little else.
const groupRows = 1 << 16

// page is the body of a Parquet page, compressed with Snappy.
type page struct {
	values     int
	size       int // before compression
	compressed []byte
}

// encodedChunk is a column of a row group, ready to be written.
type encodedChunk struct {
	entries    int    // 0 when the data is plain
	dictionary []byte // Arrow compresses this page itself
	data       page
	stats      metadata.EncodedStatistics
}

// groupEncoder turns the columns of one row group into pages. That is the
// costly part of writing, and needs no lock.
type groupEncoder struct {
	column  chunk
	body    []byte
	encoded []encodedChunk
}

var groupEncoders = sync.Pool{New: func() any { return new(groupEncoder) }}

// encode calls fill once for each field. The result is valid until the next call.
func (e *groupEncoder) encode(fields []field, fill func(column int, c *chunk)) []encodedChunk {
	for len(e.encoded) < len(fields) {
		e.encoded = append(e.encoded, encodedChunk{})
	}
	for i, f := range fields {
		c, out := &e.column, &e.encoded[i]
		c.reset()
		fill(i, c)
		e.body = c.appendData(e.body[:0])
		out.data.set(c.rows, e.body)
		out.entries = len(c.entries)
		out.dictionary = c.appendDictionary(out.dictionary[:0], f)
		out.stats = c.statistics(f)
	}
	return e.encoded[:len(fields)]
}

func (p *page) set(values int, body []byte) {
	p.values, p.size = values, len(body)
	p.compressed = s2.EncodeSnappy(p.compressed[:cap(p.compressed)], body)
}

// appendData appends a version 1 data page: definition levels, then values.
func (c *chunk) appendData(out []byte) []byte {
	start := len(out)
	out = appendRuns(append(out, 0, 0, 0, 0), c.levels, 1)
	binary.LittleEndian.PutUint32(out[start:], uint32(len(out)-start-4))
	if len(c.entries) == 0 {
		return append(out, c.plain...)
	}
	// Indices take whole bytes, since Snappy finds repeats only at byte offsets.
	width := (bits.Len(uint(len(c.entries))) + 7) / 8
	out = append(out, byte(8*width))
	if count := c.rows - c.nulls; 2*len(c.indices) > count {
		return appendPacked(out, c.indices, count, width)
	}
	return appendRuns(out, c.indices, width)
}

// appendRuns and appendPacked write the two forms of Parquet's hybrid of
// run-length encoding and bit packing, for values of width bytes.
func appendRuns(out []byte, runs []valueRun, width int) []byte {
	for _, r := range runs {
		out = appendNarrow(binary.AppendUvarint(out, uint64(r.length)<<1), r.value, width)
	}
	return out
}

func appendPacked(out []byte, runs []valueRun, count, width int) []byte {
	eights := (count + 7) / 8
	out = binary.AppendUvarint(out, uint64(eights)<<1|1)
	for _, r := range runs {
		for range r.length {
			out = appendNarrow(out, r.value, width)
		}
	}
	return append(out, make([]byte, (8*eights-count)*width)...)
}

func appendNarrow(out []byte, value uint32, width int) []byte {
	return binary.LittleEndian.AppendUint32(out, value)[:len(out)+width]
}

func (c *chunk) appendDictionary(out []byte, f field) []byte {
	for _, entry := range c.entries {
		if f.Kind == Text {
			out = binary.LittleEndian.AppendUint32(out, uint32(len(entry)))
		}
		out = append(out, entry...)
	}
	return out
}

// statistics gives the range of dictionary columns, so that a query for one
// cell, pair or window skips most row groups.
func (c *chunk) statistics(f field) metadata.EncodedStatistics {
	const longestBound = 256
	var stats metadata.EncodedStatistics
	stats.SetNullCount(int64(c.nulls))
	if len(c.entries) == 0 {
		return stats
	}
	compare := strings.Compare
	if f.Kind != Text {
		stats.Signed = true
		compare = func(a, b string) int { return cmp.Compare(numberIn(a), numberIn(b)) }
	}
	least, most := slices.MinFunc(c.entries, compare), slices.MaxFunc(c.entries, compare)
	if max(len(least), len(most)) <= longestBound && least != "" {
		stats.SetMin([]byte(least)).SetMax([]byte(most))
	}
	return stats
}

// numberIn decodes a dictionary entry that is an int32 or a float64.
func numberIn(entry string) float64 {
	if len(entry) == 4 {
		return float64(int32(binary.LittleEndian.Uint32([]byte(entry))))
	}
	return math.Float64frombits(binary.LittleEndian.Uint64([]byte(entry)))
}
