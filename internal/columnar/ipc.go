package columnar

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/apache/arrow/go/v17/arrow/ipc"
	flatbuffers "github.com/google/flatbuffers/go"
)

// Arrow allocates whatever counts the metadata gives, which ends the process
// if they are damaged, and takes a stream that is cut short for a whole one.
// So the metadata is checked first.

// The places of fields in the tables of Arrow's File.fbs, Message.fbs and Schema.fbs.
const (
	footerSchema, footerDictionaries, footerBatches = 1, 2, 3
	messageType, messageHeader, messageBodyLength   = 1, 2, 3
	schemaFields, schemaMetadata                    = 1, 2
	fieldName, fieldTypeID, fieldType               = 0, 2, 3
	fieldChildren, fieldMetadata                    = 5, 6
	timestampZone                                   = 1
	metadataKey, metadataValue                      = 0, 1
	dictionaryBatch                                 = 1
	batchBuffers, batchVariadicCounts               = 2, 4
)

// The types of messages.
const (
	schemaMessage = iota + 1
	dictionaryMessage
	batchMessage
)

const maxMetadata = 128 << 20

var errIPCMetadata = errors.New("its metadata makes no sense")

func scanIPCFile(f *io.SectionReader, memory *budget, visit func([]Column) error) error {
	var reader *ipc.FileReader
	err := checkIPCFile(f)
	if err == nil {
		reader, err = ipc.NewFileReader(f, ipc.WithAllocator(&boundedAllocator{memory}))
	}
	if err != nil {
		return openError(err)
	}
	return scanRecords(reader, reader.Schema(), visit)
}

func scanIPCStream(f *io.SectionReader, memory *budget, visit func([]Column) error) error {
	var reader *ipc.Reader
	var err error
	for at, size := int64(0), int64(1); size > 0 && err == nil; at += size {
		size, err = checkIPCMessage(f, at)
	}
	if err == nil {
		reader, err = ipc.NewReader(bufio.NewReader(f), ipc.WithAllocator(&boundedAllocator{memory}))
	}
	if err != nil {
		return openError(err)
	}
	return scanRecords(reader, reader.Schema(), visit)
}

// openError tells a type that is newer than Arrow v17 from damage, which only its message does.
func openError(err error) error {
	if strings.Contains(err.Error(), "could not convert field type") {
		return errors.New("a column has a type that cannot be read from Arrow files, " +
			"such as a decimal of 32 or 64 bits; " +
			"leave it out, or write the table as Parquet")
	}
	return fmt.Errorf("the Arrow file is damaged or cut short: %w", err)
}

