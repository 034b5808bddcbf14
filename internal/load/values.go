package load

import (
	"errors"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/canonical"
	"github.com/sojourn-engine/sojourn/internal/document"
	"github.com/sojourn-engine/sojourn/internal/value"
	"github.com/sojourn-engine/sojourn/process"
)

// Values reads a JSON or YAML object of at most limits.ValueBytes, such as
// the input of a process. An empty file is an empty object. The error is a
// [process.Problems].
func Values(data []byte, limits process.Limits) (map[string]any, error) {
	limits = canonical.Limits(limits)
	root, err := document.ParseWithin(data, process.LimitError{Name: "valueBytes", Max: limits.ValueBytes}, limits)
	if errors.Is(err, document.ErrDense) {
		return denseValues(data, limits)
	} else if err != nil {
		return nil, err
	}
	r := document.Reader{Limits: limits}
	values := map[string]any{}
	for _, entry := range r.Named(root) {
		values[entry.Key] = r.Value(entry)
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	return values, nil
}

// denseValues reads JSON as the API does, with no tree and so with no places.
func denseValues(data []byte, limits process.Limits) (map[string]any, error) {
	values := map[string]any{}
	text, err := document.JSON(data)
	if err == nil {
		err = value.DecodeFields(text, limits, func(key []byte, v any) error {
			name := value.Name(string(key))
			if _, repeated := values[name]; repeated {
				return fmt.Errorf("the key %.60q is repeated, with its accents typed in another way", name)
			}
			values[name] = v
			return nil
		})
	}
	if err != nil {
		return nil, document.ProblemsOf(err)
	}
	return values, nil
}
