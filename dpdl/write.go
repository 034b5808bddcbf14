package dpdl

import (
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/dpdl/render"
	"github.com/sojourn-engine/sojourn/process"
)

// A Format is a way to write a definition.
type Format string

// YAML and XML are read back by [Parse] without loss. The others are diagrams.
const (
	YAML    Format = "yaml"
	XML     Format = "xml"
	Mermaid Format = "mermaid"
	Dot     Format = "dot"
)

// Write spells a definition in a format. The same definition always gives the
// same bytes. XML links steps by id, so it refuses ids that are missing or
// repeated within a list.
func Write(def *process.Definition, f Format) ([]byte, error) {
	switch f {
	case YAML:
		return render.YAML(def)
	case XML:
		return render.XML(def, render.State{})
	case Mermaid:
		return render.Mermaid(def), nil
	case Dot:
		return render.Dot(def), nil
	default:
		return nil, fmt.Errorf("unknown format %q; the formats are yaml, xml, mermaid and dot", string(f))
	}
}
