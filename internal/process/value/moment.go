package value

import (
	"fmt"
	"time"
)

// ParseMoment reads the argument of a sleep: a duration, or else a date and a
// time of day, which is in UTC unless it names an offset.
func ParseMoment(text string) (time.Duration, time.Time, error) {
	if d, err := ParseDuration(text); err == nil {
		return d, time.Time{}, nil
	}
	for _, day := range []string{"2006-01-02T", "2006-01-02 "} {
		for _, clock := range []string{"15:04:05Z07:00", "15:04Z07:00", "15:04:05", "15:04"} {
			if at, err := time.ParseInLocation(day+clock, text, time.UTC); err == nil {
				return 0, at, nil
			}
		}
	}
	return 0, time.Time{}, fmt.Errorf("%q is neither a duration (90s, 2d, PT10M) nor a date and time (2027-03-01T08:00:00Z)", text)
}
