package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/text/typo"
	"github.com/sojourn-engine/sojourn/process"
)

// A typer makes a value of the text that was given for a name, and warns if that may not be what was meant.
type typer func(name, text string, warn func(message string)) (any, error)

// parseSets reads NAME=VALUE pairs, and writes its warnings to log. Of a repeated name, the last counts.
func parseSets(log io.Writer, pairs []string, typed typer) (map[string]any, error) {
	values := map[string]any{}
	for _, pair := range pairs {
		name, text, found := strings.Cut(pair, "=")
		if !found || name == "" || !utf8.ValidString(pair) {
			return nil, usagef("%q is not NAME=VALUE in UTF-8", pair)
		}
		value, err := typed(name, text, func(message string) { printLine(log, "%s: warning: %s", name, message) })
		if err != nil {
			return nil, usagef("%s: %v", pair, err)
		}
		values[name] = value
	}
	return values, nil
}

func asText(_, text string, _ func(string)) (any, error) { return text, nil }

func asJSONOrText(_, text string, warn func(string)) (any, error) {
	v, err := value.DecodeJSON([]byte(text), process.Limits{})
	if limit := (*process.LimitError)(nil); errors.As(err, &limit) {
		return nil, err
	} else if err != nil {
		return text, nil
	} else if _, isText := v.(string); isText {
		return v, nil
	}
	// It stays JSON, and is only looked at as a file would be.
	var reader document.Reader
	root, err := reader.Parse([]byte(text))
	if err != nil && !errors.Is(err, document.ErrDense) {
		return nil, errors.New(document.ProblemsOf(err)[0].Message)
	}
	reader.Value(root)
	for _, w := range append(reader.Warnings(), document.ProblemsOf(reader.Err())...) {
		warn(w.Message)
	}
	return v, nil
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
func (v variables) asDeclared(name, text string, warn func(message string)) (any, error) {
	if err := v.declares(name); err != nil {
		return nil, err
	}
	switch v[value.Name(name)].(type) {
	case nil:
		return asJSONOrText(name, text, warn)
	case string:
		return text, nil
	case bool:
		return asYAML[bool](text, "true or false", warn)
	case []any:
		return asYAML[[]any](text, "a list, such as [1, 2]", warn)
	case map[string]any:
		return asYAML[map[string]any](text, `an object, such as {"a": 1}`, warn)
	case float64:
		return asYAML[float64](wholeAsDecimal(text), "a number", warn)
	}
	// A default of 0 declares a number, not only a whole one.
	if whole, err := strconv.ParseInt(text, 10, 64); err == nil {
		return whole, nil
	}
	if whole, err := strconv.ParseUint(text, 10, 64); err == nil {
		return whole, nil
	}
	return asYAML[float64](text, "a number of at most 64 bits", warn)
}

func wholeAsDecimal(text string) string {
	if digits := strings.TrimLeft(text, "+-"); digits != "" && strings.Trim(digits, "0123456789") == "" {
		return text + ".0"
	}
	return text
}

func asYAML[T any](text, want string, warn func(string)) (any, error) {
	var reader document.Reader
	root, err := reader.Parse([]byte(text))
	v, fits := reader.Value(root).(T)
	if problems := document.ProblemsOf(cmp.Or(err, reader.Err())); len(problems) > 0 {
		return nil, fmt.Errorf("the variable is declared as %s: %s", want, problems[0].Message)
	} else if !fits {
		return nil, fmt.Errorf("the variable is declared as %s", want)
	}
	// The declaration says that 007 is meant as a number, but not what is meant inside a list or an object.
	if _, rounded, _ := value.ParseDecimal(text); rounded || !root.Is(document.Scalar) {
		for _, w := range reader.Warnings() {
			warn(w.Message)
		}
	}
	return v, nil
}
