package graph_test

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// whole makes a definition of its steps and whatever keys follow them.
func whole(steps string) string { return "dpdl: 1\nname: p\nsteps: " + steps }

func compiled(t require.TestingT, steps string) *graph.Graph {
	g, err := load.Definition([]byte(whole(steps)), process.Limits{})
	require.NoError(t, err)
	return g
}

// unmark removes each ‸ from text, and returns the places at which they stood.
func unmark(text string) (string, []process.Pos) {
	var marks []process.Pos
	for {
		before, after, found := strings.Cut(text, "‸")
		if !found {
			return text, marks
		}
		line := before[strings.LastIndexByte(before, '\n')+1:]
		marks = append(marks, process.Pos{Line: 1 + strings.Count(before, "\n"), Col: 1 + utf8.RuneCountInString(line)})
		text = before + after
	}
}

// node returns the first node of a step.
func node(g *graph.Graph, id string) *graph.Node {
	for _, n := range g.Nodes {
		if n.Step != nil && n.Name == id {
			return n
		}
	}
	panic("no step " + id)
}

func transaction(g *graph.Graph, id string) *graph.Scope {
	for _, s := range g.Scopes {
		if s.Transaction != nil && s.Name == id {
			return s
		}
	}
	panic("no transaction " + id)
}

// stepsIn returns the ids of the steps in set.
func stepsIn(g *graph.Graph, set graph.NodeSet) (ids []string) {
	for n := range g.Each(set) {
		if n.Step != nil {
			ids = append(ids, n.Name)
		}
	}
	return ids
}

func names(variables []*graph.Variable) (list []string) {
	for _, v := range variables {
		list = append(list, v.Name)
	}
	return list
}

// calls returns n call steps named s0, s1 and so on, each passed through edit.
func calls(n int, edit func(int, *process.Step)) []process.Step {
	steps := make([]process.Step, n)
	for i := range steps {
		steps[i] = process.Step{ID: fmt.Sprint("s", i), Kind: process.Call, Target: "x"}
		if edit != nil {
			edit(i, &steps[i])
		}
	}
	return steps
}

func idsOf(steps []process.Step) (ids []string) {
	for _, step := range steps {
		ids = append(ids, step.ID)
	}
	return ids
}
