package dpdl

import (
	"github.com/sojourn-engine/sojourn/dpdl/document"
	"github.com/sojourn-engine/sojourn/dpdl/internal/cdl"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/process/choreography"
)

// LoadChoreography reads a choreography in YAML, JSON or WS-CDL 1.0, and compiles
// it. The error is a [process.Problems].
func LoadChoreography(data []byte, limits process.Limits) (*choreography.Model, error) {
	def, warnings, err := readChoreography(data, limits.OrDefaults())
	if err != nil {
		return nil, problemsOf(err)
	}
	model, err := choreography.Compile(def, limits)
	if err != nil {
		return nil, err
	}
	model.Warnings = append(model.Warnings, warnings...).Sorted()
	return model, nil
}

func readChoreography(data []byte, limits process.Limits) (*choreography.Definition, process.Problems, error) {
	xml, err := parseXML(data, limits)
	if err != nil {
		return nil, nil, err
	}
	if xml != nil {
		return cdl.ReadXML(xml)
	}
	root, err := document.Parse(data, limits)
	if err != nil {
		return nil, nil, err
	}
	def, err := cdl.ReadYAML(root, limits)
	return def, nil, err
}

// IsChoreography reports whether a file means to be a choreography rather than a process.
func IsChoreography(data []byte, limits process.Limits) bool {
	limits = limits.OrDefaults()
	if xml, err := parseXML(data, limits); err != nil || xml != nil {
		return err == nil && cdl.IsPackage(xml)
	}
	root, err := document.Parse(data, limits)
	return err == nil && root.Get("choreography") != nil
}
