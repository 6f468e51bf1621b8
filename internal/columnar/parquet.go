package columnar

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"unsafe"

	"github.com/volgrid/volgrid/internal/lists"
)

// parquetFile is a Parquet file that is being read.
type parquetFile struct {
	*io.SectionReader
	*footer
	memory *budget // for the pages and dictionaries of all columns
	packed []byte  // the page that is being unpacked
	text   int64   // bytes of text that were unpacked for this batch
}

// resize gives a buffer a length, if the limit for all of a file's buffers allows. It drops the content.
func resize[T byte | int64 | string](f *parquetFile, buffer *[]T, length int64) error {
	if more := length - int64(cap(*buffer)); more > 0 {
		var item T
		if !f.memory.take(min(more, maxBuffers+1) * int64(unsafe.Sizeof(item))) {
			return limitError{}
		}
		*buffer = make([]T, length)
	}
	*buffer = (*buffer)[:length]
	return nil
}

// parquetColumn is an empty column, and the function that puts the next rows in a copy of it.
type parquetColumn struct {
	Column
	read func(c *Column, rows int) error
}

func scanParquet(source *io.SectionReader, memory *budget, visit func([]Column) error) error {
	described, err := readFooter(source)
	if err != nil {
		return fmt.Errorf("the Parquet file is damaged or cut short: %w", err)
	}
	f := &parquetFile{SectionReader: source, footer: described, memory: memory}
	columns, err := f.openColumns()
	if err != nil {
		return err
	}
	for done := int64(0); ; {
		rows := int(min(f.rows-done, int64(batchRows(len(columns)))))
		batch := make([]Column, len(columns))
		f.text = 0
		for i, column := range columns {
			batch[i] = column.Column
			if err := column.read(&batch[i], rows); errors.Is(err, (limitError{})) {
				return err
			} else if err != nil {
				return fmt.Errorf("the file is damaged: column %q, after row %d of %d: %w", column.Name, done, f.rows,
					err)
			}
		}
		if err := visit(batch); err != nil {
			return err
		}
		if done += int64(rows); done == f.rows || len(batch) == 0 {
			return nil
		}
	}
}

// openColumns returns a column for each child of the schema's root.
func (f *parquetFile) openColumns() ([]parquetColumn, error) {
	total := int64(0)
	for _, group := range f.groups {
		total += max(group.rows, 0)
	}
	if total != f.rows || total < 0 {
		return nil, fmt.Errorf("the file is damaged: its footer counts %d rows, its row groups %d", f.rows, total)
	}
	stored, err := storedFields(f.arrowSchema)
	if err != nil {
		return nil, fmt.Errorf("the Parquet file's Arrow schema is damaged: %w", err)
	}
	var columns []parquetColumn
	elements, leaves := f.schema[1:], 0
	for range f.schema[0].children {
		e := elements[0]
		column := f.openColumn(e, leaves)
		if column.Kind != Null {
			if err := f.checkChunks(leaves); err != nil {
				return nil, fmt.Errorf("column %q %w", e.name, err)
			}
		}
		switch field, known := stored[e.name]; {
		case column.Kind == Timestamp && known:
			column.Zone = field.zone
		case column.Kind == Int && field.isDailyPeriod:
			column.Kind = Day
		}
		columns = append(columns, column)
		for unread := int64(1); unread > 0; elements = elements[1:] {
			if unread += elements[0].children - 1; elements[0].children == 0 {
				leaves++
			}
		}
	}
	if len(elements) > 0 {
		return nil, errors.New("the file is damaged: its schema has fields that belong nowhere")
	}
	return columns, nil
}

// checkChunks holds a column's counts against the rows and the file's size, before anything is read.
func (f *parquetFile) checkChunks(leaf int) error {
	for _, group := range f.groups {
		switch c := group.chunks[leaf]; {
		case c.values != group.rows || c.values < 0:
			return fmt.Errorf("is damaged: it counts %d values in %d rows", c.values, group.rows)
		case c.size < 0 || c.size > f.Size():
			return errors.New("is damaged: it is larger than the file")
		case c.codec == lzoCodec || c.codec < 0 || c.codec > lz4Codec:
			return errors.New("is compressed in a way that is not supported; write it again with Snappy or Zstandard")
		}
	}
	return nil
}

func (f *parquetFile) openColumn(e schemaElement, leaf int) parquetColumn {
	column := parquetColumn{Column: Column{Name: e.name, Kind: e.kind()}}
	if column.Kind == Timestamp && e.isInUTC {
		column.Zone = "UTC"
	}
	width := map[int64]int{int32Type: 4, floatType: 4, int64Type: 8, doubleType: 8, int96Type: 12,
		fixedBytesType: int(e.length)}[e.physical]
	switch {
	case column.Kind == Null:
		column.read = func(c *Column, rows int) error {
			c.Nulls = allNull(rows)
			return nil
		}
	case e.physical == int96Type || e.physical >= bytesType:
		column.read = converting(e.convertBytes,
			&pageReader[string]{file: f, leaf: leaf, isOptional: e.repetition == optional, width: width,
				newDecoder: textDecoder})
	default:
		column.read = converting(e.convertNumbers,
			&pageReader[int64]{file: f, leaf: leaf, isOptional: e.repetition == optional, width: width,
				newDecoder: numberDecoder})
	}
	return column
}

