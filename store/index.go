package store

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"

	"github.com/volgrid/volgrid/internal/lists"
)

// Every file written here is plain Parquet with an index between its last row
// group and its footer, where other readers do not look:
//
//	PAR1 | column chunks | index (JSON) | index length | checksum | VGX1 | footer | footer length | PAR1
//
// The index has a checksum of each chunk, and the last checksum covers index and
// footer, so no byte can change unnoticed. As a file describes itself, no other
// file is needed to know what work is finished.
const (
	parquetMagic = "PAR1"
	indexMagic   = "VGX1"
	indexTail    = 12 // index length, checksum and magic
	footerTail   = 8  // footer length and magic
)

type index struct {
	Fields []field    `json:"fields"`
	Groups []rowGroup `json:"groups"`
	Grid   string     `json:"grid,omitempty"` // of a derived table: the manifest's, when it was computed

	sum uint32 // the last checksum, which stands for the whole file
}

type rowGroup struct {
	Rows   int         `json:"rows"`
	Chunks []byteRange `json:"chunks"`
	Cells  []entry     `json:"cells,omitempty"` // in row order, in a per-origin table
}

type byteRange struct {
	Offset   int64  `json:"at"`
	Size     int    `json:"size"`
	Checksum uint32 `json:"crc"`
}

// checksum continues a CRC-32. Processors compute it at the speed of memory.
func checksum(sum uint32, p []byte) uint32 { return crc32.Update(sum, crc32.IEEETable, p) }

// damageError says that a file is not as it was written.
type damageError struct{ path, reason string }

func (e *damageError) Error() string { return fmt.Sprintf("%s is damaged (%s)", e.path, e.reason) }

func isDamage(err error) bool {
	_, damaged := errors.AsType[*damageError](err)
	return damaged
}

// tail returns all that follows the column chunks.
func (x *index) tail(footer []byte) ([]byte, error) {
	out, err := json.Marshal(x)
	if err != nil {
		return nil, err
	}
	sum := checksum(checksum(0, out), footer)
	out = binary.LittleEndian.AppendUint32(out, uint32(len(out)))
	out = binary.LittleEndian.AppendUint32(out, sum)
	out = append(append(out, indexMagic...), footer...)
	out = binary.LittleEndian.AppendUint32(out, uint32(len(footer)))
	return append(out, parquetMagic...), nil
}

// readIndex checks both ends of a file and returns its index and size.
func readIndex(file *os.File) (*index, int64, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, 0, err
	}
	// before reads backwards from the end of the file.
	position := info.Size()
	before := func(n int64) []byte {
		if position -= n; err == nil && position < int64(len(parquetMagic)) {
			err = &damageError{file.Name(), "cut short, or not written by volgrid"}
		}
		if err != nil {
			return nil
		}
		p := make([]byte, n)
		_, err = file.ReadAt(p, position)
		return p
	}
	lengthIn := func(tail []byte, magic string) int64 {
		if err == nil && string(tail[len(tail)-len(magic):]) != magic {
			err = &damageError{file.Name(), "cut short, or not written by volgrid"}
		}
		if err != nil {
			return 0
		}
		return int64(binary.LittleEndian.Uint32(tail))
	}
	footer := before(lengthIn(before(footerTail), parquetMagic))
	tail := before(indexTail)
	text := before(lengthIn(tail, indexMagic))
	head := make([]byte, len(parquetMagic))
	if err == nil {
		_, err = file.ReadAt(head, 0)
	}
	if err != nil {
		return nil, 0, err
	}
	x := &index{sum: binary.LittleEndian.Uint32(tail[4:])}
	if string(head) != parquetMagic || checksum(checksum(0, text), footer) != x.sum ||
		json.Unmarshal(text, x) != nil || x.end() != position {
		return nil, 0, &damageError{file.Name(), "a checksum does not match"}
	}
	return x, info.Size(), nil
}

func indexOf(path string) (*index, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer closeRead(f)
	x, _, err := readIndex(f)
	return x, err
}

// verifyTable checks every byte of a file.
func verifyTable(path string) (*index, error) {
	x, err := indexOf(path)
	if err != nil {
		return nil, err
	}
	damage, err := (&part{path: path, index: x}).verify(context.Background())
	if damage != nil {
		return nil, damage
	}
	return x, err
}

// end returns the offset after the last chunk.
func (x *index) end() int64 {
	end := int64(len(parquetMagic))
	for _, g := range x.Groups {
		for _, s := range g.Chunks {
			end += int64(s.Size)
		}
	}
	return end
}

// read returns a chunk's bytes, checked, in buffer if that has room.
func (s byteRange) read(file *os.File, buffer []byte) ([]byte, error) {
	buffer = lists.Resized(buffer, int(s.Size))
	if _, err := file.ReadAt(buffer, s.Offset); errors.Is(err, io.EOF) {
		return nil, &damageError{file.Name(), "cut short"}
	} else if err != nil {
		return nil, err
	}
	if checksum(0, buffer) != s.Checksum {
		return nil, &damageError{file.Name(), "a checksum does not match"}
	}
	return buffer, nil
}
