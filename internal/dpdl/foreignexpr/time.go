package foreignexpr

import (
	"regexp"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/process/value"
)

var (
	inWords   = regexp.MustCompile(`(?i)^(\d+(?:\.\d+)?) ?(w|d|h|m|s)(?:eeks?|ays?|ours?|in|inutes?|ec|econds?)?$`)
	timedelta = regexp.MustCompile(`^timedelta\((weeks|days|hours|minutes|seconds) ?= ?([\d.]+)\)$`)
	cycle     = regexp.MustCompile(`^R\d*/(P[^/]+)$`)
)

// Time returns a duration, or a date and time, as DPDL spells it, or "". Of a
// cycle it returns the first period.
func Time(text string) string {
	text = strings.Trim(text, `="' `)
	if m := inWords.FindStringSubmatch(text); m != nil {
		text = m[1] + strings.ToLower(m[2])
	} else if m := timedelta.FindStringSubmatch(text); m != nil {
		text = m[2] + m[1][:1]
	} else if m := cycle.FindStringSubmatch(text); m != nil {
		text = m[1]
	}
	if d, err := value.ParseDuration(text); err == nil {
		return value.FormatDuration(d)
	}
	if _, _, err := value.ParseMoment(text); err != nil {
		return ""
	}
	return text
}
