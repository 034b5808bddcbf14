package dpdl

import (
	"errors"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/process"
)

// Options say how to read a file. The zero value suits most.
type Options struct {
	// Process is the id of the one to take from a model in BPMN or XPDL that holds
	// several. The default is the main one.
	Process string
	Limits  process.Limits
}

// Parse reads a definition in YAML, JSON or XML, or a model in BPMN 2.0 or XPDL,
// which it tells apart by content. The warnings say what it has left out of a
// model or changed, and where YAML may not mean what it seems to.
// It checks syntax only; [Load] checks meaning too. The error
// is a [process.Problems].
func Parse(data []byte, options Options) (def *process.Definition, warnings process.Problems, err error) {
	read := parse(data, options.Process, options.Limits)
	if len(read.problems) > 0 {
		return nil, nil, read.problems
	}
	return read.def, read.warnings, nil
}

// parse reads any format. An id picks one of the processes in a model.
func parse(data []byte, id string, limits process.Limits) reading {
	r := &reader{Reader: document.Reader{Limits: canonical.Limits(limits)}}
	xml, err := xmltree.ParseFile(data, r.Limits)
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
		root, err = r.Parse(data)
	}
	if err != nil {
		return reading{problems: document.ProblemsOf(err)}
	}
	def := r.definition(root)
	if r.incomplete {
		def = nil
	}
	read := reading{def: def, root: root, problems: document.ProblemsOf(r.Err())}
	if xml == nil { // in XML a value states its type, so nothing is guessed
		read.warnings = r.Warnings()
	}
	return read
}
