package graph_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// reachable returns the nodes that from leads to, itself included, on paths that
// avoid one node.
func reachable(from, avoid *graph.Node) map[*graph.Node]bool {
	seen := map[*graph.Node]bool{}
	var visit func(*graph.Node)
	visit = func(n *graph.Node) {
		if n != avoid && !seen[n] {
			seen[n] = true
			for _, e := range n.Out {
				visit(e.To)
			}
		}
	}
	visit(from)
	return seen
}

// requireNumbering checks what the documentation of Graph promises.
func requireNumbering(t require.TestingT, g *graph.Graph) {
	for i, n := range g.Nodes {
		require.Equal(t, i, n.Index)
		for j, e := range n.Out {
			require.True(t, e.From == n && e.Index == j && e.To.Index > i && e.To.Body == n.Body, "edge %d of node %d", j, i)
		}
		without := reachable(n.Body.Begin, n)
		for _, other := range g.Nodes {
			if inRange := i <= other.Index && other.Index <= n.Last; other.Body == n.Body && inRange == without[other] {
				require.Failf(t, "wrong range", "node %d ends at %d, which is wrong about node %d", i, n.Last, other.Index)
			}
		}
		require.True(t, reachable(n, nil)[n.Body.End], "node %d does not lead to its end", i)
	}
	require.Equal(t, graph.ProcessScope, g.Process().Kind)
}

// order lists each pair of steps of which the first leads to the second.
func order(g *graph.Graph, ids ...string) (pairs []string) {
	for _, a := range ids {
		for _, b := range ids {
			if a != b && reachable(node(g, a), nil)[node(g, b)] {
				pairs = append(pairs, a+b)
			}
		}
	}
	return pairs
}

func TestOrderOfSteps(t *testing.T) {
	for steps, want := range map[string][]string{
		`[{id: a, call: x}, {id: b, call: x}, {id: c, call: x}]`:                                               {"ab", "ac", "bc"},
		`[{id: a, call: x}, {id: b, call: x}, {id: c, call: x, after: [a]}]`:                                   {"ab", "ac"},
		`[{id: a, call: x}, {id: b, call: x, after: []}, {id: c, call: x}]`:                                    {"bc"},
		`[{id: a, call: x, after: [c]}, {id: b, call: x}, {id: c, call: x, after: []}]`:                        {"ab", "ca", "cb"},
		`[{id: p, parallel: [{id: a, call: x}, {id: b, call: x}]}, {id: c, call: x}]`:                          {"ac", "bc"},
		`[{id: p, parallel: [{id: a, call: x}, {id: b, call: x, after: a}]}, {id: c, call: x}]`:                {"ab", "ac", "bc"},
		`[{id: p, steps: [{id: a, call: x}, {id: b, call: x}]}, {id: c, call: x, after: [a]}]`:                 {"ab", "ac"},
		`[{id: p, choose: [{when: "true", steps: [{id: a, call: x}]}, [{id: b, call: x}]]}, {id: c, call: x}]`: {"ac", "bc"},
	} {
		g := compiled(t, steps)
		requireNumbering(t, g)
		assert.Equal(t, want, order(g, "a", "b", "c"), steps)
	}
}

func TestTransitionsOfASplitAreOrderedByRank(t *testing.T) {
	g := compiled(t, `[{id: s, route: true, split: one},
  {id: a, call: x, after: [{step: s, rank: 2}]}, {id: b, call: x, after: [s]}, {id: c, call: x, after: [s]}]`)
	var targets []string
	for _, e := range node(g, "s").Out {
		targets = append(targets, e.To.Name)
	}
	assert.Equal(t, []string{"b", "c", "a"}, targets)
}

// someFlow draws any acyclic graph of calls.
func someFlow(t *rapid.T) []process.Step {
	return calls(rapid.IntRange(2, 9).Draw(t, "steps"), func(i int, step *process.Step) {
		for before := range i {
			if rapid.IntRange(0, 2).Draw(t, "link") == 0 {
				step.After = append(step.After, process.Link{Step: fmt.Sprint("s", before)})
			}
		}
		step.Starts = len(step.After) == 0
	})
}