func converting[T int64 | string](convert func(*Column, []T), pages *pageReader[T]) func(*Column, int) error {
	return func(c *Column, rows int) (err error) {
		values := make([]T, rows)
		if c.Nulls, err = pages.read(values); err != nil {
			return err
		}
		convert(c, values)
		for row, isNull := range c.Nulls {
			switch {
			case isNull && c.Kind == Float:
				c.Floats[row] = math.NaN()
			case isNull && c.Kind == Text:
				c.Texts[row] = ""
			}
		}
		if c.Kind == Float {
			c.Nulls = nil
		}
		return nil
	}
}

func (e *schemaElement) kind() Kind {
	isInteger := e.physical == int32Type || e.physical == int64Type
	switch {
	case e.children != 0, e.repetition == repeated, e.meaning == asOther:
		return Null
	case e.physical == floatType, e.physical == doubleType, e.meaning == asDecimal, e.meaning == asHalfFloat:
		return Float
	case e.physical == booleanType:
		return Bool
	case e.physical == int96Type, isInteger && e.meaning == asTimestamp:
		return Timestamp
	case isInteger && e.meaning == asDate:
		return Day
	case e.physical == bytesType, isInteger && e.meaning == asTimeOfDay:
		return Text
	case isInteger:
		return Int
	}
	return Null
}

func (e *schemaElement) convertNumbers(c *Column, values []int64) {
	if e.physical == int32Type {
		for i, value := range values {
			if values[i] = int64(uint32(value)); e.isSigned {
				values[i] = int64(int32(value))
			}
		}
	}
	switch {
	case e.physical == doubleType:
		c.Floats = lists.Map(values, func(bits int64) float64 { return math.Float64frombits(uint64(bits)) })
	case e.physical == floatType:
		c.Floats = lists.Map(values, func(bits int64) float64 { return float64(math.Float32frombits(uint32(bits))) })
	case c.Kind == Float:
		var digits big.Int
		c.Floats = lists.Map(values,
			func(value int64) float64 { return decimalToFloat(digits.SetInt64(value), int32(e.scale)) })
	case c.Kind == Text:
		c.Texts = lists.Map(values, func(value int64) string { return timeOfDay(value * e.unit) })
	case c.Kind == Timestamp:
		setInts(c, values, func(ticks int64) (int64, bool) { return scaled(ticks, e.unit) })
	default:
		setInts(c, values, func(value int64) (int64, bool) { return value, e.isSigned || value >= 0 })
	}
}

func (e *schemaElement) convertBytes(c *Column, values []string) {
	switch {
	case c.Kind == Text:
		c.Texts = values
	case c.Kind == Timestamp: // nanoseconds of the day, then a Julian day
		setInts(c, values, func(value string) (int64, bool) {
			const julian1970, nanosPerDay = 2440588, 86400e9
			stamp := []byte(cmp.Or(value, string(make([]byte, 12))))
			midnight, ok := scaled(int64(binary.LittleEndian.Uint32(stamp[8:]))-julian1970, nanosPerDay)
			return midnight + int64(binary.LittleEndian.Uint64(stamp)), ok
		})
	case e.meaning == asHalfFloat:
		c.Floats = lists.Map(values, func(value string) float64 {
			return halfToFloat(binary.LittleEndian.Uint16([]byte(cmp.Or(value, "\x00\x00"))))
		})
	default: // decimals, in two's complement with the highest byte first
		var digits, wrap big.Int
		c.Floats = lists.Map(values, func(value string) float64 {
			if digits.SetBytes([]byte(value[:min(len(value), 64)])); value != "" && value[0] >= 0x80 {
				digits.Sub(&digits, wrap.Lsh(big.NewInt(1), uint(8*min(len(value), 64))))
			}
			return decimalToFloat(&digits, int32(e.scale))
		})
	}
}

// setInts converts values. One that does not fit an int64, such as a stamp in the year 9999, counts as null.
func setInts[T any](c *Column, values []T, convert func(T) (int64, bool)) {
	c.Ints = make([]int64, len(values))
	for row, value := range values {
		if converted, ok := convert(value); ok {
			c.Ints[row] = converted
			continue
		}
		if c.Nulls == nil {
			c.Nulls = make([]bool, len(values))
		}
		c.Nulls[row] = true
	}
}
