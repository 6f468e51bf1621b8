package columnar

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/arrio"
)

// boundedAllocator turns the absurd sizes of a damaged file into a panic,
// which can be recovered, where running out of memory cannot.
type boundedAllocator struct{ *budget }

func (a *boundedAllocator) Allocate(size int) []byte {
	if !a.take(int64(size)) {
		panic(limitError{})
	}
	return make([]byte, size)
}

func (a *boundedAllocator) Reallocate(size int, b []byte) []byte {
	a.Free(b)
	grown := a.Allocate(size)
	copy(grown, b)
	return grown
}

func (a *boundedAllocator) Free(b []byte) { a.held -= int64(len(b)) }

func scanRecords(reader arrio.Reader, schema *arrow.Schema, visit func([]Column) error) error {
	for visited := false; ; {
		record, err := reader.Read()
		switch {
		case err == io.EOF && !visited:
			return visit(emptyColumns(schema.Fields()))
		case err == io.EOF:
			return nil
		case err != nil:
			return fmt.Errorf("the Arrow data is damaged or cut short: %w", err)
		}
		rows, step := int(record.NumRows()), batchRows(schema.NumFields())
		for i, column := range record.Columns() {
			if column.Len() != rows || rows < 0 || rows > math.MaxInt32 {
				return fmt.Errorf("the file is damaged: column %q has %d of %d rows", record.ColumnName(i),
					column.Len(), rows)
			}
		}
		for from := 0; from < rows && record.NumCols() > 0; from += step {
			batch, to := emptyColumns(schema.Fields()), min(from+step, rows)
			for i := range batch {
				if batch[i].Kind == Null {
					batch[i].Nulls = allNull(to - from)
					continue
				}
				some := array.NewSlice(record.Column(i), int64(from), int64(to))
				copyArray(&batch[i], some)
				some.Release()
			}
			if err := visit(batch); err != nil {
				return err
			}
			visited = true
		}
	}
}

// kindOfArrow returns the Kind that holds a type, or Null if none does.
func kindOfArrow(t arrow.DataType) Kind {
	switch id := t.ID(); {
	case id == arrow.DICTIONARY:
		return kindOfArrow(t.(*arrow.DictionaryType).ValueType)
	case arrow.IsFloating(id), id == arrow.FLOAT16, arrow.IsDecimal(id):
		return Float
	case arrow.IsInteger(id):
		return Int
	case id == arrow.BOOL:
		return Bool
	case arrow.IsBaseBinary(id), id == arrow.STRING_VIEW, id == arrow.TIME32, id == arrow.TIME64:
		return Text
	case id == arrow.DATE32, id == arrow.DATE64:
		return Day
	case id == arrow.TIMESTAMP:
		return Timestamp
	default:
		return Null
	}
}

func emptyColumns(fields []arrow.Field) []Column {
	columns := make([]Column, len(fields))
	for i, field := range fields {
		columns[i] = Column{Name: field.Name, Kind: kindOfArrow(field.Type)}
		valueType := field.Type
		if dictionary, ok := valueType.(*arrow.DictionaryType); ok {
			valueType = dictionary.ValueType
		}
		if stamp, ok := valueType.(*arrow.TimestampType); ok {
			columns[i].Zone = stamp.TimeZone
		}
		if columns[i].Kind == Int && isDailyPeriod(field.Metadata.ToMap()) {
			columns[i].Kind = Day
		}
	}
	return columns
}

// isDailyPeriod recognizes pandas' period[D], which counts days from 1970.
func isDailyPeriod(metadata map[string]string) bool {
	return metadata["ARROW:extension:name"] == "pandas.period" &&
		strings.Contains(metadata["ARROW:extension:metadata"], `"D"`)
}

