package load

import (
	"github.com/sojourn-engine/sojourn/dpdl"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// maxReadTwice is the length of text up to which a second reading is too quick to notice.
const maxReadTwice = 256 << 10

// Definition is [dpdl.Load], but keeps the graph that the checks make.
func Definition(data []byte, limits process.Limits) (*graph.Graph, error) {
	return Process(data, "", limits)
}

// Process is [Definition] for the process with an id, in a model that holds several.
func Process(data []byte, id string, limits process.Limits) (*graph.Graph, error) {
	options := dpdl.Options{Process: id, Limits: limits}
	def, warnings, err := dpdl.Parse(data, options)
	if err != nil {
		if len(data) <= maxReadTwice {
			_, _, err = dpdl.Load(data, options) // to have the mistakes of meaning too
		}
		return nil, err
	}
	g, err := graph.Compile(def, limits)
	if err != nil {
		return nil, err
	}
	g.Warnings = canonical.Problems(append(g.Warnings, warnings...))
	return g, nil
}
