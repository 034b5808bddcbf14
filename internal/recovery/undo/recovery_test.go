package undo

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// A story is a process, the calls that it must lead to, and how it must end.
type story struct {
	name, definition string
	calls, outcome   string
}

func tell(t *testing.T, stories []story) {
	for _, s := range stories {
		t.Run(s.name, func(t *testing.T) {
			h := hold(t, s.definition)
			assert.Equal(t, s.calls, h.run())
			assert.Equal(t, s.outcome, h.outcome())
		})
	}
}

const (
	abc      = "steps: [{id: a, call: ok}, {id: b, call: ok}, {id: c, call: flaky}]\n"
	abcFails = "steps: [{id: a, call: ok}, {id: b, call: ok}, {id: c, call: refuse}]\n"
)

func TestAnEffectIsUndoneAfterAllThatFollowedIt(t *testing.T) {
	tell(t, []story{
		{"a chain", abcFails, "a b c undo:b undo:a", "compensated"},
		{
			"branches, side by side", `
steps:
  - {id: a, call: ok}
  - {id: fork, parallel: [[{id: b1, call: ok}, {id: b2, call: ok}], [{id: c, call: ok}]]}
  - {id: d, call: ok}
  - {id: stop, fail: no}`,
			"a b1|c b2 d undo:d undo:b2|undo:c undo:b1 undo:a", "compensated",
		},
		{
			"a branch that is stopped in a call, whose outcome is unknown", `
steps:
  - {id: a, call: ok}
  - {id: fork, parallel: [[{id: slow, call: hang}, {id: never, call: ok}], [{id: b, call: refuse}]]}`,
			"a b|slow undo:slow undo:a", "compensated",
		},
		{
			"a sphere that undoes all at once", abcFails + "transactions: [{id: t, type: SPHERE, steps: [a, b, c], backout: undo, order: parallel}]",
			"a b c undo:a|undo:b", "compensated",
		},
		{
			"what lies in the gap of such a sphere goes first", abcFails + "transactions: [{id: t, type: SPHERE, steps: [a, c], backout: undo, order: parallel}]",
			"a b c undo:b undo:a", "compensated",
		},
	})
}

func TestTheInnermostScopeThatCanAbsorbsAFailure(t *testing.T) {
	tell(t, []story{
		{"a forward retry undoes nothing", abc + "transactions: [{id: t, type: SEQUENCE, steps: [b, c], forwardRetries: 1, retries: 1}]", "a b c c", "completed"},
		{"a retry undoes the members", abc + "transactions: [{id: t, type: SEQUENCE, steps: [b, c], retries: 1}]", "a b c undo:b b c", "completed"},
		{"and not what lies between them", abc + "transactions: [{id: t, type: SEQUENCE, steps: [a, c], retries: 1}]", "a b c undo:a a c", "completed"},
		{"retries run out", abcFails + "transactions: [{id: t, type: SEQUENCE, steps: [b, c], retries: 1}]", "a b c undo:b b c undo:b undo:a", "compensated"},
		{"a rerun undoes nothing", abc + "transactions: [{id: t, type: SPHERE, steps: [b, c], backout: rerun}]", "a b c b c", "completed"},
		{
			"a choice that is made at the failure", abc + `transactions: [{id: t, type: SPHERE, steps: [b, c], backout: "${error.step == 'c' ? 'rerun' : 'undo'}"}]`,
			"a b c b c", "completed",
		},
		{"a transaction that may fail", abcFails + "transactions: [{id: t, type: SEQUENCE, steps: [b, c], onFailure: continue}]", "a b c undo:b", "completed"},
		{
			"a step that is not vital", "steps: [{id: s, vital: false, steps: [{id: a, call: ok}, {id: b, call: refuse}]}, {id: c, call: ok}]",
			"a b undo:a c", "completed",
		},
		{
			"alternatives", "steps: [{id: s, alternatives: [[{id: a, call: ok}, {id: b, call: refuse}], [{id: c, call: ok}]]}]",
			"a b undo:a c", "completed",
		},
		{
			"a choice that is reopened", "steps: [{id: s, reopen: true, alternatives: [[{id: a, call: ok}], [{id: b, call: ok}]]}, {id: c, call: flaky}]",
			"a c undo:a b c", "completed",
		},
		{
			"a step that backs out alone", `
steps: [{id: a, call: ok}, {id: b, call: flaky, proliferation: local}]
transactions: [{id: t, type: SPHERE, steps: [a, b]}]`,
			"a b b", "completed",
		},
		{
			"a sphere that cascades to one that has read its data", `
steps: [{id: a, call: ok, into: x}, {id: b, call: ok, with: {x: "${x}"}}, {id: c, call: flaky}]
transactions: [{id: t, type: SPHERE, steps: [a, c], proliferation: cascading}, {id: u, type: SPHERE, steps: [b]}]`,
			"a b c undo:b undo:a a b c", "completed",
		},
		{
			"a join is decided by the agent that holds all of it", `
steps: [{id: fork, parallel: [[{id: a, call: ok}], [{id: b, call: flaky}]]}]
transactions: [{id: t, type: JOIN, steps: [a, b], retries: 1}]`,
			"a|b undo:a a|b", "completed",
		},
	})
}

