package generate

import "github.com/sojourn-engine/sojourn/process"

// drawLooks returns how often an observer comes by. Where one does, questions get a
// field of every type, for its wrong answers and the attendant's typed ones.
func drawLooks(d dice, top *process.Definition) int {
	if !d.odds(0.12) {
		return 0
	}
	addFields(top.Steps)
	return d.between(6, 18)
}

func addFields(steps []process.Step) {
	for _, s := range steps {
		if s.Question != nil {
			s.Question.Fields = append(s.Question.Fields,
				process.Field{Name: "note"}, process.Field{Name: "count", Type: "number"},
				process.Field{Name: "sure", Type: "bool"}, process.Field{Name: "day", Type: "date"})
		}
		addFields(s.Steps)
		for _, branch := range s.Branches {
			addFields(branch.Steps)
		}
	}
}
