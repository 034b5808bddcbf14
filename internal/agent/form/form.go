package form

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/text/typo"
	"github.com/sojourn-engine/sojourn/process"
)

// Check returns the answers to a question as values of their fields' types. Every field needs one.
func Check(fields []agent.Field, values map[string]any, limits process.Limits) (map[string]any, error) {
	var names []string
	for _, f := range fields {
		names = append(names, f.Name)
	}
	byName := map[string]any{}
	for _, typed := range slices.Sorted(maps.Keys(values)) {
		name := value.Name(typed)
		if !slices.Contains(names, name) {
			return nil, reject.As(reject.ErrInvalid, "the task has no field %q%s", name, typo.Hint(name, names))
		}
		if _, repeated := byName[name]; repeated {
			return nil, reject.As(reject.ErrInvalid, "the field %q is answered twice, with its accents typed in two ways", name)
		}
		byName[name] = values[typed]
	}
	answers := map[string]any{}
	for _, f := range fields {
		given, answered := byName[f.Name]
		if !answered {
			return nil, reject.As(reject.ErrInvalid, "the field %q needs an answer", f.Name)
		}
		answer, err := value.Normalize(given, limits)
		if err == nil {
			answer, err = Parse(f, answer)
		}
		if err != nil {
			return nil, reject.As(reject.ErrInvalid, "the field %q: %v", f.Name, err)
		}
		answers[f.Name] = answer
	}
	if _, err := value.Normalize(answers, limits); err != nil {
		return nil, reject.As(reject.ErrInvalid, "the answers are %v", err)
	}
	return answers, nil
}

// Parse returns a field's value for what a person gave, which may be text.
func Parse(f agent.Field, given any) (any, error) {
	text, isText := given.(string)
	typed, number, notNumber := given, given, errNoNumber
	if isText {
		typed, _ = value.DecodeJSON([]byte(text), process.Limits{})
		number, notNumber = parseNumber(text)
	}
	if f.Options != nil {
		// The text 2 may mean the option "2" or the option 2. What was given is tried before its readings.
		for _, candidate := range []any{given, typed, number} {
			if i := slices.IndexFunc(f.Options, func(option any) bool { return value.Compare(option, candidate) == 0 }); i >= 0 && candidate != nil {
				return f.Options[i], nil
			}
		}
		options, _ := json.Marshal(f.Options)
		return nil, fmt.Errorf("it must be one of %s", options)
	}
	switch f.Type {
	case "number":
		switch number.(type) {
		case int64, uint64, float64:
			return number, nil
		}
		return nil, notNumber
	case "bool":
		switch strings.ToLower(strings.TrimSpace(fmt.Sprint(given))) {
		case "true", "yes", "y":
			return true, nil
		case "false", "no", "n":
			return false, nil
		}
		return nil, errors.New("it must be yes or no")
	case "date":
		return parseDate(text)
	}
	if !isText {
		return nil, errors.New("it must be text")
	}
	return text, nil
}
