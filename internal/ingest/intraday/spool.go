package intraday

import (
	"fmt"
	"os"
	"sync"

	"github.com/volgrid/volgrid/internal/tabular"
)

// spoolMemory is how many bytes of packed ticks are held before a file takes the rest.
const spoolMemory = 16 << 20

// spool holds packed ticks from when they are read, in any order, until their
// day is measured. All writing comes before any reading.
type spool struct {
	mutex    sync.Mutex
	memory   []byte // its capacity is the limit
	file     *os.File
	fileSize int64
}

func newSpool(memory int) *spool { return &spool{memory: make([]byte, 0, memory)} }

// write returns the offset of content. Those in the file follow those in memory.
func (s *spool) write(content []byte) (offset int64, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if at := len(s.memory); at+len(content) <= cap(s.memory) {
		s.memory = append(s.memory, content...)
		return int64(at), nil
	}
	if s.file == nil {
		if s.file, err = tabular.TempFile(); err != nil {
			return 0, spoolError(err)
		}
	}
	if _, err := s.file.WriteAt(content, s.fileSize); err != nil {
		return 0, spoolError(err)
	}
	offset = int64(cap(s.memory)) + s.fileSize
	s.fileSize += int64(len(content))
	return offset, nil
}

// read returns the bytes of a block, in scratch if they come from the file.
func (s *spool) read(b block, scratch []byte) ([]byte, error) {
	inFile := b.offset - int64(cap(s.memory))
	if inFile < 0 {
		return s.memory[b.offset:][:b.size], nil
	}
	if _, err := s.file.ReadAt(scratch[:b.size], inFile); err != nil {
		return nil, spoolError(err)
	}
	return scratch[:b.size], nil
}

func (s *spool) close() {
	if s.file != nil {
		_ = s.file.Close() // its content is of no more use
	}
}

func spoolError(err error) error {
	return fmt.Errorf("keeping ticks in a temporary file (TMPDIR, or TMP on Windows, sets its folder): %w", err)
}
