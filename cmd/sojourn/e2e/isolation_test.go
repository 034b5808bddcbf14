package e2e

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

// keeper offers one service, whose calls conflict if their input has the same key.
func keeper(name, service string) spec {
	return spec{Name: name, Config: fmt.Sprintf(`users: [%s]
services:
  %s:
    http: {do: "http://127.0.0.1:9000/%[1]s/%[2]s/do", undo: "http://127.0.0.1:9000/%[1]s/%[2]s/undo"}
    conflicts: {key: "${input.key}"}`, name, service)}
}

func keepers() []spec { return []spec{keeper("east", "x"), keeper("west", "y")} }

// story returns the calls of all processes as "VERB STEP", in the order of their
// arrival and once for each key.
func story(c *daemontest.Cluster) (lines []string) {
	seen := map[string]bool{}
	for _, call := range c.Calls("", "") {
		if !seen[call.Key] {
			seen[call.Key], lines = true, append(lines, call.Verb+" "+call.Step)
		}
	}
	return lines
}

func TestFiftyProcessesTakeTwoKeysInOppositeOrders(t *testing.T) {
	const processes = 50
	c, _ := start(t, keepers()...)
	peers := c.Peers()
	// The first of each order holds its key until all have been submitted.
	gate := c.Hold("do first")
	ids := make([]string, processes)
	for i := range ids {
		order := [][]any{{"x", "y"}, {"y", "x"}}[i%2]
		ids[i] = peers[i/2%2].SubmitByAPI(fmt.Sprintf("\nsteps: [{id: first, call: %s, with: {key: k}}, {id: second, call: %s, with: {key: k}}]", order...), nil)
	}
	gate.Open()

	redone := 0
	for i, id := range ids {
		redone += rollbacks(peers[i/2%2].SettlesByAPI(id, "completed"))
		assert.Len(t, c.Standing(id), 2)
	}
	// Each key is a stack: only its top is ever undone, and the two end up equal.
	stacks := map[string][]string{}
	for _, call := range c.Calls("", "") {
		stack := stacks[call.Service]
		if call.Verb == "do" {
			stacks[call.Service] = append(stack, call.Process)
			continue
		}
		require.Equal(t, stack[len(stack)-1], call.Process, "it is undone beneath a later call")
		stacks[call.Service] = stack[:len(stack)-1]
	}
	assert.Len(t, stacks["x"], processes)
	assert.Equal(t, stacks["x"], stacks["y"])
	t.Logf("%d rollbacks, %d calls", redone, len(c.Calls("", "")))
	assert.NotZero(t, redone)
}

const undecided = `
steps:
  - {id: deposit, call: x, with: {key: k}}
  - {id: wait, await: go}
`

func TestUndoCascadesOnlyAsFarAsItMust(t *testing.T) {
	c, east := start(t, keepers()...)
	west := c.Peer("west")
	first := east.Submit(undecided)
	east.AwaitWaiting(first, "wait", "")
	second := west.Submit(`
steps:
  - {id: before, call: y, with: {key: other}}
  - {id: book, call: x, with: {key: k}}
  - {id: after, call: y, with: {key: k}}
`)
	row := west.AwaitWaiting(second, "book", "waiting for process").Waiting[0]
	assert.Equal(t, []string{"east", first, "k"}, []string{row.Peer, row.Process, row.Key})
	assert.Regexp(t, first+`.* key "k"`, west.Must("status", second))
	east.Settles(east.Submit("\nsteps: [{id: apart, call: x, with: {key: other}}]"), "completed")

	east.Restart()
	east.Must("cancel", first)
	east.Settles(first, "compensated")
	s := west.Settles(second, "completed")
	assert.Equal(t, []string{
		"do deposit", "do before", "do book", "do after", "do apart", "undo after", "undo book", "undo deposit", "do book", "do after",
	}, story(c))
	note := fmt.Sprintf(`rolled back by process %s, which undid an earlier call on the key "k"`, first)
	assert.True(t, slices.ContainsFunc(s.Trail, func(e daemontest.Event) bool { return e.Event == "retried" && e.Note == note }), "%+v", s.Trail)
	assert.Contains(t, west.Must("status", second), note)
}