func TestUndoStepsReplaceTheUndoOfAllThatTheyCover(t *testing.T) {
	const block = "steps: [{id: s, undo: [{id: mend, call: ok}], steps: [{id: a, call: ok, undo: [{id: inner, call: ok}]}, {id: b, call: %s}]}, {id: stop, fail: no}]"
	tell(t, []story{
		{"the outermost win", strings.Replace(block, "%s", "ok", 1), "a b mend", "compensated"},
		{"a block that failed midway is undone step by step", strings.Replace(block, "%s", "refuse", 1), "a b inner", "compensated"},
		{
			"a transaction's run even then", abcFails + "transactions: [{id: t, type: SEQUENCE, steps: [b, c], undo: [{id: mend, call: ok}]}]",
			"a b c mend undo:a", "compensated",
		},
	})
}

func TestCommitsAndConfirmationsAreSweepsToo(t *testing.T) {
	const atomic = "\ntransactions: [{id: t, type: ATOMIC, steps: [a, b]}]"
	tell(t, []story{
		{"commit", "steps: [{id: a, call: prepare}, {id: b, call: prepare}, {id: c, call: ok}]" + atomic, "prepare:a prepare:b commit:a|commit:b c", "completed"},
		{"rollback", "steps: [{id: a, call: prepare}, {id: b, call: refuse}]" + atomic, "prepare:a b rollback:a", "compensated"},
		{"what is committed is undone", "steps: [{id: a, call: prepare}, {id: b, call: refuse}]", "prepare:a commit:a b undo:a", "compensated"},
		{"confirm", "steps: [{id: a, call: confirm}, {id: b, call: ok}]", "a b confirm:a", "completed"},
		{"what is undone is not confirmed", "steps: [{id: a, call: confirm}, {id: b, call: refuse}]", "a b undo:a", "compensated"},
	})
}

func TestWhatIsNotUndoneIsListedWithItsReason(t *testing.T) {
	const stop = ", {id: stop, fail: no}]\n"
	for reason, definition := range map[string]string{
		"its service has no undo":          "steps: [{id: a, call: final}" + stop,
		"its step has undo: false":         "steps: [{id: a, call: ok, undo: false}" + stop,
		"its transaction does not undo it": "steps: [{id: a, call: ok}" + stop + "transactions: [{id: t, type: SEQUENCE, steps: [a], compensation: RERUN}]",
		"it lies outside the failed transactions, and rollback is declared": abcFails +
			"rollback: declared\ntransactions: [{id: t, type: SEQUENCE, steps: [b, c]}]",
		"its sphere undoes only the last round": "data: {n: 0}\nsteps: [{id: l, loop: {while: n < 2, steps: [{id: a, call: ok}, {id: count, set: {n: '${n + 1}'}}]}}" +
			stop + "transactions: [{id: t, type: SPHERE, steps: [l], iterate: false}]",
	} {
		h := hold(t, definition)
		h.run()
		assert.Equal(t, "compensated", h.outcome(), reason)
		assert.Equal(t, map[string]string{"a": reason}, h.kept())
	}
}