func checkIPCFile(f *io.SectionReader) error {
	const trailer, blockSize = 4 + len("ARROW1"), 24
	end := f.Size() - int64(trailer)
	length, err := readMetadata(f, end, 4)
	if err != nil {
		return err
	}
	size := int64(binary.LittleEndian.Uint32(length))
	content, err := readMetadata(f, end-size, size)
	if err != nil {
		return err
	}
	footer := flatRoot(content)
	if !footer.child(footerSchema).isSoundSchema() {
		return errIPCMetadata
	}
	for _, blocks := range []int{footerDictionaries, footerBatches} {
		for block := range footer.items(blocks, blockSize) {
			if _, err := checkIPCMessage(f, footer.GetInt64(block)); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkIPCMessage returns the size of the message at an offset, or 0 at the mark that ends a stream.
func checkIPCMessage(f *io.SectionReader, at int64) (int64, error) {
	const continuation = 0xffffffff
	prefix, err := readMetadata(f, at, 8)
	if err != nil {
		return 0, err
	}
	start, size := at+4, int64(binary.LittleEndian.Uint32(prefix))
	if size == continuation {
		start, size = at+8, int64(binary.LittleEndian.Uint32(prefix[4:]))
	}
	if size == 0 {
		return 0, nil
	}
	content, err := readMetadata(f, start, size)
	if err != nil {
		return 0, err
	}
	message := flatRoot(content)
	header, body := message.child(messageHeader), message.GetInt64Slot(flatSlot(messageBodyLength), 0)
	sound := false
	switch message.GetByteSlot(flatSlot(messageType), 0) {
	case schemaMessage:
		sound = header.isSoundSchema()
	case dictionaryMessage:
		sound = header.child(dictionaryBatch).isSoundBatch()
	case batchMessage:
		sound = header.isSoundBatch()
	}
	if !sound || body < 0 || body > f.Size()-start-size {
		return 0, errIPCMetadata
	}
	return start - at + size + body, nil
}

func readMetadata(f *io.SectionReader, at, size int64) ([]byte, error) {
	if at < 0 || size < 0 || size > maxMetadata || size > f.Size()-at {
		return nil, io.ErrUnexpectedEOF
	}
	content := make([]byte, size)
	_, err := f.ReadAt(content, at)
	return content, err
}

// storedField is what a Parquet file's Arrow schema adds to its own.
type storedField struct {
	zone          string
	isDailyPeriod bool
}

// storedFields reads an Arrow schema in base64. Arrow itself would fail at a type that is newer than it is.
func storedFields(encoded string) (map[string]storedField, error) {
	const timestampType, pointerSize = 10, 4
	message, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(encoded, "="))
	if err != nil || encoded == "" {
		return nil, err
	}
	schema := flatRoot(bytes.TrimPrefix(message, []byte(ipcStreamMagic))[4:]).child(messageHeader)
	if !schema.isSoundSchema() {
		return nil, errIPCMetadata
	}
	stored := map[string]storedField{}
	for place := range schema.items(schemaFields, pointerSize) {
		field, metadata := schema.tableAt(place), map[string]string{}
		for place := range field.items(fieldMetadata, pointerSize) {
			metadata[field.tableAt(place).text(metadataKey)] = field.tableAt(place).text(metadataValue)
		}
		switch {
		case field.GetByteSlot(flatSlot(fieldTypeID), 0) == timestampType:
			stored[field.text(fieldName)] = storedField{zone: field.child(fieldType).text(timestampZone)}
		case isDailyPeriod(metadata):
			stored[field.text(fieldName)] = storedField{isDailyPeriod: true}
		}
	}
	return stored, nil
}

// flatTable is a FlatBuffers table. Reading past its buffer panics, which Scan reports as damage.
type flatTable struct{ *flatbuffers.Table }

func flatRoot(content []byte) flatTable {
	return flatTable{&flatbuffers.Table{Bytes: content, Pos: flatbuffers.GetUOffsetT(content)}}
}

func flatSlot(field int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*field) }

func (t flatTable) offset(field int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.Offset(flatSlot(field)))
}

func (t flatTable) tableAt(place flatbuffers.UOffsetT) flatTable {
	return flatTable{&flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(place)}}
}

func (t flatTable) child(field int) flatTable { return t.tableAt(t.Pos + t.offset(field)) }

func (t flatTable) text(field int) string {
	if t.offset(field) == 0 {
		return ""
	}
	return t.String(t.Pos + t.offset(field))
}

func (t flatTable) count(field int) int {
	if t.offset(field) == 0 {
		return 0
	}
	return t.VectorLen(t.offset(field))
}

// items yields the place of each item of a vector.
func (t flatTable) items(field, size int) iter.Seq[flatbuffers.UOffsetT] {
	return func(yield func(flatbuffers.UOffsetT) bool) {
		for i := range t.count(field) {
			if !yield(t.Vector(t.offset(field)) + flatbuffers.UOffsetT(i*size)) {
				return
			}
		}
	}
}

// isSoundSchema reports whether the buffer has room for all that the schema counts.
func (t flatTable) isSoundSchema() bool {
	const pointerSize, deepest = 4, 64
	room := len(t.Bytes) / pointerSize
	var fits func(parent flatTable, children, metadata, depth int) bool
	fits = func(parent flatTable, children, metadata, depth int) bool {
		if room -= parent.count(children) + parent.count(metadata); room < 0 || depth > deepest {
			return false
		}
		for place := range parent.items(children, pointerSize) {
			if !fits(parent.tableAt(place), fieldChildren, fieldMetadata, depth+1) {
				return false
			}
		}
		return true
	}
	return fits(t, schemaFields, schemaMetadata, 0)
}

func (t flatTable) isSoundBatch() bool {
	buffers := int64(min(t.count(batchBuffers), len(t.Bytes)))
	for place := range t.items(batchVariadicCounts, 8) {
		if count := t.GetInt64(place); count < 0 || count > buffers {
			return false
		}
	}
	return true
}
