package branch

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

func TestTheFlowTakesTheStepsThatItsConditionsLeaveAlive(t *testing.T) {
	const split = "steps: [{id: a, route: true}, {id: b, after: [{step: a, when: 'false'}], route: true}, {id: c, after: [a], route: true}, "
	for definition, want := range map[string]string{
		"steps: [{id: a, if: 'false', route: true}, {id: b, route: true}]": "b",
		split + "{id: d, after: [b, c], route: true}]":                     "a c d",
		split + "{id: d, after: [b, c], join: all, route: true}]":          "a c",
		split + "{id: d, after: [b], route: true}, {id: e, route: true}]":  "a c",

		"steps: [{id: a, split: one, route: true}, {id: b, after: [{step: a, rank: 2}], route: true}, {id: c, after: [{step: a, rank: 1}], route: true}]": "a c",
		"steps: [{id: s, choose: [{when: 'false', steps: [{id: a, route: true}]}, {steps: [{id: b, route: true}]}]}]":                                     "b",
		"data: {n: 0}\nsteps: [{id: l, loop: {while: n < 2, steps: [{id: a, set: {n: '${n + 1}'}}]}}]":                                                    "a a l",
		"steps: [{id: l, loop: {until: 'true', steps: [{id: a, route: true}]}}]":                                                                          "a l",
	} {
		a, done := start(t, definition), []string{}
		for _, e := range a.Unreported {
			if e.Kind == WasDone {
				done = append(done, a.Graph.Nodes[e.Node].Name)
			}
		}
		assert.Equal(t, want, strings.Join(done, " "), definition)
		assert.True(t, ended(a), definition)
	}
}

func TestASetWorksOutEveryValueBeforeItWritesAny(t *testing.T) {
	a := start(t, "data: {x: 1, y: 2}\nsteps: [{id: swap, set: {x: '${y}', y: '${x}'}}]")
	assert.Equal(t, map[string]any{"x": int64(2), "y": int64(1)}, data(a))
}

func TestAFormulaThatCannotBeEvaluatedFailsItsStep(t *testing.T) {
	for _, step := range []string{
		"{id: bad, set: {x: '${1 / n}'}}",
		"{id: bad, if: 1 / n > 0, route: true}",
		"{id: bad, route: true}, {id: next, after: [{step: bad, when: 1 / n > 0}], route: true}",
		"{id: bad, fail: '${1 / n}'}",
		"{id: bad, sleep: '${1 / n}'}",
		"{id: bad, sleep: '${n} fortnights'}",
		"{id: bad, loop: {while: 1 / n > 0, steps: [{id: a, route: true}]}}",
		"{id: bad, loop: {until: 1 / n > 0, steps: [{id: a, route: true}]}}",
		"{id: bad, alternatives: [{when: 1 / n > 0, steps: [{id: a, route: true}]}]}",
		"{id: bad, ask: {user: '${1 / n}'}}",
		"{id: bad, ask: {user: ann, title: '${1 / n}'}}",
		"{id: bad, ask: {user: ann, show: '${1 / n}'}}",
		"{id: bad, ask: {user: ann, fields: {f: {options: '${[]}'}}}}",
	} {
		a := start(t, "data: {n: 0}\nsteps: ["+step+"]")
		require.Len(t, a.Failures, 1, step)
		assert.Equal(t, []string{"bad", ExpressionFailure}, []string{a.Failures[0].Step, a.Failures[0].Kind}, step)
		assert.True(t, a.Paused(), step)
	}
}

func TestAnOutputThatOutgrowsTheAgentFailsItsStepAndStaysInTheJournal(t *testing.T) {
	a := start(t, "steps: [{id: a, call: s, into: x}]")
	a.Limits.AgentBytes = 100
	effect := succeed(a, strings.Repeat("x", 200))
	require.Len(t, a.Failures, 1)
	assert.Equal(t, LimitFailure, a.Failures[0].Kind)
	assert.NotNil(t, a.Journal.Get(effect))
	assert.Nil(t, data(a)["x"])
}

func TestADeadlineKeepsWhatRemainsOfItOnAnotherClock(t *testing.T) {
	a := start(t, "steps: [{id: a, call: s, timeout: 1m}]")
	require.Equal(t, a.Here.Now.Add(time.Minute), a.Expire())
	a = travelled(t, a)
	a.Shift(steady.Time(time.Hour))
	a.Here.Now = steady.Time(time.Hour + time.Minute)
	require.Equal(t, a.Here.Now+1, a.Expire())
	require.Empty(t, a.Failures)

	a.Here.Now++
	a.Expire()
	require.Len(t, a.Failures, 1)
	assert.Equal(t, []string{ProviderFailure, "no provider of s within 1m"}, []string{a.Failures[0].Kind, a.Failures[0].Message})
}

