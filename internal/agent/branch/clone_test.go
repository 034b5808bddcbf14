package branch

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

const diamond = `
steps:
  - {id: a, call: s, into: secret}
  - {id: fork, parallel: [[{id: b1, call: s, into: x}, {id: b2, call: s}], [{id: c, call: s, into: y}]]}
  - {id: d, call: s}`

func TestACloneTakesOnlyItsOwnStepsAndWhatTheyRead(t *testing.T) {
	root := start(t, diamond)
	succeed(root, "not for the branches")
	clones := fork(root)
	require.Len(t, clones, 2)
	for step, owner := range map[string]int{"a": -1, "b1": 0, "b2": 0, "c": 1, "d": -1} {
		for i, c := range clones {
			assert.Equal(t, i == owner, c.Owns(nodeOf(root, step)), step)
			assert.Nil(t, data(c)["secret"])
		}
	}
}

func TestAJoinTakesWhatEachBranchHasDoneAndFollowsAllOfIt(t *testing.T) {
	root := start(t, diamond)
	a := succeed(root, nil)
	clones := fork(root)
	b1 := succeed(clones[0], "left")
	assert.Nil(t, clones[0].Report(), "a plain branch has nothing to say on its way")
	b2, c := succeed(clones[0], nil), succeed(clones[1], "right")

	rejoin(t, root, clones[1], clones[1])
	require.Empty(t, at(root), "a repeat does not stand in for the other branch")
	rejoin(t, root, clones[0])
	assert.Equal(t, map[string]any{"secret": nil, "x": "left", "y": "right"}, data(root))

	d := succeed(root, nil)
	after := func(id ident.ID) []ident.ID { return root.Journal.Get(id).After }
	assert.Equal(t, [][]ident.ID{{a}, {b1}, {a}}, [][]ident.ID{after(b1), after(b2), after(c)})
	assert.ElementsMatch(t, []ident.ID{b2, c}, after(after(d)[0]))
	assert.True(t, ended(root))
}

func TestBranchesThatFitAloneButNotTogetherFailTheProcess(t *testing.T) {
	root := start(t, diamond)
	root.Limits.AgentBytes = 300
	succeed(root, nil)
	clones := fork(root)
	for _, c := range clones {
		succeed(c, strings.Repeat("x", 200))
		require.Empty(t, c.Failures)
	}
	rejoin(t, root, clones...)
	require.Len(t, root.Failures, 1)
	assert.Contains(t, root.Failures[0].Message, "the merged variables of c are")
}

func TestACloneReportsAnEdgeThatAnotherBranchWaitsFor(t *testing.T) {
	root := start(t, `
steps:
  - {id: fork, parallel: [[{id: a1, call: s, into: x}, {id: a2, call: s}], [{id: b1, call: s}, {id: b2, after: [a1, b1], call: s}]]}`)
	clones := fork(root)
	succeed(clones[1], nil)
	rejoin(t, root, clones[1])
	require.Empty(t, at(root))

	succeed(clones[0], "early")
	root.Merge(clones[0].Report(), false)
	assert.Equal(t, []string{"b2"}, at(stepped(root)))
	assert.Equal(t, "early", data(root)["x"])
	assert.Equal(t, []string{"a2"}, at(clones[0]))
}

func TestASignalGoesToTheCloneThatHasAskedForIt(t *testing.T) {
	root := start(t, "steps: [{id: fork, parallel: [[{id: a, call: s}], [{id: b, await: go, into: x}]]}]")
	waiter := fork(root)[1]
	root.Accept(journal.Signal{Name: "go", Data: wire.Value{V: "now"}})
	_, onward := root.Relay()
	require.Empty(t, onward)

	root.Merge(waiter.Report(), false)
	_, onward = root.Relay()
	require.Len(t, onward, 1)
	assert.Equal(t, waiter.Branch, onward[0].Branch)
	assert.Zero(t, root.Signals.Len(), "it is in one place at a time")
}

func TestAnEachCollectsInTheOrderOfItsItems(t *testing.T) {
	root := start(t, `steps: [{id: all, into: list, each: {in: "['a', 'b', 'c']", steps: [{id: one, call: s, into: got}], collect: item + got}}]`)
	each := root.Sole()
	items, err := root.ItemsOf(each)
	require.NoError(t, err)
	workers := root.Spread(each, items)
	for _, w := range workers {
		succeed(stepped(w), "!")
	}
	rejoin(t, root, workers[2], workers[0], workers[1])
	assert.Equal(t, []any{"a!", "b!", "c!"}, data(root)["list"])
}

func TestAnEachRefusesWhatIsNoListOrTooLong(t *testing.T) {
	for in, want := range map[string]string{"n": "must give a list", "[1 / n]": "zero", "[1, 2, 3]": "branches"} {
		a := start(t, "data: {n: 0}\nsteps: [{id: all, each: {in: '"+in+"', steps: [{id: one, call: s}]}}]")
		a.Limits.Branches = 2
		_, err := a.ItemsOf(a.Sole())
		assert.ErrorContains(t, err, want)
	}
}

func TestAContestKeepsTheBestBidAndUndoesTheWorseAndTheLate(t *testing.T) {
	root := start(t, "steps: [{id: quote, call: s, into: price, timeout: 1m, providers: {try: 3, best: output}}]")
	bidders := root.Spread(root.Sole(), []any{map[string]any{"id": "dear"}, map[string]any{"id": "cheap"}, map[string]any{"id": "late"}})
	var effects []ident.ID
	for i, price := range []int64{9, 5, 1} {
		effects = append(effects, succeed(stepped(bidders[i]), price))
	}
	rejoin(t, root, bidders[0], bidders[1])
	root.Here.Now = root.Here.Now.Add(time.Minute)
	root.Expire()
	assert.Equal(t, int64(5), data(stepped(root))["price"])

	rejoin(t, root, bidders[2])
	for i, want := range []journal.Fate{journal.Due, journal.Standing, journal.Due} {
		assert.Equal(t, want, root.Journal.Get(effects[i]).Fate, i)
	}
}

func TestATakeoverRemembersOnlyACallThatItsGuardWasAskedAbout(t *testing.T) {
	for _, asked := range []bool{false, true} {
		a := start(t, "guard: {after: 1m}\nsteps: [{id: a, call: s}, {id: b, call: s}]")
		done := succeed(a, nil)
		a.Task = &Task{Node: a.Sole().Index, Effect: a.NewID(), Verb: journal.Do, Asked: asked}
		revived := travelled(t, a)
		assert.Equal(t, []ident.ID{done}, revived.TakeOver(1, 42, 9))
		assert.NotEqual(t, a.NewID(), revived.NewID(), "the original may live on")
		assert.Equal(t, asked, revived.Task != nil && revived.Task.Lost == 9 && revived.Task.Doubtful)
	}
}
