package graph_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

func TestAFailureMeetsScopesFromTheInsideOut(t *testing.T) {
	g := compiled(t, `
  - {id: first, ask: {user: u, fields: {f: {options: [1]}}}, reopen: true}
  - {id: second, ask: {user: u, fields: {f: {options: [1]}}}, reopen: true}
  - id: alt
    alternatives: [[{id: a, call: x, timeout: 1s}, {id: b, call: x}]]
transactions:
  - {id: outer, type: SPHERE, transactions: [{id: inner, type: SEQUENCE, steps: [a, b], forwardRetries: 2}]}`)
	type scope struct {
		kind graph.ScopeKind
		name string
	}
	var around []scope
	for _, s := range node(g, "a").Scopes {
		around = append(around, scope{s.Kind, s.Name})
		assert.Equal(t, s.Kind != graph.StepScope && s.Kind != graph.ProcessScope, s.Rewinds())
	}
	assert.Equal(t, []scope{
		{graph.ForwardScope, "a"}, {graph.StepScope, "a"},
		{graph.TransactionScope, "inner"}, {graph.TransactionScope, "outer"},
		{graph.AlternativeScope, "alt"},
		{graph.ReopenScope, "second"}, {graph.ReopenScope, "first"},
		{graph.ProcessScope, "p"},
	}, around)
	assert.Equal(t, 2, node(g, "a").Scopes[0].Retries)
	assert.Equal(t, time.Second, node(g, "a").Scopes[1].Limit)
	assert.Equal(t, 0, transaction(g, "inner").Retries)
	assert.Equal(t, 1, transaction(g, "outer").Retries, "a sphere's default")
}

func TestReopenReachesToTheEndOfItsRound(t *testing.T) {
	g := compiled(t, `[{id: l, loop: {until: "true", steps: [{id: q, ask: {user: u}, reopen: true}, {id: a, call: x}]}}, {id: b, call: x}]`)
	assert.Equal(t, []string{"q", "a"}, stepsIn(g, node(g, "a").Scopes[0].Extent))
}

func TestAMemberInsideALoopBringsInTheWholeLoop(t *testing.T) {
	g := compiled(t, `[{id: a, call: x}, {id: l, loop: {until: "true", steps: [{id: b, call: x}, {id: c, call: x}]}}]
transactions: [{id: across, type: SPHERE, steps: [a, b]}, {id: within, type: SPHERE, steps: [c]}]`)
	assert.Equal(t, []string{"a", "b"}, stepsIn(g, transaction(g, "across").Members))
	assert.Equal(t, []string{"a", "l", "b", "c"}, stepsIn(g, transaction(g, "across").Extent))
	assert.Equal(t, []string{"c"}, stepsIn(g, transaction(g, "within").Extent))
}

func TestCompensationSaysWhatAMemberNeeds(t *testing.T) {
	type needs struct{ undo, keep, prepare, covered bool }
	for keys, want := range map[string]needs{
		`type: SEQUENCE`:                           {undo: true},
		`type: SEQUENCE, compensation: RERUN`:      {keep: true},
		`type: SEQUENCE, undo: [{id: u, call: x}]`: {covered: true},
		`type: ATOMIC`:                             {prepare: true},
	} {
		g := compiled(t, abc+"[{id: t, steps: [a], "+keys+"}]")
		for id, want := range map[string]needs{"a": want, "b": {}} {
			n := node(g, id)
			assert.Equal(t, want, needs{n.NeedsUndo, n.Keep, n.Prepares, len(n.Covers) > 0}, "%s with %s", id, keys)
		}
	}
}

func TestUndoStepsLieApartAndCaptureWhatTheyRead(t *testing.T) {
	g := compiled(t, `[{id: a, call: x, into: v, undo: [{id: u, call: y, with: {v: "${v}", why: "${error.message}"}}]}]
data: {unread: 1}`)
	requireNumbering(t, g)
	u := node(g, "u")
	assert.Same(t, u.Body, node(g, "a").Covers[0].Script)
	assert.Equal(t, []string{"error", "v"}, names(u.Body.Reads))
	require.Len(t, u.Scopes, 1, "the process does not absorb its failure")
	assert.Equal(t, graph.RepairScope, u.Scopes[0].Kind)
}

func TestBackoutProtectedLocksFollowers(t *testing.T) {
	const flow = "[{id: a, call: x}, {id: b, call: x}, {id: c, after: [a], call: x}]\ntransactions: "
	assert.Empty(t, order(compiled(t, flow+`[{id: t, type: SEQUENCE, steps: [a, b]}]`), "b", "c"))
	assert.Equal(t, []string{"bc"}, order(compiled(t, flow+`[{id: t, type: SEQUENCE, steps: [a, b], backoutProtected: true}]`), "b", "c"))
}

func TestSuccessIsQuietUnlessSomethingWaitsForIt(t *testing.T) {
	for definition, quiet := range map[string]bool{
		abc + `[{id: t, type: SEQUENCE, steps: [a, b]}]`:                      true,
		forked + `[{id: t, type: JOIN, steps: [a, b], maxDuration: 1m}]`:      true,
		apart + `[{id: t, type: FST, steps: [a, c], maxDuration: 1m}]`:        false,
		apart + `[{id: t, type: FST, steps: [a, c], backoutProtected: true}]`: false,
	} {
		all := true
		for _, e := range transaction(compiled(t, definition), "t").Close.In {
			all = all && e.Quiet
		}
		assert.Equal(t, quiet, all, definition)
	}
}

func TestCascadesReachSpheresThatConsumedData(t *testing.T) {
	g := compiled(t, `[{id: a, call: x, into: v}, {id: b, call: x, if: v}, {id: c, call: x}]
transactions:
  - {id: producer, type: SPHERE, steps: [a], proliferation: cascading}
  - {id: consumer, type: SPHERE, steps: [b]}
  - {id: bystander, type: SPHERE, steps: [c]}`)
	ways := transaction(g, "producer").Cascades
	require.Len(t, ways, 1)
	assert.Equal(t, []string{"consumer", "a", "b"}, []string{ways[0].Sphere.Name, ways[0].From.Name, ways[0].To.Name})
}

func TestNestingChoosesHowASubprocessIsUndone(t *testing.T) {
	const rest = "\nprocesses: {s: {timeout: 1m, steps: [{id: a, call: x}]}}\ntransactions: [{id: t, type: SPHERE, steps: [r], nesting: "
	const withUndo = "[{id: r, run: s, undo: [{id: u, call: x}]}]"
	assert.Empty(t, node(compiled(t, withUndo+rest+"deep}]"), "a").Covers)
	assert.Len(t, node(compiled(t, withUndo+rest+"shallow}]"), "a").Covers, 1)
	assert.True(t, node(compiled(t, "[{id: r, run: s}]"+rest+"shallow}]"), "a").Keep)
}