func TestASleepUntilADateLooksAtTheCalendarAgain(t *testing.T) {
	a := start(t, "steps: [{id: nap, sleep: '2030-01-01T13:00:00Z'}]")
	nap := a.Sole()
	assert.Equal(t, a.Here.Now.Add(calendarCheck), a.Alarm(nap))
	assert.True(t, a.AlarmDate(nap).Equal(noon.Add(time.Hour)))
	a.Here.Wall = noon.Add(2 * time.Hour)
	assert.Equal(t, a.Here.Now, a.Alarm(nap))
}

func TestARewindPutsVariablesBackAndRepeatsTheFirstInput(t *testing.T) {
	a := start(t, `
data: {x: old, y: first}
steps: [{id: a, call: s, with: {y: "${y}"}, into: x}, {id: gap, set: {y: second}}, {id: b, call: s}]
transactions: [{id: t, type: SEQUENCE, steps: [a, b], retries: 1}]`)
	first, err := a.Input(a.Sole())
	require.NoError(t, err)
	succeed(a, "new")
	scope := nodeOf(a, "a").Scopes[0].Index
	a.Scopes.Edit(scope).Tries++
	a.Rewind([]int{scope}, false)

	require.Equal(t, []string{"a"}, at(stepped(a)))
	assert.Equal(t, map[string]any{"x": "old", "y": "second"}, data(a))
	again, err := a.Input(a.Sole())
	require.NoError(t, err)
	assert.Equal(t, first, again)
}

func TestAFormIsNotPutTwice(t *testing.T) {
	a := start(t, `
steps: [{id: q, ask: {user: ann, fields: {f: text}}, into: x}, {id: b, call: s}]
transactions: [{id: t, type: SEQUENCE, steps: [q, b], retries: 1}]`)
	q, err := a.Question(a.Sole())
	require.NoError(t, err)
	a.Answer(a.Sole(), q, "yes")
	stepped(a).Rewind([]int{nodeOf(a, "q").Scopes[0].Index}, false)
	require.Nil(t, data(a)["x"])
	assert.Equal(t, []string{"b"}, at(stepped(a)))
	assert.Equal(t, "yes", data(a)["x"])
}

func TestALongLoopCarriesAJournalOfBoundedSize(t *testing.T) {
	a := start(t, "steps: [{id: l, loop: {while: 'true', steps: [{id: a, call: s}]}}]")
	segments := map[ident.ID][]byte{}
	var last ident.ID
	for range 100 {
		succeed(a, nil)
		if id, segment := a.Fold(); id != 0 {
			segments[id], last = segment, id
		}
		require.LessOrEqual(t, a.Journal.Len(), foldAt)
	}
	// Each segment holds the archive of the one before.
	for effects := 0; effects < 100; {
		require.NoError(t, a.Unfold(last, segments[last]))
		effects, last = 0, 0
		for id, e := range a.Journal.All() {
			switch e.Kind {
			case journal.Folded:
				last = id
			case journal.Effect:
				effects++
			}
		}
	}
	assert.Zero(t, last)
}

func TestTheRemainsOfAProcessAreEnoughToUndoIt(t *testing.T) {
	a := start(t, "steps: [{id: a, call: s, into: x}]")
	a.Here.Peer = 7
	effect := succeed(a, "done")
	root, err := FromFinalJournal(a.Graph, a.Limits, a.FinalJournal())
	require.NoError(t, err)
	root.Revoke(data(a), nil, "a person asked")
	assert.Equal(t, []ident.Peer{7}, root.Touched)
	assert.Equal(t, journal.Standing, root.Journal.Get(effect).Fate)
	assert.Equal(t, "done", data(root)["x"])
	assert.True(t, root.Interrupted(nodeOf(root, "a")))
}

func TestSignalsThatComeEarlyAreKeptInOrderAndUpToALimit(t *testing.T) {
	a := start(t, "steps: [{id: a, call: s}, {id: b, await: go, into: x}]")
	for i := range int64(maxSignals + 1) {
		a.Accept(journal.Signal{Name: "go", Data: wire.Value{V: i}})
	}
	assert.Contains(t, a.Unreported[0].Note, "the signal go was dropped")
	used, _ := a.Relay()
	require.False(t, used)
	succeed(a, nil)
	used, _ = a.Relay()
	assert.True(t, used)
	assert.Equal(t, int64(0), data(a)["x"])
	assert.Equal(t, maxSignals-1, a.Signals.Len())
}

func TestAMessageIsClippedBetweenCharacters(t *testing.T) {
	assert.Equal(t, "x"+strings.Repeat("é", maxMessage/2-1)+"…", Clip("x"+strings.Repeat("é", maxMessage)))
}
