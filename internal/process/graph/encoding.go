package graph

import (
	"cmp"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/process"
)

// Decode compiles a definition from the form in [Graph.Encoded].
func Decode(encoded []byte, limits process.Limits) (*Graph, error) {
	if limit := canonical.Limits(limits).DefinitionBytes; len(encoded) > limit {
		return nil, &process.LimitError{Name: "definitionBytes", Max: limit}
	}
	var def process.Definition
	if err := wire.Unmarshal(encoded, &def); err != nil {
		return nil, fmt.Errorf("malformed definition: %w", err)
	}
	if err := restoreValues(&def); err != nil {
		return nil, fmt.Errorf("malformed definition: %w", err)
	}
	return Compile(&def, limits)
}

// restoreValues gives the users' data in a decoded definition its proper types.
func restoreValues(def *process.Definition) (failure error) {
	restore := func(v any) any {
		v, err := wire.Restore(v)
		failure = cmp.Or(failure, err)
		return v
	}
	inStep := func(step *process.Step) bool {
		restore(step.With)
		restore(step.Set)
		if q := step.Question; q != nil {
			q.Show = restore(q.Show)
			for i := range q.Fields {
				q.Fields[i].Options = restore(q.Fields[i].Options)
			}
		}
		return true
	}
	restore(def.Data)
	for _, list := range append(undoLists(def.Transactions), def.Steps) {
		walkSteps(list, true, inStep)
	}
	for i := range def.Processes {
		failure = cmp.Or(failure, restoreValues(&def.Processes[i]))
	}
	return failure
}

// walkSteps visits steps and, while visit returns true, those inside them.
func walkSteps(steps []process.Step, withUndo bool, visit func(*process.Step) bool) {
	for i := range steps {
		step := &steps[i]
		if !visit(step) {
			continue
		}
		walkSteps(step.Steps, withUndo, visit)
		for _, branch := range step.Branches {
			walkSteps(branch.Steps, withUndo, visit)
		}
		if withUndo {
			walkSteps(step.Undo, withUndo, visit)
		}
	}
}

func undoLists(transactions []process.Transaction) (lists [][]process.Step) {
	for _, t := range transactions {
		lists = append(append(lists, t.Undo), undoLists(t.Transactions)...)
	}
	return lists
}
