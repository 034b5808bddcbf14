package engine

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

func TestEachActivityHasAState(t *testing.T) {
	r := linkedRig(t)
	id := r.run(`
data: {n: 7}
steps:
  - {id: passed, if: "false", call: b}
  - {id: late, call: nobody, timeout: 1s, vital: false}
  - {id: first, call: b, with: {n: "${n}"}}
  - {id: stuck, call: nobody}
  - {id: last, call: b}
  - {id: aside, after: [first], call: b}
transactions: [{id: t, type: SEQUENCE, steps: [first, stuck], backoutProtected: true}]`).ID
	view, err := r.engines["a"].View(id)
	require.NoError(t, err)
	state := view.Activities()
	for step, want := range map[string]string{"passed": "skipped", "first": "executed", "stuck": "ready", "last": "inactive", "aside": "locked"} {
		assert.Equal(t, want, state.Activities[step].State, step)
	}
	assert.Equal(t, "b", state.Activities["first"].Instance)
	assert.Equal(t, map[string]map[string]any{"first": {"n": int64(7)}}, state.Transactions["t"].StartSet)
}

func TestAContestStandsWithItsWinner(t *testing.T) {
	r := market(t, directory.Service{Undo: true})
	id := r.run("steps: [{id: bid, call: s, providers: {try: 2, best: peer.context.site}}, {id: wait, await: go}]").ID
	view, err := r.engines["a"].View(id)
	require.NoError(t, err)
	byStep := map[string]status.Step{}
	for i, s := range view.Steps() {
		if n := view.Graph.Nodes[i]; n.Body == view.Graph.Main {
			byStep[n.Name] = s
		}
	}
	assert.Equal(t, status.Step{State: "done", Peer: "b", Runs: 1}, byStep["bid"])
	assert.Equal(t, "active", byStep["wait"].State)
}

func TestProcessesAreListedByStateAndInEitherOrder(t *testing.T) {
	r := linkedRig(t)
	done, running, last := r.run(callB).ID, r.run(awaiting).ID, r.run(callB).ID
	walk := func(q status.Query) (ids []string) {
		for q.Limit = 1; ; {
			page, next := r.engines["a"].List(q)
			for _, s := range page {
				ids = append(ids, s.ID)
			}
			if q.After = next; next == "" {
				return ids
			}
		}
	}
	assert.Equal(t, []string{last, running, done}, walk(status.Query{Newest: true}))
	assert.Equal(t, []string{done, last}, walk(status.Query{States: []agent.State{agent.Completed}}))
	assert.Equal(t, []string{running}, walk(status.Query{States: []agent.State{agent.Running}, Name: "TES"}))
	assert.Empty(t, walk(status.Query{Name: "other"}))
}

func TestAnyMemberCanAskHomeForAStatus(t *testing.T) {
	r := linkedRig(t)
	id := r.run("data: {n: 7}\nsteps: [{id: one, call: a}]").ID
	_, err := r.engines["b"].Status(id)
	require.ErrorIs(t, err, reject.ErrUnknown)
	r.batch("b", func(e *Engine) { assert.True(t, e.Inquire(id)) })
	r.settle()
	require.Len(t, r.heard, 1)
	assert.Equal(t, []any{agent.Completed, int64(7)}, []any{r.heard[0].State, r.heard[0].Data["n"]})

	r.link("a", "b", false)
	r.batch("b", func(e *Engine) { assert.False(t, e.Inquire(id)) })
}

func TestALetterForAnAbsentPeerIsShownAndTiesItsSender(t *testing.T) {
	r := linkedRig(t)
	id := r.submit("a", callB)
	r.flying = nil
	r.link("a", "b", false)
	e := r.engines["a"]
	assert.Equal(t, map[string][]Queued{"b": {{Kind: "agent", Process: id, Name: "test", Step: "one"}}}, e.Queues(10))
	assert.Equal(t, []agent.Tie{{Reason: "b has yet to take 1 of this peer's messages"}}, e.Ties(10))
	assert.Equal(t, 1, e.Network().Contacts()[1].Queued)
	assert.True(t, e.Seeks())
}

func TestALeavingPeerHandsOnWhatItCanAndNamesTheRest(t *testing.T) {
	r := linkedRig(t)
	r.must("b", func(e *Engine) error {
		return e.Network().Amend(func(d *directory.Directory) error { return d.Login("ann") })
	})
	movable, asking := r.run(awaiting).ID, r.run(askAnn).ID
	r.offer("b", func(p *directory.Profile) { p.Leaving = true })
	assert.Equal(t, "a", r.status("a", movable).Waiting[0].Peer)
	assert.Equal(t, []agent.Tie{{Process: asking, Step: "q", Reason: "its user is on no other device: waiting for ann to answer"}}, r.engines["b"].Ties(10))
}
