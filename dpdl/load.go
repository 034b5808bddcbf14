package dpdl

import (
	"github.com/sojourn-engine/sojourn/dpdl/document"
	"github.com/sojourn-engine/sojourn/process"
)

// Load parses a definition and compiles it. The error is a [process.Problems]
// with the mistakes of syntax and of meaning together.
//
// It also reads a model in BPMN 2.0 or XPDL. All that was left out of that, or
// changed, is among the graph's Warnings. Of several processes it takes the main one.
func Load(data []byte, limits process.Limits) (*process.Graph, error) {
	return LoadProcess(data, "", limits)
}

// LoadProcess is [Load] for the process with an id, in a model that holds several.
func LoadProcess(data []byte, id string, limits process.Limits) (*process.Graph, error) {
	read := parse(data, id, limits)
	def, problems := read.def, read.problems
	if def == nil {
		return nil, problems
	}
	graph, err := process.Compile(def, limits)
	if err == nil && len(problems) == 0 {
		graph.Warnings = append(graph.Warnings, read.warnings...).Sorted()
		return graph, nil
	}
	misread := map[process.Pos]bool{}
	for _, problem := range problems {
		misread[problem.Pos] = true
	}
	if read.root != nil {
		spread(misread, read.root)
	}
	for _, problem := range problemsOf(err) {
		if !misread[problem.Pos] {
			problems = append(problems, problem)
		}
	}
	return nil, problems.Sorted()
}

// spread marks the maps, such as a loop's, that hold a value which could not be
// read. The compiler misses that value, and says so at its place or at the map's.
func spread(misread map[process.Pos]bool, n *document.Node) {
	for _, child := range n.Children {
		if n.Key != "" && n.Is(document.Map) && len(child.Children) == 0 && misread[child.Pos] {
			misread[n.Pos] = true
		}
		spread(misread, child)
	}
}
