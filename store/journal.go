package store

import (
	"bufio"
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/volgrid/volgrid/internal/wholefile"
)

// A checkpoint is the work since the last one. Finished cells are already in the
// drafts of their parts, so it only says where: no row is encoded twice.
type checkpoint struct {
	Groups   []savedGroup      `json:"groups,omitempty"`
	Blocks   []*block          `json:"blocks,omitempty"`   // of unfinished cells
	Failures map[string]string `json:"failures,omitempty"` // messages by cell
}

type savedGroup struct {
	Table originTable `json:"table"`
	Draft string      `json:"draft"`
	Group rowGroup    `json:"group"`
}

// block is a run of one cell's origins.
type block struct {
	Cell    string    `json:"cell"`
	Number  int       `json:"number"`
	Kernel  string    `json:"kernel"`
	Seconds float64   `json:"seconds"`
	Rows    blockRows `json:"rows"`

	saved bool // in the current journal
}

// blockRows go through gob, as JSON has no NaN.
type blockRows Rows

func (r *blockRows) MarshalJSON() ([]byte, error) {
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(r); err != nil {
		return nil, err
	}
	return json.Marshal(encoded.Bytes())
}

func (r *blockRows) UnmarshalJSON(text []byte) error {
	var encoded []byte
	if err := json.Unmarshal(text, &encoded); err != nil {
		return err
	}
	return gob.NewDecoder(bytes.NewReader(encoded)).Decode(r)
}

// journal is a file of checkpoints, each a line: its checksum, a space and JSON.
type journal struct {
	path string
	file wholefile.File // nil until there is a checkpoint
	size int64
}

func (j *journal) append(c checkpoint) error {
	if len(c.Groups)+len(c.Blocks)+len(c.Failures) == 0 {
		return nil
	}
	if j.file == nil {
		file, err := disk.Create(j.path)
		if err != nil {
			return wholefile.Error(j.path, err)
		}
		j.file = file
	}
	// A pool keeps the cells of all its pairs open, and one line for them would take several times their memory.
	const blocksPerLine = 256
	for blocks := c.Blocks; ; c = (checkpoint{}) {
		c.Blocks = blocks[:min(len(blocks), blocksPerLine)]
		if err := j.writeLine(c); err != nil {
			return wholefile.Error(j.path, err)
		}
		if blocks = blocks[len(c.Blocks):]; len(blocks) == 0 {
			break
		}
	}
	if err := j.file.Sync(); err != nil {
		return wholefile.Error(j.path, err)
	}
	return nil
}

func (j *journal) writeLine(c checkpoint) error {
	text, err := json.Marshal(c)
	if err != nil {
		return err
	}
	n, err := j.file.Write(fmt.Appendf(nil, "%08x %s\n", checksum(0, text), text))
	j.size += int64(n)
	return err
}

// close loses nothing, since every checkpoint was synced.
func (j *journal) close() {
	if j.file != nil {
		_ = j.file.Close()
		j.file = nil
	}
}

// readJournal visits the checkpoints that are whole.
func readJournal(path string, visit func(checkpoint)) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer closeRead(f)
	for lines := bufio.NewReader(f); ; {
		line, err := lines.ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		prefix, text, _ := bytes.Cut(line[:len(line)-1], []byte(" "))
		var c checkpoint
		sum, err := strconv.ParseUint(string(prefix), 16, 32)
		if err == nil && uint32(sum) == checksum(0, text) && json.Unmarshal(text, &c) == nil {
			visit(c)
		}
	}
}
