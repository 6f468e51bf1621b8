package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"unsafe"

	"github.com/volgrid/volgrid/internal/tabular/text"
)

// chunkSize is how much of a stream is read at a time, and so the limit on a line's length.
const chunkSize = 256 << 10

// The errors of Chunks that a caller may want to tell apart.
var (
	ErrLongLine = fmt.Errorf("the line is longer than %d KiB, the limit", chunkSize>>10)
	ErrNotText  = text.ErrNotText
)

var chunkBuffers = sync.Pool{New: func() any { return new([chunkSize]byte) }}

// Chunks streams a Text source as UTF-8, or a sheet of a Workbook as lines with tabs. It passes visit
// many whole lines at a time, each with \n at its end but perhaps the last. The next chunk overwrites
// the memory of this one, so visit must clone what it keeps.
func (s Source) Chunks(sheet string, visit func(chunk string) error) error {
	if s.Format == Workbook {
		return s.sheetChunks(sheet, visit)
	}
	content, err := s.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }() // only read
	reader, loneReturns, err := decodeStream(content)
	if err != nil {
		return err
	}
	buffer := chunkBuffers.Get().(*[chunkSize]byte)
	defer chunkBuffers.Put(buffer)
	for kept := 0; ; {
		n, err := io.ReadFull(reader, buffer[kept:])
		last := err == io.EOF || err == io.ErrUnexpectedEOF
		if err != nil && !last {
			return err
		}
		filled := buffer[:kept+n]
		for i := kept; loneReturns && i < len(filled); i++ {
			if filled[i] == '\r' {
				filled[i] = '\n'
			}
		}
		if last {
			filled = bytes.TrimRight(filled, "\x1a")
			return visit(unsafe.String(&buffer[0], len(filled)))
		}
		end := bytes.LastIndexByte(filled, '\n') + 1
		if end == 0 {
			return ErrLongLine
		}
		if err := visit(unsafe.String(&buffer[0], end)); err != nil {
			return err
		}
		kept = copy(filled, filled[end:])
	}
}

// decodeStream is text.Decode for a stream, judged by its start. It also reports whether lines end
// in a carriage return alone.
func decodeStream(content io.Reader) (decoded io.Reader, loneReturns bool, err error) {
	const headSize = 4096
	buffered := bufio.NewReaderSize(content, headSize)
	head, err := buffered.Peek(headSize)
	if err != nil && err != io.EOF {
		return nil, false, err
	}
	if err := refuseForeign(string(head)); err != nil {
		return nil, false, err
	}
	if end := bytes.LastIndexAny(head, "\r\n"); len(head) == headSize && end > 0 {
		head = head[:end] // the last line may end within a character
	}
	if encoding, _ := text.EncodingOf(string(head)); encoding != nil {
		buffered = bufio.NewReaderSize(encoding.NewDecoder().Reader(buffered), headSize)
		if head, err = buffered.Peek(headSize); err != nil && err != io.EOF {
			return nil, false, err
		}
	}
	if bytes.IndexByte(head, 0) >= 0 {
		return nil, false, ErrNotText
	}
	loneReturns = text.HasLoneReturns(string(head))
	if bytes.HasPrefix(head, []byte("\ufeff")) {
		_, _ = buffered.Discard(len("\ufeff")) // it is in the buffer
	}
	return buffered, loneReturns, nil
}

// notText is an ErrNotText that says what the file is instead.
type notText string

func (e notText) Error() string        { return string(e) }
func (e notText) Is(target error) bool { return target == ErrNotText }

func refuseForeign(head string) error {
	switch {
	case hasPrefix(head, "\xd0\xcf\x11\xe0"):
		return notText("this is an old .xls workbook, or one with a password; save it as .xlsx or CSV")
	case hasPrefix(head, "%PDF"):
		return notText("this is a PDF, not a table")
	case hasPrefix(head, "version https://git-lfs"):
		return notText("this is a Git LFS pointer, not the data; run git lfs pull")
	}
	return nil
}

// sheetChunks writes a line for each row, so that messages give the sheet's own row numbers.
func (s Source) sheetChunks(wanted string, visit func(chunk string) error) error {
	book, err := openWorkbook(s.archive, Options{Sheet: wanted})
	if err != nil {
		return err
	}
	sheets, err := book.chooseSheets()
	if err != nil {
		return err
	}
	flatten := strings.NewReplacer("\t", " ", "\n", " ", "\r", " ")
	var chunk []byte
	lines, width := 0, 0
	certain := !book.from1904 // that no number will be taken for a day since 1900
	flush := func() error {
		if !certain {
			return errors.New("the workbook counts days from 1904; format the column of times as dates")
		}
		defer func() { chunk = chunk[:0] }()
		return visit(string(chunk))
	}
	_, err = book.eachRow(sheets[0], func(row text.Record) error {
		certain = certain || row.HasDate()
		for lines++; lines < row.Line; lines++ {
			chunk = append(chunk, '\n')
		}
		width = max(width, len(row.Cells))
		for j := range width {
			if chunk = append(append(chunk, flatten.Replace(cellAt(row, j))...), '\t'); len(chunk) > text.MaxLine {
				return ErrLongLine
			}
		}
		if chunk[len(chunk)-1] = '\n'; len(chunk) < chunkSize {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}
