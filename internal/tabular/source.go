package tabular

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/fault"
)

// Market data packs to between a third and a thirtieth of its size.
const (
	maxPackingRatio = 200
	freeUnpacked    = 32 << 20 // what any file may unpack to
	maxPacking      = 3        // layers, as in a .csv.gz within a .tar.gz
)

var errTooPacked = fmt.Errorf("it unpacks to over %d times its size, the limit; if it really is data, unpack it first",
	maxPackingRatio)

// Format is how a table is stored. The content tells it, whatever the file is called.
type Format int

// The formats.
const (
	Text     Format = iota // or anything else
	Workbook               // xlsx
	Columnar               // Parquet or Arrow IPC
)

// Source is one file, or one member of an archive, with its compression undone. It is valid during
// the call of File.Each that gave it, and may be read any number of times.
type Source struct {
	Path   string // a member's goes on from its archive's
	Found  bool   // beside other files in a folder or an archive, so perhaps not data
	Format Format
	Open   func() (io.ReadCloser, error)

	packed  int64             // its size in the file
	content *io.SectionReader // nil while it can only be read in order
	archive *zip.Reader       // of a workbook
}

// Each visits the file, or each of its members if it is an archive.
func (f File) Each(visit func(Source) error) error {
	content, err := f.open()
	if err != nil {
		return readError(f.Path, err)
	}
	defer content.close()
	s := Source{Path: f.Path, Found: f.Found, packed: f.Size, content: content.SectionReader}
	s.Open = func() (io.ReadCloser, error) {
		if f.Tap != nil {
			return io.NopCloser(f.Tap(fromStart(content.SectionReader))), nil
		}
		return io.NopCloser(fromStart(content.SectionReader)), nil
	}
	return s.unwrap(0, visit)
}

// largeScan keeps files with large pages from being read at the same time.
var largeScan sync.Mutex

// Scan streams a Columnar source, as columnar.Scan does. visit must not call it.
func (s Source) Scan(visit func(batch []columnar.Column) error) error {
	return columnar.ScanInTurn(s.content, s.content.Size(), &largeScan, visit)
}

func fromStart(r *io.SectionReader) *io.SectionReader { return io.NewSectionReader(r, 0, r.Size()) }

func readError(path string, err error) error { return fault.At(path, 0, "%w", fault.WithoutPath(err)) }

func hasPrefix(head string, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(head, prefix) })
}

// unwrap takes off one layer of packing at a time.
func (s Source) unwrap(depth int, visit func(Source) error) error {
	const headSize, tarMagicAt = 512, 257
	if depth > maxPacking {
		return fault.At(s.Path, 0, "the file is packed more than %d times over; unpack it", maxPacking)
	}
	head, err := s.readAll(headSize)
	if err != nil {
		return readError(s.Path, err)
	}
	if decompress := decompressor(head); decompress != nil {
		return s.decompressed(decompress).unwrap(depth+1, visit)
	}
	isZip := hasPrefix(head, "PK\x03\x04", "PK\x05\x06")
	isTar := len(head) == headSize && hasPrefix(head[tarMagicAt:], "ustar\x00", "ustar  \x00")
	if !isZip && !isTar && !columnar.Recognize([]byte(head)) {
		return visit(s)
	}
	if s.content == nil {
		copied, err := spool(s.Open)
		if err != nil {
			return readError(s.Path, err)
		}
		defer copied.close()
		s.content = copied.SectionReader
	}
	var members []Source
	switch {
	case isZip:
		members, err = s.zipMembers()
	case isTar:
		members, err = s.tarMembers()
	default:
		s.Format = Columnar
	}
	switch {
	case err != nil:
		return readError(s.Path, err)
	case s.Format != Text:
		return visit(s)
	}
	for _, member := range members {
		member.Path = s.Path + "/" + member.Path
		member.Found = s.Found || len(members) > 1
		if err := member.unwrap(depth+1, visit); err != nil {
			return err
		}
	}
	return nil
}

// readAll returns the content, or its first bytes up to a limit.
func (s Source) readAll(limit int64) (string, error) {
	content, err := s.Open()
	if err != nil {
		return "", err
	}
	defer func() { _ = content.Close() }() // only read
	var all strings.Builder
	all.Grow(int(min(s.packed, limit)))
	_, err = io.Copy(&all, io.LimitReader(content, limit))
	return all.String(), err
}

