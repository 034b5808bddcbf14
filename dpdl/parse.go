package dpdl

import (
	"errors"
	"strings"

	"github.com/sojourn-engine/sojourn/dpdl/document"
	"github.com/sojourn-engine/sojourn/process"
)

// Parse reads a definition in YAML, JSON or XML, which it tells apart by
// content. It checks syntax only. The error is a [process.Problems].
func Parse(data []byte, limits process.Limits) (*process.Definition, error) {
	def, _, problems := parse(data, limits)
	if len(problems) > 0 {
		return nil, problems
	}
	return def, nil
}

// ParseValues reads a JSON or YAML object of at most limits.ValueBytes, such as
// the input of a process. An empty file is an empty object. The error is a
// [process.Problems].
func ParseValues(data []byte, limits process.Limits) (map[string]any, error) {
	limits = limits.OrDefaults()
	if len(data) > limits.ValueBytes {
		message := "the file is " + (&process.LimitError{Name: "valueBytes", Max: limits.ValueBytes}).Error()
		return nil, process.Problems{{Pos: process.Pos{Line: 1, Col: 1}, Message: message}}
	}
	limits.DefinitionBytes = limits.ValueBytes
	root, err := document.Parse(data, limits)
	if err != nil {
		return nil, err
	}
	r := document.Reader{Limits: limits}
	values := map[string]any{}
	for _, entry := range r.Map(root) {
		values[entry.Key] = r.Value(entry)
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	return values, nil
}

// parse returns a definition and its tree beside the problems, as long as none
// of them cost it a part that others may refer to.
func parse(data []byte, limits process.Limits) (*process.Definition, *document.Node, process.Problems) {
	r := &reader{Reader: document.Reader{Limits: limits.OrDefaults()}}
	root, err := r.tree(data)
	if err != nil {
		return nil, nil, problemsOf(err)
	}
	def := r.definition(root)
	if r.incomplete {
		def = nil
	}
	return def, root, problemsOf(r.Err())
}

func (r *reader) tree(data []byte) (*document.Node, error) {
	text, err := document.Text(data, r.Limits)
	if err != nil {
		return nil, err
	}
	// YAML starts with "<" only in a merge key.
	if start := strings.TrimSpace(text); strings.HasPrefix(start, "<") && !strings.HasPrefix(start, "<<") {
		return r.translateXML(text)
	}
	return document.Parse(data, r.Limits)
}

func problemsOf(err error) process.Problems {
	var problems process.Problems
	if err != nil && !errors.As(err, &problems) {
		problems = process.Problems{{Message: err.Error()}}
	}
	return problems
}
