package columnar

import (
	"math"
	"math/big"
	"math/bits"
	"slices"
	"strconv"
	"time"
)

func allNull(rows int) []bool { return slices.Repeat([]bool{true}, rows) }

// scaled multiplies ticks by their unit, and reports whether the product fits.
func scaled(ticks, unit int64) (int64, bool) {
	high, _ := bits.Mul64(uint64(max(ticks, -ticks)), uint64(2*unit))
	return ticks * unit, high == 0
}

func timeOfDay(nanoseconds int64) string {
	return time.Unix(0, nanoseconds).UTC().Format("15:04:05.999999999")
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
