package load

import (
	"errors"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// Values reads a JSON or YAML object of at most limits.ValueBytes, such as the input
// of a process whose variables have those defaults. An empty file is an empty object.
// The warnings say where a value may not be what was meant. The error is a [process.Problems].
func Values(data []byte, defaults map[string]any, limits process.Limits) (values map[string]any, warnings process.Problems, _ error) {
	r := document.Reader{Limits: canonical.Limits(limits)}
	size := process.LimitError{Name: "valueBytes", Max: r.Limits.ValueBytes}
	root, err := r.ParseWithin(data, size)
	if errors.Is(err, document.ErrDense) {
		values, err = denseValues(data, r.Limits)
		if err != nil {
			return nil, nil, document.ProblemsOf(err)
		}
		return values, nil, nil
	} else if err != nil {
		return nil, nil, err
	}
	values = map[string]any{}
	for _, entry := range r.Named(root) {
		values[entry.Key] = r.ValueLike(entry, defaults[entry.Key])
	}
	if err := r.Err(); err != nil {
		return nil, nil, err
	}
	return values, r.Warnings(), nil
}

// denseValues reads JSON as the API does, with no tree and so with no places.
func denseValues(data []byte, limits process.Limits) (map[string]any, error) {
	text, err := document.JSONText(data)
	if err != nil {
		return nil, err
	}
	fields, err := value.Input{JSON: text, Limits: limits, Total: process.LimitError{Name: "agentBytes", Max: limits.AgentBytes}}.Decode()
	if err != nil {
		return nil, err
	}
	values := make(map[string]any, len(fields))
	for key, v := range fields {
		name := value.Name(key)
		if _, repeated := values[name]; repeated {
			return nil, fmt.Errorf("the key %.60q is repeated, with its accents typed in another way", name)
		}
		values[name] = v
	}
	return values, document.CheckJSON(text)
}
