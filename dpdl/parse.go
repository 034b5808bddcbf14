package dpdl

import (
	"errors"
	"strings"

	"github.com/sojourn-engine/sojourn/dpdl/document"
	x "github.com/sojourn-engine/sojourn/dpdl/internal/xmltree"
	"github.com/sojourn-engine/sojourn/process"
)

// Parse reads a definition in YAML, JSON or XML, which it tells apart by
// content. It checks syntax only. It refuses BPMN and XPDL, whose warnings only
// [Load] can return. The error is a [process.Problems].
func Parse(data []byte, limits process.Limits) (*process.Definition, error) {
	read := parse(data, "", limits)
	if len(read.problems) > 0 {
		return nil, read.problems
	}
	if read.root == nil {
		return nil, process.Problems{{Pos: process.Pos{Line: 1, Col: 1}, Message: "this is a model in BPMN or XPDL, and not DPDL"}}
	}
	return read.def, nil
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

// parse reads any format. An id picks one of the processes in a model.
func parse(data []byte, id string, limits process.Limits) reading {
	r := &reader{Reader: document.Reader{Limits: limits.OrDefaults()}}
	xml, err := parseXML(data, r.Limits)
	var root *document.Node
	switch {
	case err != nil:
	case xml != nil && readerOf(xml) != nil:
		return importModel(readerOf(xml)(xml), id, r.Limits)
	case id != "":
		err = errors.New("only a model in BPMN or XPDL has processes to pick from, and this is DPDL")
	case xml != nil:
		root, err = r.translateXML(xml)
	default:
		root, err = document.Parse(data, r.Limits)
	}
	if err != nil {
		return reading{problems: problemsOf(err)}
	}
	def := r.definition(root)
	if r.incomplete {
		def = nil
	}
	return reading{def: def, root: root, problems: problemsOf(r.Err())}
}

// parseXML returns nil for a file that is not XML.
func parseXML(data []byte, limits process.Limits) (*x.Element, error) {
	text, err := document.Text(data, limits)
	// YAML starts with "<" only in a merge key.
	if start := strings.TrimSpace(text); err != nil || !strings.HasPrefix(start, "<") || strings.HasPrefix(start, "<<") {
		return nil, err
	}
	return x.Parse(text, limits.Nesting)
}

func problemsOf(err error) process.Problems {
	var problems process.Problems
	if err != nil && !errors.As(err, &problems) {
		problems = process.Problems{{Message: err.Error()}}
	}
	return problems
}
