package load

import (
	"github.com/sojourn-engine/sojourn/internal/canonical"
	"github.com/sojourn-engine/sojourn/internal/document"
	"github.com/sojourn-engine/sojourn/process"
)

// Values reads a JSON or YAML object of at most limits.ValueBytes, such as
// the input of a process. An empty file is an empty object. The error is a
// [process.Problems].
func Values(data []byte, limits process.Limits) (map[string]any, error) {
	limits = canonical.Limits(limits)
	root, err := document.ParseWithin(data, process.LimitError{Name: "valueBytes", Max: limits.ValueBytes}, limits)
	if err != nil {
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
