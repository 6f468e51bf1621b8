package columnar

import (
	"io"

	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/pierrec/lz4/v4"
)

// lz4Raw is what pandas and polars mean by compression="lz4". Arrow v17 lacks it.
const lz4Raw compress.Compression = 7

func init() { compress.RegisterCodec(lz4Raw, lz4RawCodec{}) }

// lz4RawCodec panics on damage, as Arrow's own codecs do.
type lz4RawCodec struct{}

func (lz4RawCodec) Decode(dst, src []byte) []byte {
	size, err := lz4.UncompressBlock(src, dst)
	if err != nil {
		panic(err)
	}
	return dst[:size]
}

func (lz4RawCodec) Encode(_, src []byte) []byte {
	dst := make([]byte, lz4.CompressBlockBound(len(src)))
	size, _ := lz4.CompressBlock(src, dst, nil) // it cannot fail with that much room
	return dst[:size]
}

func (c lz4RawCodec) EncodeLevel(dst, src []byte, _ int) []byte { return c.Encode(dst, src) }
func (lz4RawCodec) CompressBound(size int64) int64              { return int64(lz4.CompressBlockBound(int(size))) }
func (lz4RawCodec) NewReader(r io.Reader) io.ReadCloser         { return io.NopCloser(lz4.NewReader(r)) }
func (lz4RawCodec) NewWriter(w io.Writer) io.WriteCloser        { return lz4.NewWriter(w) }

func (c lz4RawCodec) NewWriterLevel(w io.Writer, _ int) (io.WriteCloser, error) {
	return c.NewWriter(w), nil
}
