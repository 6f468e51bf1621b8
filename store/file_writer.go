package store

import (
	"bufio"
	"bytes"

	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/metadata"

	"github.com/volgrid/volgrid/internal/wholefile"
)

// fileWriter writes encoded row groups to a Parquet file. It drives Arrow's page
// writer and footer builder itself: file.Writer takes no ready pages, and its
// Close drops a failed write of the footer.
type fileWriter struct {
	draft  *wholefile.Draft
	sink   sink
	footer *metadata.FileMetaDataBuilder
	index  index
}

// sink tracks the offset and the checksum of what passes through it.
type sink struct {
	out    *bufio.Writer
	offset int64
	sum    uint32
}

func (s *sink) Tell() int64 { return s.offset }

func (s *sink) Write(p []byte) (int, error) {
	s.offset += int64(len(p))
	s.sum = checksum(s.sum, p)
	return s.out.Write(p)
}

func newFileWriter(tempDir, path string, fields []field) (*fileWriter, error) {
	columns, err := schemaOf(fields)
	if err != nil {
		return nil, wholefile.Error(path, err)
	}
	d, err := wholefile.NewDraft(disk, tempDir, path)
	if err != nil {
		return nil, err
	}
	properties := parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy))
	w := &fileWriter{
		draft:  d,
		sink:   sink{out: bufio.NewWriterSize(d, 16<<10)},
		footer: metadata.NewFileMetadataBuilder(columns, properties, nil),
		index:  index{Fields: fields},
	}
	_, _ = w.sink.Write([]byte(parquetMagic)) // only fills the buffer
	return w, nil
}

func (w *fileWriter) writeGroup(chunks []encodedChunk, cells []entry) error {
	g := rowGroup{Rows: chunks[0].data.values, Cells: cells}
	ordinal := int16(len(w.index.Groups)) // only encryption reads it
	builder := w.footer.AppendRowGroup()
	builder.SetNumRows(g.Rows)
	size := 0
	for i := range chunks {
		start := w.sink.offset
		w.sink.sum = 0
		if err := w.writeChunk(builder.NextColumnChunk(), &chunks[i]); err != nil {
			return wholefile.Error(w.draft.Path, err)
		}
		g.Chunks = append(g.Chunks, byteRange{Offset: start, Size: int(w.sink.offset - start), Checksum: w.sink.sum})
		size += len(chunks[i].dictionary) + chunks[i].data.size
	}
	if err := builder.Finish(int64(size), ordinal); err != nil {
		return wholefile.Error(w.draft.Path, err)
	}
	w.index.Groups = append(w.index.Groups, g)
	return nil
}

func (w *fileWriter) writeChunk(builder *metadata.ColumnChunkMetaDataBuilder, c *encodedChunk) error {
	pages, err := file.NewPageWriter(&w.sink, compress.Codecs.Snappy, compress.DefaultCompressionLevel, builder, -1,
		-1, memory.DefaultAllocator, false, nil, nil)
	if err != nil {
		return err
	}
	encoding, hasDictionary := parquet.Encodings.Plain, c.entries > 0
	if hasDictionary {
		encoding = parquet.Encodings.RLEDict
		dictionary := file.NewDictionaryPage(memory.NewBufferBytes(c.dictionary), int32(c.entries),
			parquet.Encodings.Plain)
		if _, err := pages.WriteDictionaryPage(dictionary); err != nil {
			return err
		}
	}
	data := file.NewDataPageV1(memory.NewBufferBytes(c.data.compressed), int32(c.data.values), encoding,
		parquet.Encodings.RLE, parquet.Encodings.RLE, int32(c.data.size))
	if _, err := pages.WriteDataPage(data); err != nil {
		return err
	}
	builder.SetStats(c.stats)
	return pages.Close(hasDictionary, false)
}

// commit ends the file and gives it its name. After an error there is no file.
func (w *fileWriter) commit() error {
	if err := w.seal(); err != nil {
		return err
	}
	return w.draft.Commit()
}

func (w *fileWriter) seal() error {
	if err := w.writeTail(); err != nil {
		w.draft.Discard()
		return wholefile.Error(w.draft.Path, err)
	}
	return w.draft.Seal()
}

func (w *fileWriter) writeTail() error {
	described, err := w.footer.Finish()
	if err != nil {
		return err
	}
	var footer bytes.Buffer
	if _, err := described.WriteTo(&footer, nil); err != nil {
		return err
	}
	tail, err := w.index.tail(footer.Bytes())
	if err != nil {
		return err
	}
	if _, err := w.sink.Write(tail); err != nil {
		return err
	}
	return w.sink.out.Flush()
}
