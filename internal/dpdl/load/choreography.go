package load

import (
	"strings"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
	"github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/internal/partners/choreography/cdl"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/process"
)

// Choreography reads a choreography in YAML, JSON or WS-CDL 1.0, and compiles
// it. The error is a [process.Problems].
func Choreography(data []byte, limits process.Limits) (*choreography.Model, error) {
	def, warnings, err := readChoreography(data, canonical.Limits(limits))
	if err != nil {
		return nil, document.ProblemsOf(err)
	}
	model, err := choreography.Compile(def, limits)
	if err != nil {
		return nil, err
	}
	model.Warnings = canonical.Problems(append(model.Warnings, warnings...))
	return model, nil
}

func readChoreography(data []byte, limits process.Limits) (*choreography.Definition, process.Problems, error) {
	xml, err := xmltree.ParseFile(data, limits)
	if err != nil {
		return nil, nil, err
	}
	if xml != nil {
		return cdl.ReadXML(xml)
	}
	return cdl.ReadYAML(data, limits)
}

// IsChoreography reports whether a file means to be a choreography rather than a process.
func IsChoreography(data []byte, limits process.Limits) bool {
	limits = canonical.Limits(limits)
	// Each spelling has one of these words, so most files are spared being parsed again.
	if text, _ := document.Text(data, limits); !strings.Contains(text, "choreography") && !strings.Contains(text, "package") {
		return false
	}
	if xml, err := xmltree.ParseFile(data, limits); err != nil || xml != nil {
		return err == nil && cdl.IsPackage(xml)
	}
	root, err := document.Parse(data, limits)
	return err == nil && root.Get("choreography") != nil
}
