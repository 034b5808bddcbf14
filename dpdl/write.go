package dpdl

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/value"
	"github.com/sojourn-engine/sojourn/process"
)

// A Format is a way to write a definition.
type Format string

// YAML and XML are read back by [Parse] without loss. The others are diagrams.
const (
	YAML    Format = "yaml"
	XML     Format = "xml"
	Mermaid Format = "mermaid"
	Dot     Format = "dot"
)

// Write spells a definition in a format. The same definition always gives the
// same bytes. XML links steps by id, so it refuses ids that are missing or
// repeated within a list.
func Write(def *process.Definition, f Format) ([]byte, error) {
	switch f {
	case YAML:
		return writeYAML(def)
	case XML:
		return WriteState(def, State{})
	case Mermaid:
		return draw(def).mermaid(), nil
	case Dot:
		return draw(def).dot(), nil
	default:
		return nil, fmt.Errorf("unknown format %q; the formats are yaml, xml, mermaid and dot", string(f))
	}
}

// State is how far one run of a definition has come, for [WriteState]. Both maps
// are keyed by the ids in the outermost process.
type State struct {
	Activities   map[string]ActivityState
	Transactions map[string]TransactionState
}

// ActivityState is the state of one step.
type ActivityState struct {
	State    string // such as "executing", "executed" or "inError"
	Instance string // the service instance that was used
}

// TransactionState is the state of a transaction that has been entered.
type TransactionState struct {
	Began time.Time
	// StartSet holds the variables as each entry step first saw them.
	StartSet map[string]map[string]any
}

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
		return appendJSONString(out, v), nil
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
			out = append(appendJSONString(appendComma(out, i), keys[i]), ": "...)
			out, err = appendJSON(out, v[keys[i]])
		}
		return append(out, '}'), err
	default:
		return out, fmt.Errorf("cannot write a value of Go type %T; see process.Normalize", v)
	}
}

func appendComma(out []byte, index int) []byte {
	if index == 0 {
		return out
	}
	return append(out, ", "...)
}

func appendJSONString(out []byte, s string) []byte {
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

func textIf(present bool, text string) string {
	if present {
		return text
	}
	return ""
}

func countText(n int) string {
	return textIf(n != 0, strconv.Itoa(n))
}

func optionalText[T int | bool](value *T) string {
	if value == nil {
		return ""
	}
	return fmt.Sprint(*value)
}

func shortDuration(d time.Duration) string {
	return textIf(d != 0, value.FormatDuration(d))
}

func isoDuration(d time.Duration) string {
	hours, minutes, seconds := d/time.Hour, d%time.Hour/time.Minute, d%time.Minute
	fraction := strings.TrimRight(fmt.Sprintf(".%09d", seconds%time.Second), ".0")
	return textIf(d != 0, "PT"+
		textIf(hours != 0, fmt.Sprintf("%dH", hours))+
		textIf(minutes != 0, fmt.Sprintf("%dM", minutes))+
		textIf(seconds != 0, fmt.Sprintf("%d%sS", seconds/time.Second, fraction)))
}