func TestNumberingAndHullOfRandomFlows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		steps := someFlow(t)
		members := rapid.SliceOfN(rapid.SampledFrom(idsOf(steps)), 1, 3).Draw(t, "members")
		g, err := graph.Compile(&process.Definition{
			Name: "p", Steps: steps, Transactions: []process.Transaction{{ID: "t", Type: "SPHERE", Steps: members}},
		}, process.Limits{})
		require.NoError(t, err)
		requireNumbering(t, g)

		hull := g.Hull(transaction(g, "t").Members)
		for _, n := range g.Nodes {
			follows := slices.ContainsFunc(members, func(id string) bool { return reachable(node(g, id), nil)[n] })
			precedes := slices.ContainsFunc(members, func(id string) bool { return reachable(n, nil)[node(g, id)] })
			require.Equal(t, follows && precedes, hull.Has(n), n.Name)
			require.Equal(t, follows && precedes && !slices.Contains(members, n.Name), n.InGap, n.Name)
		}
	})
}

func TestARaceIsFoundExactlyWhereStepsAreUnordered(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		def := &process.Definition{Name: "p", Data: map[string]any{"v": true}, Steps: someFlow(t)}
		g, err := graph.Compile(def, process.Limits{})
		require.NoError(t, err)

		steps := slices.Clone(def.Steps)
		for i := range steps {
			switch rapid.IntRange(0, 2).Draw(t, "use") {
			case 1:
				steps[i].If = "v"
			case 2:
				steps[i].Into = "v"
			}
		}
		race := false
		for _, a := range steps {
			for _, b := range steps {
				race = race || a.ID != b.ID && a.Into != "" && b.Into+b.If != "" && order(g, a.ID, b.ID) == nil
			}
		}
		_, err = graph.Compile(&process.Definition{Name: "p", Data: def.Data, Steps: steps}, process.Limits{})
		require.Equal(t, race, err != nil, "%v", err)
	})
}

func TestBodies(t *testing.T) {
	g := compiled(t, `
  - id: l
    loop:
      while: n < 3
      steps:
        - {id: e, each: {in: "[1]", steps: [{id: a, call: x, into: v}], collect: v}, into: all}
        - {id: r, run: s, with: {item: "${n}"}}
  - {id: z, set: {n: 0}}
data: {n: 0}
processes: {s: {data: {item: 0, other: 1}, steps: [{id: inner, call: x}]}}`)
	requireNumbering(t, g)
	l, e, r := node(g, "l"), node(g, "e"), node(g, "r")
	assert.Equal(t, []string{"all", "n"}, names(g.Data))
	assert.Equal(t, []int{0, 1, 2, 1}, []int{l.Body.Depth, e.Body.Depth, node(g, "a").Body.Depth, node(g, "inner").Body.Depth})
	assert.Equal(t, node(g, "z").Index-1, l.Span())
	assert.ElementsMatch(t, []string{"all", "v", "item", "other"}, names(l.Writes))
	assert.Equal(t, "item", e.Item.Name)
	assert.Equal(t, []string{"item", "other"}, names(r.Exports))
	assert.NotSame(t, e.Item, r.Exports[0])
	assert.True(t, l.Works)
	assert.False(t, node(g, "z").Works)
}

func TestFormulasReadTheBoardAndTheirExtraNames(t *testing.T) {
	g := compiled(t, `[{id: a, call: x, with: {n: "${n + 1}"}, where: peer.name == site, peer: "at-${site}"}]
data: {n: 1, site: north}`)
	a := node(g, "a")
	env := graph.Env{
		Board: func(v *graph.Variable) any { return v.Default },
		Extra: map[string]any{"peer": map[string]any{"name": "south"}},
	}
	input, err := a.Argument.Eval(env)
	require.NoError(t, err)
	assert.Equal(t, map[string]any{"n": int64(2)}, input)
	holds, err := a.Provider.Where.Holds(env)
	require.NoError(t, err)
	assert.False(t, holds)
	name, err := a.Provider.Name.Text(env)
	require.NoError(t, err)
	assert.Equal(t, "at-north", name)
	holds, err = a.If.Holds(env)
	require.NoError(t, err)
	assert.True(t, holds, "a step without if runs")
	assert.Equal(t, map[string]any{"step": "", "kind": "", "message": ""}, g.Error.Default)
}
