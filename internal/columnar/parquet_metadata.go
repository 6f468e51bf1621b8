package columnar

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/apache/thrift/lib/go/thrift"
)

// The numbers in this file are those of the format's parquet.thrift.

// The physical types.
const (
	booleanType = iota
	int32Type
	int64Type
	int96Type
	floatType
	doubleType
	bytesType
	fixedBytesType
)

// The repetitions of a field that is not required.
const (
	optional = 1
	repeated = 2
)

// footer is what reading needs of a file's FileMetaData.
type footer struct {
	rows        int64
	schema      []schemaElement // a tree, depth first
	groups      []rowGroup
	arrowSchema string // an IPC message in base64, in which writers keep zones
}

type schemaElement struct {
	name                         string
	physical, length, repetition int64
	children                     int64

	meaning  meaning
	scale    int64 // of a decimal
	unit     int64 // nanoseconds, of a time or a timestamp
	isInUTC  bool
	isSigned bool
}

// meaning is the logical type of a column.
type meaning int

const (
	asStored meaning = iota
	asDecimal
	asDate
	asTimeOfDay
	asTimestamp
	asHalfFloat
	asOther
)

type rowGroup struct {
	rows   int64
	chunks []columnChunk // one for each leaf of the schema
}

type columnChunk struct {
	codec, values            int64
	size, unpackedSize       int64
	dataStart, dictionaryPos int64
}

func readFooter(f *io.SectionReader) (*footer, error) {
	const trailer, mostColumns, mostChunks = 4 + len(parquetMagic), 1 << 17, 1 << 21
	end := f.Size() - int64(trailer)
	last, err := readMetadata(f, end, int64(trailer))
	if err != nil || string(last[4:]) != parquetMagic {
		return nil, errors.New("its footer is missing")
	}
	size := int64(binary.LittleEndian.Uint32(last))
	content, err := readMetadata(f, end-size, size)
	if err != nil {
		return nil, err
	}
	var m footer
	var key, value string
	items := 0
	count := func(n, most int) {
		if n >= most {
			panic("its footer lists too many columns or row groups")
		}
	}
	_, err = readThrift(content, fields{
		2: eachItem(func(read func(fields)) {
			count(len(m.schema), mostColumns)
			m.schema = append(m.schema, readSchemaElement(read))
		}),
		3: &m.rows,
		4: eachItem(func(read func(fields)) {
			var g rowGroup
			read(fields{3: &g.rows, 1: eachItem(func(read func(fields)) {
				var c columnChunk
				read(fields{3: fields{4: &c.codec, 5: &c.values, 6: &c.unpackedSize, 7: &c.size,
					9: &c.dataStart, 11: &c.dictionaryPos}})
				count(items+len(g.chunks), mostChunks)
				g.chunks = append(g.chunks, c)
			})})
			items += len(g.chunks) + 1
			count(items, mostChunks)
			m.groups = append(m.groups, g)
		}),
		5: eachItem(func(read func(fields)) {
			if read(fields{1: &key, 2: &value}); key == "ARROW:schema" {
				m.arrowSchema = value
			}
		}),
	})
	return &m, err
}

// readSchemaElement takes a column's meaning from its logical type, or else from the older converted type.
func readSchemaElement(read func(fields)) schemaElement {
	e := schemaElement{isSigned: true, isInUTC: true}
	converted := int64(-1)
	means := func(m meaning, details fields) eachItem {
		return func(read func(fields)) {
			e.meaning = m
			read(details)
		}
	}
	lasts := func(nanoseconds int64) eachItem {
		return func(read func(fields)) {
			e.unit = nanoseconds
			read(nil)
		}
	}
	timing := fields{1: &e.isInUTC, 2: fields{1: lasts(1e6), 2: lasts(1e3), 3: lasts(1)}}
	other := means(asOther, nil)
	read(fields{1: &e.physical, 2: &e.length, 3: &e.repetition, 4: &e.name, 5: &e.children, 6: &converted, 7: &e.scale,
		10: fields{5: means(asDecimal, fields{1: &e.scale}), 6: means(asDate, nil), 7: means(asTimeOfDay, timing),
			8: means(asTimestamp, timing), 10: fields{2: &e.isSigned}, 15: means(asHalfFloat, nil),
			11: other, 13: other, 17: other, 18: other}}) // all null, BSON, geometry, geography
	if e.meaning != asStored {
		return e
	}
	switch converted {
	case 5:
		e.meaning = asDecimal
	case 6:
		e.meaning = asDate
	case 7, 8:
		e.meaning = asTimeOfDay
	case 9, 10:
		e.meaning = asTimestamp
	case 11, 12, 13, 14:
		e.isSigned = false
	}
	if e.unit = 1e6; converted == 8 || converted == 10 {
		e.unit = 1e3
	}
	return e
}

