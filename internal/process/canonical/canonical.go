package canonical

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/process"
)

// Limits returns l with every zero field at its default.
func Limits(l process.Limits) process.Limits {
	return process.Limits{
		DefinitionBytes: cmp.Or(l.DefinitionBytes, 4<<20),
		Steps:           cmp.Or(l.Steps, 10_000),
		Nesting:         cmp.Or(l.Nesting, 64),
		ValueBytes:      cmp.Or(l.ValueBytes, 4<<20),
		AgentBytes:      cmp.Or(l.AgentBytes, 16<<20),
		Branches:        cmp.Or(l.Branches, 10_000),
		ExpressionCost:  cmp.Or(l.ExpressionCost, 1_000_000),
		ExpressionBytes: cmp.Or(l.ExpressionBytes, 1<<20),
	}
}

// Problems returns a copy of ps in file order, without repeats.
func Problems(ps process.Problems) process.Problems {
	sorted := slices.Clone(ps)
	slices.SortFunc(sorted, func(a, b process.Problem) int {
		return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Col, b.Col), cmp.Compare(a.Message, b.Message))
	})
	return slices.Compact(sorted)
}
