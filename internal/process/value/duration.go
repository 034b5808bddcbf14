package value

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A process has no calendar, so a day is always 24 hours.
const (
	durationDay  = 24 * time.Hour
	durationWeek = 7 * durationDay
)

var (
	shortUnits = map[string]time.Duration{
		"w": durationWeek, "d": durationDay, "h": time.Hour, "m": time.Minute, "s": time.Second,
		"ms": time.Millisecond, "us": time.Microsecond, "µs": time.Microsecond, "ns": time.Nanosecond,
	}
	isoDateUnits = map[string]time.Duration{"W": durationWeek, "D": durationDay, "Y": 0, "M": 0}
	isoTimeUnits = map[string]time.Duration{"H": time.Hour, "M": time.Minute, "S": time.Second}

	errDurationForm     = errors.New("write numbers with units, such as 90s, 1h30m, 2d or PT10M")
	errDurationCalendar = errors.New("years and months have no fixed length; use days or weeks")
	errDurationRange    = errors.New("the longest is about 292 years")
)

// ParseDuration reads a duration such as 90s, 1h30m, 1.5h, 2d or 1w, or one
// in ISO 8601 such as PT10M or P1DT2H. A day is 24 hours. Years, months and
// negative durations are refused.
func ParseDuration(s string) (time.Duration, error) {
	d, err := parseDuration(strings.TrimSpace(s))
	if err != nil {
		return 0, fmt.Errorf("%s is not a duration: %w", quoteShort(s), err)
	}
	return d, nil
}

// parseSignedDuration also reads a negative duration, such as the difference of two times.
func parseSignedDuration(s string) (time.Duration, error) {
	magnitude, negative := strings.CutPrefix(strings.TrimSpace(s), "-")
	d, err := parseDuration(magnitude)
	switch {
	case !negative:
		return d, err
	case err != nil && s == FormatDuration(math.MinInt64): // it has no positive twin
		return math.MinInt64, nil
	}
	return -d, err
}

func parseDuration(s string) (time.Duration, error) {
	switch {
	case s == "0":
		return 0, nil
	case s == "", s == "P", strings.HasSuffix(s, "T"):
		return 0, errDurationForm
	case s[0] == '-':
		return 0, errors.New("it cannot be negative")
	case s[0] != 'P':
		return addTerms(0, s, shortUnits)
	}
	// ISO 8601 allows a comma as the decimal sign.
	date, clock, _ := strings.Cut(strings.ReplaceAll(s[1:], ",", "."), "T")
	d, err := addTerms(0, date, isoDateUnits)
	if err != nil {
		return 0, err
	}
	return addTerms(d, clock, isoTimeUnits)
}

// addTerms adds each number and unit of s to sum. A unit of no length belongs
// to the calendar, and may only be counted zero times, as in P0Y0M1D.
func addTerms(sum time.Duration, s string, units map[string]time.Duration) (time.Duration, error) {
	const numeric = "0123456789."
	for s != "" {
		rest := strings.TrimLeft(s, numeric)
		number, name := s[:len(s)-len(rest)], rest
		if i := strings.IndexAny(rest, numeric); i >= 0 {
			name = rest[:i]
		}
		s = rest[len(name):]

		whole, fraction, _ := strings.Cut(number, ".")
		unit, known := units[name]
		switch {
		case whole+fraction == "" || strings.Contains(fraction, "."):
			return 0, errDurationForm
		case slices.Contains([]string{"y", "mo"}, name), known && unit == 0 && strings.Trim(number, "0.") != "":
			return 0, errDurationCalendar
		case !known:
			return 0, errDurationForm
		case unit == 0:
			continue
		}
		// Long multiplication from the last digit keeps the fraction exact.
		var part time.Duration
		for _, digit := range slices.Backward([]byte(fraction)) {
			part = (part + time.Duration(digit-'0')*unit) / 10
		}
		n, err := strconv.ParseInt("0"+whole, 10, 64)
		left := math.MaxInt64 - sum - part
		if err != nil || left < 0 || time.Duration(n) > left/unit {
			return 0, errDurationRange
		}
		sum += time.Duration(n)*unit + part
	}
	return sum, nil
}

// FormatDuration writes d briefly, such as 90s, 2h30m or 2d, in a form that
// [ParseDuration] reads back exactly unless d is negative.
func FormatDuration(d time.Duration) string {
	if d == 0 {
		return "0s"
	}
	sign, left := "", uint64(d)
	if d < 0 {
		sign, left = "-", -left
	}
	var terms []string
	var last string
	total := left
	for _, name := range []string{"d", "h", "m", "s", "ms", "us", "ns"} {
		if unit := uint64(shortUnits[name]); left >= unit {
			terms = append(terms, strconv.FormatUint(left/unit, 10)+name)
			left, last = left%unit, name
		}
	}
	// One term reads better than two while its number is small: 90s, but 2m30s.
	if n := total / uint64(shortUnits[last]); n < 100 {
		return sign + strconv.FormatUint(n, 10) + last
	}
	return sign + strings.Join(terms, "")
}
