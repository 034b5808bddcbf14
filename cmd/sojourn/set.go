package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sojourn-engine/sojourn/internal/document"
	"github.com/sojourn-engine/sojourn/internal/graph"
	"github.com/sojourn-engine/sojourn/internal/typo"
	"github.com/sojourn-engine/sojourn/internal/value"
	"github.com/sojourn-engine/sojourn/process"
)

// parseSets reads NAME=VALUE pairs, giving each value the type that typed says.
// Of a repeated name, the last counts.
func parseSets(pairs []string, typed func(name, text string) (any, error)) (map[string]any, error) {
	values := map[string]any{}
	for _, pair := range pairs {
		name, text, found := strings.Cut(pair, "=")
		if !found || name == "" || !utf8.ValidString(pair) {
			return nil, usagef("%q is not NAME=VALUE in UTF-8", pair)
		}
		value, err := typed(name, text)
		if err != nil {
			return nil, usagef("%s: %v", pair, err)
		}
		values[name] = value
	}
	return values, nil
}

func asText(_, text string) (any, error) { return text, nil }

func asJSONOrText(_, text string) (any, error) {
	value, err := value.DecodeJSON([]byte(text), process.Limits{})
	if limit := (*process.LimitError)(nil); err == nil || errors.As(err, &limit) {
		return value, err
	}
	return text, nil
}

// variables are the defaults of a process's own variables.
type variables map[string]any

func variablesOf(g *graph.Graph) variables {
	defaults := variables{}
	for _, v := range g.Data {
		defaults[v.Name] = v.Default
	}
	return defaults
}

func (v variables) declares(name string) error {
	if _, declared := v[value.Name(name)]; declared {
		return nil
	}
	if near := typo.Nearest(name, slices.Collect(maps.Keys(v))); near != "" {
		return fmt.Errorf("the process declares no variable %q; did you mean %q?", name, near)
	}
	return fmt.Errorf("the process declares no variable %q", name)
}

// asDeclared gives text the type of the variable's default.
func (v variables) asDeclared(name, text string) (any, error) {
	if err := v.declares(name); err != nil {
		return nil, err
	}
	switch v[value.Name(name)].(type) {
	case nil:
		return asJSONOrText(name, text)
	case string:
		return text, nil
	case bool:
		return asYAML[bool](text, "true or false")
	case []any:
		return asYAML[[]any](text, "a list, such as [1, 2]")
	case map[string]any:
		return asYAML[map[string]any](text, `an object, such as {"a": 1}`)
	case float64:
		return asYAML[float64](wholeAsDecimal(text), "a number")
	}
	// A default of 0 declares a number, not only a whole one.
	if whole, err := strconv.ParseInt(text, 10, 64); err == nil {
		return whole, nil
	}
	if whole, err := strconv.ParseUint(text, 10, 64); err == nil {
		return whole, nil
	}
	return asYAML[float64](text, "a number of at most 64 bits")
}

func wholeAsDecimal(text string) string {
	if digits := strings.TrimLeft(text, "+-"); digits != "" && strings.Trim(digits, "0123456789") == "" {
		return text + ".0"
	}
	return text
}

func asYAML[T any](text, want string) (any, error) {
	var reader document.Reader
	if root, err := document.Parse([]byte(text), process.Limits{}); err == nil {
		if value, fits := reader.Value(root).(T); fits && reader.Err() == nil {
			return value, nil
		}
	}
	return nil, fmt.Errorf("the variable is declared as %s", want)
}