func TestRoundsThatWereLeftBehindAreUndoneToo(t *testing.T) {
	h := hold(t, `
data: {n: 0}
steps:
  - {id: first, call: ok}
  - {id: l, loop: {while: n < 40, steps: [{id: a, call: ok}, {id: count, set: {n: "${n + 1}"}}]}}
  - {id: stop, fail: no}`)
	assert.Equal(t, "first "+strings.Repeat("a ", 40)+strings.Repeat("undo:a ", 40)+"undo:first", h.run())
	assert.NotEmpty(t, h.segments)
}

func TestNothingAbsorbsACancel(t *testing.T) {
	h := hold(t, "steps: [{id: s, vital: false, steps: [{id: a, call: ok}, {id: b, call: hang}]}, {id: c, call: ok}]")
	require.Equal(t, "a b", h.run())
	h.root().Abort(branch.CancelledFailure, "cancelled")
	assert.Equal(t, "undo:b undo:a", h.run())
	assert.Equal(t, "compensated", h.outcome())
}

func TestARefusedUndoHoldsUpEarlierStepsUntilAPersonDecides(t *testing.T) {
	for skip, want := range map[bool]string{false: "undo:b undo:a", true: "undo:a"} {
		h := hold(t, "steps: [{id: a, call: ok}, {id: b, call: stubborn}, {id: c, call: refuse}]")
		require.Equal(t, "a b c undo:b", h.run())
		require.Equal(t, "waiting", h.outcome())
		h.agents[0].Resolve(h.effectOf("b"), skip)
		assert.Equal(t, want, h.run())
		assert.Equal(t, "compensated", h.outcome())
		assert.Equal(t, skip, h.kept()["b"] == "a person skipped its undo: refused")
	}
}

func TestAFailedUndoStepWaitsForAPerson(t *testing.T) {
	for skip, want := range map[bool]string{false: "mend after undo:a", true: "after undo:a"} {
		h := hold(t, "steps: [{id: a, call: ok}, {id: b, call: ok, undo: [{id: mend, call: flaky}, {id: after, call: ok}]}, {id: stop, fail: no}]")
		require.Equal(t, "a b mend", h.run())
		script := h.agents[1]
		script.Resolve(script.Repair().ID, skip)
		assert.Equal(t, want, h.run())
		assert.Equal(t, "compensated", h.outcome())
		assert.Equal(t, skip, h.kept()["mend"] != "")
	}
}

func TestARedoTakesBackAStepAndAllThatFollowedIt(t *testing.T) {
	redo := func(service string, optional bool) (*holder, string) {
		h := hold(t, "steps: [{id: a, call: ok}, {id: b, call: ok}, {id: c, call: "+service+"}, {id: d, call: hang}]")
		h.root().Isolate().Foreseen = true
		require.Equal(t, "a b c d", h.run())
		h.root().Isolation.Redos = []branch.Redo{{Effect: h.effectOf("b"), Why: "another came first", Optional: optional}}
		return h, h.run()
	}
	h, calls := redo("ok", false)
	assert.Equal(t, "undo:d undo:c undo:b b c d", calls)
	assert.True(t, h.root().Isolation.HasYielded)

	_, calls = redo("final", true)
	assert.Empty(t, calls, "one that is optional lapses at an irreversible step")

	h, calls = redo("final", false)
	assert.Equal(t, "undo:d", calls)
	assert.Contains(t, h.root().Journal.Get(h.effectOf("c")).Fault, "it cannot be undone, and is about to be done again")
}
