package columnar

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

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
		if columns[i].Kind == Int && isDailyPeriod(field.Metadata) {
			columns[i].Kind = Day
		}
	}
	return columns
}

// isDailyPeriod recognizes pandas' period[D], which counts days as Date does.
func isDailyPeriod(metadata arrow.Metadata) bool {
	name, _ := metadata.GetValue("ARROW:extension:name")
	frequency, _ := metadata.GetValue("ARROW:extension:metadata")
	return name == "pandas.period" && strings.Contains(frequency, `"D"`)
}

func allNull(rows int) []bool { return slices.Repeat([]bool{true}, rows) }

// appendArray copies an array to the end of a column of the matching Kind.
func appendArray(c *Column, a arrow.Array) {
	values, index := a, func(i int) int { return i }
	if dictionary, ok := a.(*array.Dictionary); ok {
		values, index = dictionary.Dictionary(), dictionary.GetValueIndex
	}
	isNull := func(i int) bool { return a.IsNull(i) || values != a && values.IsNull(index(i)) }
	more := Column{Name: c.Name, Kind: c.Kind, Zone: c.Zone}
	setNull := func(i int) {
		if more.Nulls == nil {
			more.Nulls = make([]bool, a.Len())
		}
		more.Nulls[i] = true
	}
	switch c.Kind {
	case Float:
		more.Floats = make([]float64, a.Len())
		value := floatGetter(values)
		for i := range more.Floats {
			more.Floats[i] = math.NaN()
			if !isNull(i) {
				more.Floats[i] = value(index(i))
			}
		}
	case Text:
		more.Texts = make([]string, a.Len())
		value, last := textGetter(values), ""
		for i := range more.Texts {
			if isNull(i) {
				setNull(i)
				continue
			}
			// Arrow's strings point into buffers that it reuses.
			if text := value(index(i)); text != last {
				last = strings.Clone(text)
			}
			more.Texts[i] = last
		}
	default:
		more.Ints = make([]int64, a.Len())
		value := intGetter(values)
		for i := range more.Ints {
			ok := !isNull(i)
			if ok {
				more.Ints[i], ok = value(index(i))
			}
			if !ok {
				more.Ints[i] = 0
				setNull(i)
			}
		}
	}
	Append(c, &more)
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

// halfToFloat decodes IEEE binary16. Arrow's own conversion is wrong for
// subnormal numbers, and most daily variances are that small.
func halfToFloat(bits uint16) float64 {
	exponent, fraction := int(bits>>10&0x1f), float64(bits&0x3ff)
	value := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		value = math.Ldexp(fraction, -24)
	case exponent == 0x1f && fraction == 0:
		value = math.Inf(1)
	case exponent == 0x1f:
		return math.NaN()
	}
	if bits>>15 == 1 {
		return -value
	}
	return value
}

// decimalToFloat rounds once, so that a decimal equals the same digits in a CSV.
func decimalToFloat(digits *big.Int, scale int32) float64 {
	const exactDigits, exactPowers = 53, 22
	if digits.BitLen() <= exactDigits && scale >= 0 && scale <= exactPowers {
		return float64(digits.Int64()) / math.Pow10(int(scale))
	}
	value, _ := strconv.ParseFloat(digits.String()+"e"+strconv.Itoa(-int(scale)), 64) // too large is infinite
	return value
}

func textGetter(a arrow.Array) func(int) string {
	const clock = "15:04:05.999999999"
	switch a := a.(type) {
	case *array.Time32:
		unit := a.DataType().(*arrow.Time32Type).Unit
		return func(i int) string { return a.Value(i).ToTime(unit).Format(clock) }
	case *array.Time64:
		unit := a.DataType().(*arrow.Time64Type).Unit
		return func(i int) string { return a.Value(i).ToTime(unit).Format(clock) }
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
		return func(i int) (int64, bool) {
			ticks := int64(a.Value(i))
			return ticks * unit, ticks <= math.MaxInt64/unit && ticks > math.MinInt64/unit
		}
	default:
		return widened(a.(*array.Int64).Value)
	}
}

func widened[T ~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32](value func(int) T) func(int) (int64, bool) {
	return func(i int) (int64, bool) { return int64(value(i)), true }
}
