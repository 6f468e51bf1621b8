package text

// IsDigit reports whether c is 0 to 9.
func IsDigit(c byte) bool { return c-'0' <= 9 }

// CountDigits returns how many digits s begins with.
func CountDigits(s string) int {
	n := 0
	for n < len(s) && IsDigit(s[n]) {
		n++
	}
	return n
}

// AllDigits reports whether s has nothing but digits, as the empty string does.
func AllDigits(s string) bool { return CountDigits(s) == len(s) }

// DigitsValue returns the number that digits spell. It checks neither them nor overflow.
func DigitsValue(digits string) (value int64) {
	for i := range len(digits) {
		value = 10*value + int64(digits[i]-'0')
	}
	return value
}