// The types of pages.
const (
	dataPageV1     = 0
	dictionaryPage = 2
	dataPageV2     = 3
)

type pageHeader struct {
	kind               int64
	size, unpackedSize int64
	checksum           int64 // noChecksum if there is none
	values, encoding   int64
	levelEncoding      int64 // version 1
	// Version 2 keeps the levels in front of what is compressed.
	definitionBytes, repetitionBytes int64
	isCompressed                     bool
}

const noChecksum = 1 << 40

func readPageHeader(content []byte) (h pageHeader, size int, err error) {
	h = pageHeader{checksum: noChecksum, isCompressed: true}
	size, err = readThrift(content, fields{1: &h.kind, 2: &h.unpackedSize, 3: &h.size, 4: &h.checksum,
		5: fields{1: &h.values, 2: &h.encoding, 3: &h.levelEncoding},
		7: fields{1: &h.values},
		8: fields{1: &h.values, 4: &h.encoding, 5: &h.definitionBytes, 6: &h.repetitionBytes, 7: &h.isCompressed}})
	return h, size, err
}

// fields says where the fields of a Thrift struct go, by their numbers: to an *int64, a *string or a *bool,
// or, for a struct or a list of them, to fields or an eachItem. Other fields are skipped.
type fields map[int16]any

// eachItem is called for each struct, and must call read once.
type eachItem func(read func(fields))

// readThrift reads a struct in the compact protocol, and returns its size. It allocates for no count that it reads.
func readThrift(content []byte, top fields) (int, error) {
	buffer := thrift.NewTMemoryBuffer()
	buffer.Buffer = bytes.NewBuffer(content)
	r := thriftReader{protocol: thrift.NewTCompactProtocolConf(buffer, nil)}
	r.readStruct(top)
	return len(content) - buffer.Len(), r.err
}

// thriftReader keeps its first error.
type thriftReader struct {
	protocol *thrift.TCompactProtocol
	err      error
}

func (r *thriftReader) readStruct(targets fields) {
	ctx := context.Background()
	_, _ = r.protocol.ReadStructBegin(ctx) // it reads nothing
	for r.err == nil {
		var kind thrift.TType
		var id int16
		if _, kind, id, r.err = r.protocol.ReadFieldBegin(ctx); r.err != nil || kind == thrift.STOP {
			break
		}
		r.readValue(ctx, kind, targets[id])
	}
	_ = r.protocol.ReadStructEnd(ctx) // nor does this
}

// readValue panics if a value has another type than its target.
func (r *thriftReader) readValue(ctx context.Context, kind thrift.TType, target any) {
	visit, visits := target.(eachItem)
	switch {
	case target == nil:
		r.err = r.protocol.Skip(ctx, kind)
	case kind == thrift.LIST && visits:
		var items int
		for _, items, r.err = r.protocol.ReadListBegin(ctx); items > 0 && r.err == nil; items-- {
			visit(r.readStruct)
		}
	case kind == thrift.STRUCT && visits:
		visit(r.readStruct)
	case kind == thrift.STRUCT:
		r.readStruct(target.(fields))
	case kind == thrift.STRING:
		*target.(*string), r.err = r.protocol.ReadString(ctx)
	case kind == thrift.BOOL:
		*target.(*bool), r.err = r.protocol.ReadBool(ctx)
	default: // integers of all widths are spelled alike
		*target.(*int64), r.err = r.protocol.ReadI64(ctx)
	}
}
