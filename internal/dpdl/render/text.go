package render

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// Version is the only value of "dpdl" so far.
const Version = "1"

// appendJSON writes a value so that it reads back with the same types:
// encoding/json would write the decimal 1.0 as the whole number 1.
func appendJSON(out []byte, value any) ([]byte, error) {
	var err error
	switch v := value.(type) {
	case nil:
		return append(out, "null"...), nil
	case bool, int64, uint64:
		return fmt.Append(out, v), nil
	case float64:
		text, err := json.Marshal(v)
		if !bytes.ContainsAny(text, ".e") {
			text = append(text, ".0"...)
		}
		return append(out, text...), err
	case string:
		return AppendJSONString(out, v), nil
	case []any:
		out = append(out, '[')
		for i := 0; i < len(v) && err == nil; i++ {
			out, err = appendJSON(appendComma(out, i), v[i])
		}
		return append(out, ']'), err
	case map[string]any:
		out = append(out, '{')
		keys := sortedKeys(v)
		for i := 0; i < len(keys) && err == nil; i++ {
			out = append(AppendJSONString(appendComma(out, i), keys[i]), ": "...)
			out, err = appendJSON(out, v[keys[i]])
		}
		return append(out, '}'), err
	default:
		return out, fmt.Errorf("cannot write a value of Go type %T; use nil, bool, int64, float64, string, []any or map[string]any", v)
	}
}

func appendComma(out []byte, index int) []byte {
	if index == 0 {
		return out
	}
	return append(out, ", "...)
}

// AppendJSONString writes text in quotes, and leaves <, > and & as they are.
func AppendJSONString(out []byte, s string) []byte {
	buffer := bytes.NewBuffer(out)
	encoder := json.NewEncoder(buffer)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(s) // a string into memory cannot fail
	return bytes.TrimSuffix(buffer.Bytes(), []byte("\n"))
}

func sortedKeys[V any](m map[string]V) []string {
	return slices.Sorted(maps.Keys(m))
}

// The writers leave out what is "". These turn other zero values into that.

// TextIf returns text, or "".
func TextIf(present bool, text string) string {
	if present {
		return text
	}
	return ""
}

func countText(n int) string {
	return TextIf(n != 0, strconv.Itoa(n))
}

func optionalText[T int | bool](value *T) string {
	if value == nil {
		return ""
	}
	return fmt.Sprint(*value)
}

func shortDuration(d time.Duration) string {
	return TextIf(d != 0, value.FormatDuration(d))
}

func isoDuration(d time.Duration) string {
	hours, minutes, seconds := d/time.Hour, d%time.Hour/time.Minute, d%time.Minute
	fraction := strings.TrimRight(fmt.Sprintf(".%09d", seconds%time.Second), ".0")
	return TextIf(d != 0, "PT"+
		TextIf(hours != 0, fmt.Sprintf("%dH", hours))+
		TextIf(minutes != 0, fmt.Sprintf("%dM", minutes))+
		TextIf(seconds != 0, fmt.Sprintf("%d%sS", seconds/time.Second, fraction)))
}

// Convert returns what f makes of each item.
func Convert[From, To any](items []From, f func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = f(item)
	}
	return converted
}
