package form

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// This file reads numbers and dates as people type them. Text that has one meaning is taken, and text
// that may have two is refused.

var (
	// typedNumber captures a sign, a whole part, a decimal mark, a fraction and an exponent.
	typedNumber = regexp.MustCompile(`^([+-]?)(\d*)(?:([.,])(\d+))?([eE][+-]?\d+)?$`)
	// grouped matches a number whose comma may as well separate thousands.
	grouped = regexp.MustCompile(`^[+-]?[1-9]\d{0,2},\d{3}$`)

	errNoNumber = errors.New("it must be a number, such as 12 or 3.5, with nothing between its thousands")
)

// parseNumber takes what JSON does, and also +2, 02, .5 and a decimal comma.
func parseNumber(text string) (any, error) {
	text = strings.TrimSpace(text)
	parts := typedNumber.FindStringSubmatch(text)
	if parts == nil || parts[2]+parts[4] == "" {
		return nil, errNoNumber
	}
	if grouped.MatchString(text) {
		// A fourth decimal changes no value, and shows that the comma is a decimal one.
		return nil, fmt.Errorf("%s can be read in two ways: write %s for the whole number, or %s0 for the decimal", text, strings.Replace(text, ",", "", 1), text)
	}
	sign, whole, mark, fraction, exponent := parts[1], parts[2], parts[3], parts[4], parts[5]
	plain := strings.TrimPrefix(sign, "+") + cmp.Or(strings.TrimLeft(whole, "0"), "0")
	if mark != "" {
		plain += "." + fraction
	}
	number, err := value.DecodeJSON([]byte(plain+exponent), process.Limits{})
	if _, keptAsText := number.(string); err != nil || keptAsText {
		return nil, errors.New("it must be a number of at most 64 bits")
	}
	return number, nil
}

// parseDate refuses the years before 1000, since a browser's date field turns a typed 27 into 0027.
func parseDate(text string) (any, error) {
	text = strings.TrimSpace(text)
	date, err := time.Parse(time.DateOnly, text)
	switch {
	case err != nil:
		return nil, errors.New("it must be a date, such as 2027-03-01")
	case date.Year() < 1000:
		return nil, fmt.Errorf("%s is in the year %d: give all four digits of the year", text, date.Year())
	}
	return text, nil
}
