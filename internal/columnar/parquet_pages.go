package columnar

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// pageReader reads one column of a Parquet file, a page at a time, across its row groups.
type pageReader[T int64 | string] struct {
	file       *parquetFile
	leaf       int
	isOptional bool
	width      int
	newDecoder func(encoding int64, data []byte, width int) decoder[T]

	group      int // the next
	chunk      columnChunk
	at, end    int64 // what is left of the chunk
	dictionary []T
	page       []byte

	left    int // rows in the page
	levels  decoder[int64]
	decoder decoder[T]
}

// read fills values with the next rows. It returns which of them are null, or nil if none is.
func (p *pageReader[T]) read(values []T) (nulls []bool, err error) {
	var levels [512]int64
	for done := 0; done < len(values); {
		for p.left == 0 {
			if err := p.nextPage(); err != nil {
				return nil, err
			}
		}
		rows := values[done:][:min(len(values)-done, p.left, len(levels))]
		present := len(rows)
		if p.isOptional {
			p.levels(levels[:len(rows)])
			for _, level := range levels[:len(rows)] {
				present -= int(1 - level)
			}
		}
		if present > 0 {
			p.decoder(rows[:present])
		}
		if present < len(rows) && nulls == nil {
			nulls = make([]bool, len(values))
		}
		// The values come without their nulls: spread them out from the back.
		for row := len(rows) - 1; row >= present; row-- {
			var value T
			if nulls[done+row] = levels[row] == 0; levels[row] == 1 {
				present--
				value = rows[present]
			}
			rows[row] = value
		}
		p.left -= len(rows)
		done += len(rows)
	}
	return nulls, nil
}

func (p *pageReader[T]) nextPage() error {
	for p.chunk.values == 0 {
		p.chunk = p.file.groups[p.group].chunks[p.leaf]
		p.group++
		if p.at = p.chunk.dataStart; p.chunk.dictionaryPos > 0 && (p.chunk.dictionaryPos < p.at || p.at == 0) {
			p.at = p.chunk.dictionaryPos
		}
		p.end = min(p.at+p.chunk.size, p.file.Size())
		p.dictionary = p.dictionary[:0]
	}
	h, err := p.load()
	if err != nil {
		return err
	}
	data := slices.Clip(p.page)
	if _, isText := any(p.dictionary).([]string); isText { // which is copied out of its pages
		if p.file.text += int64(len(data)); p.file.text > maxBuffers/2 {
			return limitError{}
		}
	}
	switch {
	case h.kind == dictionaryPage && h.values <= int64(len(data)):
		if err := resize(p.file, &p.dictionary, h.values); err != nil {
			return err
		}
		p.newDecoder(plainEncoding, data, p.width)(p.dictionary)
		return nil
	case h.kind == dictionaryPage, h.values > p.chunk.values:
		return errors.New("a page counts more values than it can have")
	case h.kind == dataPageV2:
		p.levels = runDecoder(data[h.repetitionBytes:][:h.definitionBytes], 1)
		data = data[h.repetitionBytes+h.definitionBytes:]
	case h.kind != dataPageV1:
		return nil
	case p.isOptional && h.levelEncoding != runLengthEncoding:
		return errors.New("a page marks its nulls in an unknown encoding")
	case p.isOptional:
		end := 4 + int(binary.LittleEndian.Uint32(data))
		p.levels = runDecoder(data[4:end], 1)
		data = data[end:]
	}
	p.chunk.values -= h.values
	p.left = int(h.values)
	p.decoder = func(values []T) { // made at its first use, since a page of nulls may have nothing to decode
		if h.encoding == dictionaryEncoding || h.encoding == plainDictionaryEncoding {
			p.decoder = dictionaryDecoder(data, p.dictionary)
		} else {
			p.decoder = p.newDecoder(h.encoding, data, p.width)
		}
		p.decoder(values)
	}
	return nil
}

// load reads, checks and unpacks the next page.
func (p *pageReader[T]) load() (h pageHeader, err error) {
	if p.at >= p.end {
		return h, errors.New("rows are missing")
	}
	// A header does not say how long it is.
	for room, size := int64(256), 0; ; room *= 16 {
		content, err := readMetadata(p.file.SectionReader, p.at, min(room, p.end-p.at))
		if err != nil {
			return h, err
		}
		if h, size, err = readPageHeader(content); err == nil {
			p.at += int64(size)
			break
		}
		if room >= min(p.end-p.at, 1<<24) {
			return h, errors.New("a page's header makes no sense")
		}
	}
	levels := h.definitionBytes + h.repetitionBytes
	if min(h.values, levels, h.size-levels, h.unpackedSize-levels) < 0 || h.size > p.end-p.at ||
		h.unpackedSize > max(p.chunk.unpackedSize, h.size) {
		return h, errors.New("a page is larger than its column")
	}
	if err := cmp.Or(resize(p.file, &p.file.packed, h.size), resize(p.file, &p.page, h.unpackedSize)); err != nil {
		return h, err
	}
	if _, err := p.file.ReadAt(p.file.packed, p.at); err != nil {
		return h, err
	}
	p.at += h.size
	if h.checksum != noChecksum && uint32(h.checksum) != crc32.ChecksumIEEE(p.file.packed) {
		return h, errors.New("a page fails its checksum")
	}
	copy(p.page, p.file.packed[:levels])
	codec := p.chunk.codec
	if !h.isCompressed {
		codec = uncompressed
	}
	return h, unpack(codec, p.page[levels:], p.file.packed[levels:])
}

// The codecs of pages.
const (
	uncompressed = iota
	snappyCodec
	gzipCodec
	lzoCodec
	brotliCodec
	hadoopLZ4Codec
	zstdCodec
	lz4Codec
)

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderConcurrency(0))
})

// unpack fills page, and never allocates for a size that packed gives.
func unpack(codec int64, page, packed []byte) (err error) {
	size := 0
	switch page = slices.Clip(page); {
	case len(page) == 0:
	case codec == uncompressed:
		size = copy(page, packed)
	case codec == snappyCodec:
		if size, err = s2.DecodedLen(packed); err == nil && size == len(page) {
			_, err = s2.Decode(page, packed)
		}
	case codec == zstdCodec:
		decoder, _ := zstdDecoder() // its options are valid
		var unpacked []byte
		unpacked, err = decoder.DecodeAll(packed, page[:0])
		size = copy(page, unpacked)
	case codec == lz4Codec, codec == hadoopLZ4Codec:
		if codec == hadoopLZ4Codec && int(binary.BigEndian.Uint32(packed)) == len(page) {
			packed = packed[8:] // the two sizes
		}
		size, err = lz4.UncompressBlock(packed, page)
	default:
		stream, _ := compress.GetCodec(compress.Compression(codec)) // checkChunks knows the codec
		size, err = io.ReadFull(stream.NewReader(bytes.NewReader(packed)), page)
	}
	if err != nil || size != len(page) {
		return fmt.Errorf("a page does not unpack to its %d bytes", len(page))
	}
	return nil
}