// decompressor returns nil for content that is not compressed.
func decompressor(head string) func(io.Reader) (io.Reader, error) {
	const largestWindow = 256 << 20
	switch {
	case hasPrefix(head, "\x1f\x8b"):
		return func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }
	case hasPrefix(head, "\x28\xb5\x2f\xfd"):
		return func(r io.Reader) (io.Reader, error) { // without concurrency it needs no closing
			return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(largestWindow))
		}
	case hasPrefix(head, "\xfd7zXZ\x00"):
		return func(r io.Reader) (io.Reader, error) { return xz.NewReader(r) }
	case hasPrefix(head, "\x04\x22\x4d\x18"):
		return func(r io.Reader) (io.Reader, error) { return lz4.NewReader(r), nil }
	case hasPrefix(head, "BZh") && len(head) > 4 && hasPrefix(head[4:], "1AY&SY"):
		return func(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }
	}
	return nil
}

func (s Source) decompressed(decompress func(io.Reader) (io.Reader, error)) Source {
	open := s.Open
	s.content = nil
	s.Open = func() (io.ReadCloser, error) {
		packed, err := open()
		if err != nil {
			return nil, err
		}
		unpacked, err := decompress(bufio.NewReader(packed))
		if err != nil {
			return nil, errors.Join(damaged(err), packed.Close())
		}
		return &boundedReader{unpacked, packed, s.unpackedLimit()}, nil
	}
	return s
}

func (s Source) unpackedLimit() int64 { return freeUnpacked + maxPackingRatio*s.packed }

// damaged does not wrap its cause, lest an io.ErrUnexpectedEOF pass for the end of the data.
func damaged(cause error) error { return fmt.Errorf("the file is damaged or cut short: %v", cause) }

// boundedReader fails past a limit.
type boundedReader struct {
	io.Reader
	io.Closer
	left int64
}

func (b *boundedReader) Read(p []byte) (int, error) {
	n, err := b.Reader.Read(p)
	if b.left -= int64(n); b.left < 0 {
		return n, errTooPacked
	}
	if err != nil && err != io.EOF {
		err = damaged(err)
	}
	return n, err
}

// zipMembers lists a zip file, or else finds that the source is a workbook.
func (s *Source) zipMembers() ([]Source, error) {
	archive, err := zip.NewReader(s.content, s.content.Size())
	if err != nil {
		return nil, fmt.Errorf("the zip file is damaged or cut short: %w", err)
	}
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader)
	var members []Source
	left := uint64(s.unpackedLimit())
	for _, member := range archive.File {
		if member.UncompressedSize64 > left {
			return nil, errTooPacked
		}
		left -= member.UncompressedSize64 // which archive/zip holds the member to
		switch name := strings.ToLower(member.Name); {
		case name == workbookPart:
			s.Format = Workbook
			s.archive = archive
		case name == "content.xml", name == "xl/workbook.bin":
			return nil, errors.New(".ods and .xlsb workbooks are not supported; save it as .xlsx or CSV")
		case member.FileInfo().IsDir(), isHiddenMember(member.Name):
		case member.Flags&1 != 0:
			return nil, errors.New("it is protected by a password; unpack it first")
		default:
			packed := int64(min(uint64(s.packed), member.CompressedSize64))
			members = append(members, Source{Path: member.Name, packed: packed, Open: func() (io.ReadCloser, error) {
				content, err := member.Open()
				return &boundedReader{content, content, int64(member.UncompressedSize64)}, err
			}})
		}
	}
	return members, nil
}

func (s Source) tarMembers() ([]Source, error) {
	var members []Source
	whole := fromStart(s.content)
	for archive := tar.NewReader(whole); ; {
		header, err := archive.Next()
		switch {
		case err == io.EOF:
			return members, nil
		case err != nil:
			return nil, damaged(err)
		case header.Typeflag == tar.TypeReg && !isHiddenMember(header.Name):
			start, _ := whole.Seek(0, io.SeekCurrent) // it cannot fail
			content := io.NewSectionReader(whole, start, header.Size)
			members = append(members, Source{
				Path:    strings.TrimPrefix(header.Name, "./"),
				Open:    func() (io.ReadCloser, error) { return io.NopCloser(fromStart(content)), nil },
				packed:  min(s.packed, header.Size),
				content: content,
			})
		}
	}
}

func isHiddenMember(name string) bool {
	return slices.ContainsFunc(strings.Split(name, "/"), func(step string) bool {
		return step != "." && step != ".." && isHidden(step)
	})
}
