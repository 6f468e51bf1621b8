package columnar

import (
	"encoding/binary"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
)

// byteStreamSplit stores the first bytes of all values, then the second, and
// so on. DuckDB writes floats so in version 2 files. Arrow v17 cannot read it.
const byteStreamSplit parquet.Encoding = 9

// floatChunk is Arrow's reader of one row group's floats.
type floatChunk[T any] interface {
	HasNext() bool
	ReadBatch(rows int64, values []T, definitions, repetitions []int16) (read int64, defined int, err error)
}

// splitFloats reads a flat column of floats that are width bytes wide.
func splitFloats[T float32 | float64](source *file.Reader, column, width int) foreignColumn {
	descriptor := source.MetaData().Schema.Column(column)
	optional := descriptor.MaxDefinitionLevel() > 0
	buffers := &sync.Pool{New: func() any { return memory.NewResizableBuffer(boundedAllocator{}) }}
	var chunk floatChunk[T]
	group := 0
	return func(c *Column, rows int) error {
		values, definitions := make([]T, rows), make([]int16, rows)
		for len(c.Floats) < rows {
			for ; chunk == nil || !chunk.HasNext(); group++ {
				if group == source.NumRowGroups() {
					return io.ErrUnexpectedEOF
				}
				pages, err := source.RowGroup(group).GetColumnPageReader(column)
				if err != nil {
					return err
				}
				chunk = file.NewColumnReader(descriptor, plainPages{pages, width, optional}, boundedAllocator{}, buffers).(floatChunk[T])
			}
			read, defined, err := chunk.ReadBatch(int64(rows-len(c.Floats)), values, definitions, nil)
			if err != nil || read == 0 {
				return err
			}
			rest := values[:defined:defined]
			for _, definition := range definitions[:read] {
				value := math.NaN()
				if !optional || definition > 0 {
					value, rest = float64(rest[0]), rest[1:]
				}
				c.Floats = append(c.Floats, value)
			}
		}
		return nil
	}
}

// plainPages hands Arrow each split page in the plain encoding.
type plainPages struct {
	file.PageReader
	width    int
	optional bool
}

func (p plainPages) Page() file.Page {
	page := p.PageReader.Page()
	if page == nil || parquet.Encoding(page.Encoding()) != byteStreamSplit {
		return page
	}
	plain := parquet.Encodings.Plain
	switch page := page.(type) {
	case *file.DataPageV1:
		levels := 0
		if p.optional {
			levels = 4 + int(binary.LittleEndian.Uint32(page.Data()))
		}
		return file.NewDataPageV1(p.interleave(page.Data(), levels), page.NumValues(), plain,
			page.DefinitionLevelEncoding(), page.RepetitionLevelEncoding(), page.UncompressedSize())
	case *file.DataPageV2:
		definitions, repetitions := page.DefinitionLevelByteLen(), page.RepetitionLevelByteLen()
		return file.NewDataPageV2(p.interleave(page.Data(), int(definitions+repetitions)), page.NumValues(), page.NumNulls(),
			page.NumRows(), plain, definitions, repetitions, page.UncompressedSize(), false)
	}
	return page
}

// interleave puts together the bytes of each value. They come after the levels.
func (p plainPages) interleave(data []byte, levels int) *memory.Buffer {
	joined := slices.Clone(data)
	streams, values := data[levels:], joined[levels:]
	count := len(streams) / p.width
	for i := range count {
		for k := range p.width {
			values[i*p.width+k] = streams[k*count+i]
		}
	}
	return memory.NewBufferBytes(joined)
}
