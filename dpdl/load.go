package dpdl

import (
	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// Load is [Parse] with every check of "sojourn check": a peer with the same limits
// accepts what it accepts. Its error has the mistakes of syntax and of meaning together.
func Load(data []byte, options Options) (def *process.Definition, warnings process.Problems, err error) {
	read := parse(data, options.Process, options.Limits)
	problems := read.problems
	if read.def == nil {
		return nil, nil, problems
	}
	g, err := graph.Compile(read.def, options.Limits)
	if err == nil && len(problems) == 0 {
		return read.def, canonical.Problems(append(g.Warnings, read.warnings...)), nil
	}
	misread := map[process.Pos]bool{}
	for _, problem := range problems {
		misread[problem.Pos] = true
	}
	if read.root != nil {
		spread(misread, read.root)
	}
	for _, problem := range document.ProblemsOf(err) {
		if !misread[problem.Pos] {
			problems = append(problems, problem)
		}
	}
	return nil, nil, canonical.Problems(problems)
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