func TestLockKeepsCallersOutUntilItsTransactionEnds(t *testing.T) {
	c, east := start(t, keepers()...)
	holder := east.Submit(undecided + `  - {id: last, call: y, with: {key: k}}
  - {id: linger, await: end}
transactions: [{id: t, type: SEQUENCE, steps: [deposit, wait, last], isolation: lock}]
`)
	east.AwaitWaiting(holder, "wait", "")
	caller := east.Submit("\nsteps: [{id: book, call: x, with: {key: k}}]")
	east.AwaitWaiting(caller, "book", holder+" to release its lock")
	east.Restart()
	east.Must("signal", holder, "go")
	east.AwaitWaiting(caller, "book", holder+" to end")
	assert.Equal(t, []string{"do deposit", "do last", "do book"}, story(c))
	east.Must("signal", holder, "end")
	east.Settles(caller, "completed")
}

func TestPersonIsAskedAgainOnlyIfWhatTheySawHasChanged(t *testing.T) {
	c, east := start(t, keeper("east", "x"))
	for _, later := range []string{"10", "0"} {
		c.On("do look", always(reply{Body: "10"}))
		first := east.Submit(undecided)
		east.AwaitWaiting(first, "wait", "")
		second := east.Submit(`
steps:
  - {id: look, call: x, with: {key: k}, into: balance}
  - {id: decide, ask: {user: east, show: "${balance}", fields: {amount: number}}, into: wish}
  - {id: spend, call: x, with: {key: other, amount: "${wish.amount}"}}
`)
		east.Answer(second, "decide", "amount=7")
		east.AwaitWaiting(second, "look", first)

		c.On("do look", always(reply{Body: later}))
		east.Must("cancel", first)
		want := 7.0
		if later != "10" {
			east.Answer(second, "decide", "amount=1")
			want = 1
		}
		assert.Equal(t, 1, rollbacks(east.Settles(second, "completed")))
		spent := c.Calls(second, "do spend")
		require.Len(t, spent, 2)
		assert.Equal(t, want, spent[1].Body["amount"])
		assert.Empty(t, east.Tasks(second))
	}
}

func TestUndoOfACompletedProcess(t *testing.T) {
	c, east := start(t, keepers()...)
	west := c.Peer("west")
	complete := func(home *daemontest.Peer, steps string) string {
		id := home.Submit("\nsteps: [" + steps + "]")
		home.Settles(id, "completed")
		return id
	}
	wrong := complete(east, "{id: deposit, call: x, with: {key: k}}")
	direct := complete(west, "{id: book, call: x, with: {key: k}}, {id: pack, call: y, with: {key: k}}")
	apart := complete(east, "{id: apart, call: y, with: {key: other}}")
	running := west.Submit("\nsteps: [{id: ship, call: y, with: {key: k}}, {id: wait, await: go}]")
	west.AwaitWaiting(running, "wait", "")

	west.Refuses(daemontest.ExitForbidden, "has not ended", "undo", running)
	west.Refuses(daemontest.ExitForbidden, "only its home peer, east", "undo", wrong)
	east.Refuses(daemontest.ExitBadInput, "no process", "undo", "nonsense")
	refused := east.Run("undo", wrong)
	assert.Equal(t, daemontest.ExitForbidden, refused.Exit)
	assert.Regexp(t, direct+" +test +east +k\n", refused.Stdout)
	assert.Contains(t, refused.Stderr, "--cascade")
	report := fmt.Sprintf(`{"id": %q, "undoing": %%t, "dependants": [{"process": %q, "name": "test", "peer": "east", "key": "k"}]}`, wrong, direct)
	assert.JSONEq(t, fmt.Sprintf(report, false), east.Run("undo", wrong, "--json").Stdout)
	east.Settles(wrong, "completed")

	gate := c.Hold("undo pack")
	assert.JSONEq(t, fmt.Sprintf(report, true), east.Must("undo", wrong, "--cascade", "--json"))
	gate.Await(direct)
	east.Restart()
	gate.Open()
	east.Settles(wrong, "compensated")
	assert.Contains(t, west.Settles(direct, "compensated").Error.Message, wrong)
	assert.Contains(t, west.Settles(running, "compensated").Error.Message, direct)
	assert.Equal(t, []string{"undo ship", "undo pack", "undo book", "undo deposit"}, story(c)[5:])
	east.Refuses(daemontest.ExitForbidden, "compensated already", "undo", wrong)

	west.Kill()
	east.AwaitLoss(west)
	east.Refuses(daemontest.ExitForbidden, "west, which has some of its records, is out of reach", "undo", apart)
	west.Start()
	east.AwaitLinks(west)
	assert.JSONEq(t, fmt.Sprintf(`{"id": %q, "undoing": true, "dependants": []}`, apart), east.Must("undo", apart, "--json"))
	east.Settles(apart, "compensated")
	assert.Empty(t, c.Standing(""))
}
