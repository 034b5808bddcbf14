package dpdl

import "github.com/sojourn-engine/sojourn/process"

// Load parses a definition and compiles it. The error is a [process.Problems]
// with the mistakes of syntax and of meaning together.
func Load(data []byte, limits process.Limits) (*process.Graph, error) {
	def, problems := parse(data, limits)
	if def == nil {
		return nil, problems
	}
	graph, err := process.Compile(def, limits)
	if err == nil && len(problems) == 0 {
		return graph, nil
	}
	// What could not be read looks missing to the compiler, at the same place.
	misread := map[process.Pos]bool{}
	for _, problem := range problems {
		misread[problem.Pos] = true
	}
	for _, problem := range problemsOf(err) {
		if !misread[problem.Pos] {
			problems = append(problems, problem)
		}
	}
	return nil, problems.Sorted()
}
