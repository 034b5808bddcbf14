package graph_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// everything has each kind of step, and a number above the range of int64 in
// each place that holds users' data.
const everything = `
  - {id: a, call: x, with: {n: &big 18446744073709551615, s: "${v}"}, into: out, timeout: 1m,
     undo: [{id: ua, set: {v: *big}}]}
  - {id: q, ask: {user: u, title: hi, show: [*big], fields: {f: {options: [*big]}}}, reopen: true}
  - id: p
    at: hub
    parallel:
      - {id: bid, call: x, providers: {try: 2, best: output.price}, where: peer.context.open}
      - [{id: nap, sleep: 1s}, {id: sig, await: go, vital: false}]
  - {id: c, choose: [{when: v > 1, steps: [{id: f, fail: "no"}]}, {steps: []}]}
  - {id: alt, alternatives: [{id: r, run: s, with: {w: 2.5}}, {id: via, route: true}]}
  - {id: l, loop: {until: "true", steps: [{id: e, each: {in: "[1]", steps: [{id: i, call: x}]}}]}}
  - {id: b, steps: [{id: z, call: x, undo: false, peer: "${steps.a.peer}"}]}
data: {v: *big, m: {list: [1, -1, 0.5, null, true]}}
processes: {s: {data: {w: *big}, steps: [{id: a, call: x}]}}
transactions:
  - {id: t, type: SPHERE, steps: [l], transactions: [{id: j, type: JOIN, steps: [p], undo: [{id: uj, set: {v: *big}}]}]}`

func outline(g *graph.Graph) (lines []string) {
	for _, n := range g.Nodes {
		line := fmt.Sprint(n.Name, n.Op, n.Last, names(n.Uses))
		for _, e := range n.Out {
			line += fmt.Sprint(" edge", e.To.Index, e.Kind)
		}
		for _, s := range n.Scopes {
			line += fmt.Sprint(" scope", s.Index, s.Kind)
		}
		lines = append(lines, line)
	}
	return lines
}

func TestDecodeGivesTheSameGraph(t *testing.T) {
	g := compiled(t, everything)
	requireNumbering(t, g)
	again, err := graph.Decode(g.Encoded, process.Limits{})
	require.NoError(t, err)
	assert.Equal(t, g.Encoded, again.Encoded)
	assert.Equal(t, sha256.Sum256(g.Encoded), again.Hash)
	assert.Equal(t, outline(g), outline(again))

	def, big := again.Definition, uint64(math.MaxUint64)
	assert.Equal(t, g.Definition.Data, def.Data)
	assert.Equal(t, []any{big, big, []any{big}, []any{big}, big, big}, []any{
		def.Steps[0].With["n"], def.Steps[0].Undo[0].Set["v"], def.Steps[1].Question.Show, def.Steps[1].Question.Fields[0].Options,
		def.Processes[0].Data["w"], def.Transactions[0].Transactions[0].Undo[0].Set["v"],
	})
}

func TestTheHashIgnoresLayoutAndNothingElse(t *testing.T) {
	g := compiled(t, `[{id: a, call: x, with: {m: 1, n: 2}}]`)
	assert.Equal(t, g.Hash, compiled(t, "\n- with: {n: 2, m: 1} # the same\n  call: x\n  id: a").Hash)
	assert.NotEqual(t, g.Hash, compiled(t, `[{id: a, call: x, with: {m: 1, n: 2.0}}]`).Hash)
}

func TestDecodeRefusesWhatIsNoDefinition(t *testing.T) {
	encoded := compiled(t, everything).Encoded
	for size := range encoded {
		_, err := graph.Decode(encoded[:size], process.Limits{})
		require.ErrorContains(t, err, "malformed definition", "cut at %d", size)
	}
	// Its data has a byte string, which is no value.
	_, err := graph.Decode([]byte("\xa1\x03\xa1\x61v\x41x"), process.Limits{})
	assert.ErrorContains(t, err, "malformed definition")

	_, err = graph.Decode(encoded, process.Limits{DefinitionBytes: len(encoded) - 1})
	assert.Equal(t, &process.LimitError{Name: "definitionBytes", Max: len(encoded) - 1}, err)
}

func FuzzDecode(f *testing.F) {
	for _, steps := range []string{
		everything,
		forked + `[{id: t, type: ATOMIC, steps: [a, b], at: hub}]`,
		apart + `[{id: t, type: FST, steps: [a, c], maxDuration: 1m, backoutProtected: true}]`,
		abc + `[{id: t, type: SPHERE, steps: [a, b]}, {id: u, type: SPHERE, steps: [b, c], proliferation: cascading}]`,
	} {
		f.Add(compiled(f, steps).Encoded)
	}
	f.Fuzz(func(t *testing.T, encoded []byte) {
		limits := process.Limits{Steps: 100, ExpressionBytes: 1000}
		g, err := graph.Decode(encoded, limits)
		if err != nil {
			return
		}
		requireNumbering(t, g)
		again, err := graph.Decode(g.Encoded, limits)
		require.NoError(t, err)
		require.Equal(t, g.Hash, again.Hash)
		require.Equal(t, outline(g), outline(again))
	})
}

func TestAnEmptyValueInAQuestionReadsBack(t *testing.T) {
	for _, empty := range []string{"0", "0.0", "false", "''", "[]", "{}"} {
		g := compiled(t, "\n  - {id: q, ask: {user: u, show: "+empty+", fields: {f: {type: choice, options: []}}}}")
		again, err := graph.Decode(g.Encoded, process.Limits{})
		require.NoError(t, err, empty)
		assert.Equal(t, g.Hash, again.Hash)
		asked := func(g *graph.Graph) (parts []any) {
			form := g.Nodes[slices.IndexFunc(g.Nodes, func(n *graph.Node) bool { return n.Name == "q" })].Form
			for _, part := range []*graph.Formula{form.Show, form.Options[0]} {
				v, err := part.Eval(graph.Env{})
				require.NoError(t, err)
				parts = append(parts, v)
			}
			return parts
		}
		assert.Equal(t, asked(g), asked(again), empty)
	}
}
