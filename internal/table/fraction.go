package table

import "strconv"

// Fraction returns a count out of another, as in 3/5. CSV has the first alone.
func Fraction(count, of int) Value {
	v := Int(count)
	v.text += "/" + strconv.Itoa(of)
	return v
}
