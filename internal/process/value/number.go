package value

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// ErrInexact occurs when a number could be held only by making another number of it.
var ErrInexact = errors.New("has more digits than a number can hold")

const (
	// safeDigits is how many digits any float64 of normal size gives back as they were written.
	safeDigits = 15
	// roundingLimit is about where a float64 ceases to tell one hundredth from the next.
	// Below it, rounding is what everyone expects of a decimal such as 0.3333333333333333333.
	// From it on, rounding changes the cents of an amount or the last digits of an id.
	roundingLimit = 1e14
)

// ParseDecimal reads a number in decimal notation as a float64, and reports whether it
// has lost digits. The error is [ErrInexact] if the loss is more than rounding.
func ParseDecimal(text string) (f float64, rounded bool, err error) {
	if f, err = strconv.ParseFloat(text, 64); err != nil || !finite(f) {
		return 0, false, ErrInexact
	}
	digits := significantDigits(text)
	givenBack := func(precision int) bool {
		return digits == significantDigits(strconv.FormatFloat(f, 'e', precision, 64))
	}
	switch {
	case len(digits) <= safeDigits && f != 0, givenBack(-1):
		return f, false, nil
	case strings.ContainsAny(text, ".eE") && givenBack(len(digits)-1):
		// It is this very float64, printed at length, as C's %.17g makes 0.10000000000000001 of 0.1.
		return f, false, nil
	case math.Abs(f) < roundingLimit:
		return f, true, nil
	}
	return 0, false, ErrInexact
}

// significantDigits returns 1205 for -0.012050e7.
func significantDigits(number string) string {
	if exponent := strings.IndexAny(number, "eE"); exponent >= 0 {
		number = number[:exponent]
	}
	return strings.Trim(strings.Replace(number, ".", "", 1), "+-0")
}

// parseNumber reads a number of JSON. A whole one is exact to 64 bits.
func parseNumber(text string) (any, error) {
	if !strings.ContainsAny(text, ".eE") {
		if i, err := strconv.ParseInt(text, 10, 64); err == nil {
			return i, nil
		}
		if u, err := strconv.ParseUint(text, 10, 64); err == nil {
			return u, nil
		}
	}
	f, _, err := ParseDecimal(text)
	return f, err
}
