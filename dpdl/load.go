package dpdl

import (
	"github.com/sojourn-engine/sojourn/dpdl/document"
	"github.com/sojourn-engine/sojourn/process"
)

// Load parses a definition and compiles it. The error is a [process.Problems]
// with the mistakes of syntax and of meaning together.
func Load(data []byte, limits process.Limits) (*process.Graph, error) {
	def, root, problems := parse(data, limits)
	if def == nil {
		return nil, problems
	}
	graph, err := process.Compile(def, limits)
	if err == nil && len(problems) == 0 {
		return graph, nil
	}
	misread := map[process.Pos]bool{}
	for _, problem := range problems {
		misread[problem.Pos] = true
	}
	spread(misread, root)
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