// copyArray copies an array to an empty column of the matching Kind.
func copyArray(c *Column, a arrow.Array) {
	values, index := a, func(i int) int { return i }
	if dictionary, ok := a.(*array.Dictionary); ok {
		values, index = dictionary.Dictionary(), dictionary.GetValueIndex
	}
	isNull := func(i int) bool { return a.IsNull(i) || values != a && values.IsNull(index(i)) }
	setNull := func(i int) {
		if c.Nulls == nil {
			c.Nulls = make([]bool, a.Len())
		}
		c.Nulls[i] = true
	}
	switch c.Kind {
	case Float:
		c.Floats = make([]float64, a.Len())
		value := floatGetter(values)
		for i := range c.Floats {
			c.Floats[i] = math.NaN()
			if !isNull(i) {
				c.Floats[i] = value(index(i))
			}
		}
	case Text:
		c.Texts = make([]string, a.Len())
		value, last := textGetter(values), ""
		for i := range c.Texts {
			if isNull(i) {
				setNull(i)
				continue
			}
			// Arrow's strings point into buffers that it reuses.
			if text := value(index(i)); text != last {
				last = strings.Clone(text)
			}
			c.Texts[i] = last
		}
	default:
		c.Ints = make([]int64, a.Len())
		value := intGetter(values)
		for i := range c.Ints {
			ok := !isNull(i)
			if ok {
				c.Ints[i], ok = value(index(i))
			}
			if !ok {
				c.Ints[i] = 0
				setNull(i)
			}
		}
	}
}

func floatGetter(a arrow.Array) func(int) float64 {
	switch a := a.(type) {
	case *array.Float32:
		return func(i int) float64 { return float64(a.Value(i)) }
	case *array.Float16:
		return func(i int) float64 { return halfToFloat(a.Value(i).Uint16()) }
	case *array.Decimal128:
		scale := a.DataType().(arrow.DecimalType).GetScale()
		return func(i int) float64 { return decimalToFloat(a.Value(i).BigInt(), scale) }
	case *array.Decimal256:
		scale := a.DataType().(arrow.DecimalType).GetScale()
		return func(i int) float64 { return decimalToFloat(a.Value(i).BigInt(), scale) }
	default:
		return a.(*array.Float64).Value
	}
}

func textGetter(a arrow.Array) func(int) string {
	switch a := a.(type) {
	case *array.Time32:
		unit := a.DataType().(*arrow.Time32Type).Unit
		return func(i int) string { return timeOfDay(int64(a.Value(i)) * int64(unit.Multiplier())) }
	case *array.Time64:
		unit := a.DataType().(*arrow.Time64Type).Unit
		return func(i int) string { return timeOfDay(int64(a.Value(i)) * int64(unit.Multiplier())) }
	case interface{ ValueString(int) string }: // binary
		return a.ValueString
	default:
		return a.(interface{ Value(int) string }).Value
	}
}

// intGetter returns a function that also reports whether the value fits an
// int64. One that does not, such as a stamp in the year 9999, counts as null.
func intGetter(a arrow.Array) func(int) (int64, bool) {
	switch a := a.(type) {
	case *array.Int8:
		return widened(a.Value)
	case *array.Int16:
		return widened(a.Value)
	case *array.Int32:
		return widened(a.Value)
	case *array.Uint8:
		return widened(a.Value)
	case *array.Uint16:
		return widened(a.Value)
	case *array.Uint32:
		return widened(a.Value)
	case *array.Date32:
		return widened(a.Value)
	case *array.Uint64:
		return func(i int) (int64, bool) { return int64(a.Value(i)), a.Value(i) <= math.MaxInt64 }
	case *array.Boolean:
		return func(i int) (int64, bool) {
			if a.Value(i) {
				return 1, true
			}
			return 0, true
		}
	case *array.Date64:
		return func(i int) (int64, bool) { return int64(math.Floor(float64(a.Value(i)) / 86_400_000)), true }
	case *array.Timestamp:
		unit := int64(a.DataType().(*arrow.TimestampType).Unit.Multiplier())
		return func(i int) (int64, bool) { return scaled(int64(a.Value(i)), unit) }
	default:
		return widened(a.(*array.Int64).Value)
	}
}

type narrowInteger interface {
	~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32
}

func widened[T narrowInteger](value func(int) T) func(int) (int64, bool) {
	return func(i int) (int64, bool) { return int64(value(i)), true }
}
