package engine

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/recovery"
)

// market has the home a, and two providers of the service s with different contexts.
func market(t *testing.T, service directory.Service) *rig {
	r := newRig(t, "a", "b", "c")
	for peer, context := range map[string]map[string]any{"b": {"site": "north"}, "c": {"site": "south", "price": int64(9)}} {
		r.offer(peer, func(p *directory.Profile) {
			p.Services, p.Context = map[string]directory.Service{"s": service}, context
		})
	}
	r.link("a", "b", true)
	r.link("a", "c", true)
	r.link("b", "c", true)
	return r
}

func TestAStepGoesToTheProviderThatItsKeysChoose(t *testing.T) {
	r := market(t, directory.Service{})
	for keys, want := range map[string]string{
		"peer: c":                             "c",
		"where: peer.context.site == 'north'": "b",
		"where: peer.context.price < 10":      "c", // b lacks the key
		"prefer: peer.context.site":           "b",
		"prefer: peer.context.price":          "c",
	} {
		s := r.run("steps: [{id: one, call: s, " + keys + "}]")
		require.Equal(t, agent.Completed, s.State, keys)
		assert.Equal(t, want, s.Trail[0].Peer, keys)
	}
}

func TestAStepWithNoProviderSaysWhatIsLacking(t *testing.T) {
	const plain = "steps: [{id: one, call: s}]\n"
	for want, e := range map[string]struct {
		service    directory.Service
		definition string
	}{
		"does not allow processes from a":      {directory.Service{Allow: []string{"b"}}, plain},
		"cannot undo it":                       {directory.Service{}, plain + "transactions: [{id: t, type: SEQUENCE, steps: [one]}]"},
		"cannot prepare, commit and roll back": {directory.Service{Undo: true}, plain + "transactions: [{id: t, type: ATOMIC, steps: [one]}]"},
		"none of 2 meets its where":            {directory.Service{}, "steps: [{id: one, call: s, where: peer.context.price > 10}]"},
		"only 2 of the 3 providers":            {directory.Service{Undo: true}, "steps: [{id: one, call: s, providers: {try: 3, keep: 3}}]"},
		"no sync point: no peer in reach qualifies": {
			directory.Service{Undo: true}, `steps: [{id: fork, parallel: [[{id: one, call: s}], [{id: two, call: s}]]}]
transactions: [{id: t, type: JOIN, steps: [one, two], where: peer.name == 'd'}]`,
		},
	} {
		r := market(t, e.service)
		s := r.run(e.definition)
		require.Len(t, s.Waiting, 1, want)
		assert.Contains(t, s.Waiting[0].Reason, want)
		assert.Empty(t, r.calls, want)
		assert.True(t, r.engines["a"].Seeks(), want)
	}
}

func TestAWaitingStepFollowsAChangeOfContext(t *testing.T) {
	r := market(t, directory.Service{})
	id := r.run(`steps: [{id: one, call: s, where: "!has(peer.context.site)"}]`).ID
	require.Empty(t, r.calls)
	r.must("b", func(e *Engine) error {
		return e.Network().Amend(func(d *directory.Directory) error { return d.SetContext(map[string]any{"site": nil}) })
	})
	r.settle()
	assert.Equal(t, "b", r.status("a", id).Trail[0].Peer)
	assert.False(t, r.engines["a"].Seeks())
}

func TestAFormulaThatChoosesAPeerOrAKeyMayFailItsStep(t *testing.T) {
	r := market(t, directory.Service{Undo: true, Conflicts: &recovery.Conflicts{Key: "${input.account}"}})
	for _, rest := range []string{
		"steps: [{id: one, call: s, peer: '${1 / n}'}]",
		"steps: [{id: one, call: s, where: 1 / n > 0}]",
		"steps: [{id: one, call: s, prefer: 1 / n}]",
		"steps: [{id: one, call: s, where: 1 / n > 0, providers: {try: 2}}]",
		"steps: [{id: one, each: {in: n, steps: [{id: two, call: s}]}}]",
		"steps: [{id: one, at: '${1 / n}', parallel: [[{id: two, call: s}], [{id: three, call: s}]]}]",
		"steps: [{id: one, call: s}]", // its input lacks the key
		"guard: {after: 1m, at: '${1 / n}'}\nsteps: [{id: one, call: s}]",
	} {
		s := r.run("data: {n: 0}\n" + rest)
		require.Equal(t, agent.Compensated, s.State, rest)
		assert.Equal(t, "expression", s.Error.Kind, rest)
	}
	assert.Empty(t, r.calls)
}

func TestAContestWithTooFewProvidersFailsAtItsTimeout(t *testing.T) {
	s := market(t, directory.Service{Undo: true}).run("steps: [{id: one, call: s, timeout: 2s, providers: {try: 3, keep: 3}}]")
	require.Equal(t, agent.Compensated, s.State)
	assert.Equal(t, "provider", s.Error.Kind)
}

func TestAFullPeerTakesNoNewWorkUntilItHasRoom(t *testing.T) {
	r := linkedRig(t)
	r.engines["b"].config.MaxAgents = 1
	first := r.run(awaiting).ID
	second := r.run(callB)
	assert.Equal(t, "turned away by b, which is full", second.Waiting[0].Reason)
	assert.ErrorIs(t, r.try("b", func(e *Engine) error {
		_, err := e.Submit(r.compile(callB), nil, "", nil)
		return err
	}), reject.ErrBusy)

	r.must("a", func(e *Engine) error { return e.Signal(first, "proceed", nil) })
	r.settle()
	assert.Equal(t, agent.Completed, r.status("a", second.ID).State)
	assert.Zero(t, r.engines["b"].Agents())
}

func TestAProcessThatPassesALimitIsUndone(t *testing.T) {
	const first = "steps: [{id: one, call: a}, "
	big := "{id: big, set: {x: " + strings.Repeat("x", 990) + "}}, "
	for definition, want := range map[string]string{
		first + big + "{id: two, call: b}]":    "the agent is over the limit agentBytes",
		first + big + "{id: nap, sleep: 1s}]":  "the agent is over the limit agentBytes",
		first + "{id: two, call: a, into: x}]": "its output is too large",
		first + "{id: fork, parallel: [[{id: p, call: b}], [{id: q, call: b}], [{id: r, call: b}]]}]": "a fork of 3 is over the limit branches",
	} {
		r := linkedRig(t)
		r.configure("a", func(c *Config) { c.Limits.AgentBytes, c.Limits.Branches = 1050, 2 })
		r.answer = func(call provider.Call) *provider.Result {
			return &provider.Result{Outcome: provider.Done, Unusable: call.Step == "two" && call.Verb == journal.Do, Reason: "its output is too large"}
		}
		s := r.run(definition)
		require.Equal(t, agent.Compensated, s.State, want)
		assert.Equal(t, "limit", s.Error.Kind, want)
		assert.Contains(t, s.Error.Message, want)
		for _, call := range r.calls {
			assert.Contains(t, r.verbs(), "undo "+call.Step, want)
		}
	}
}

func TestAnEndlessLoopYieldsToOtherProcessesAndToACancel(t *testing.T) {
	r := newRig(t, "a")
	endless := r.submit("a", "steps: [{id: spin, loop: {while: 'true', steps: [{id: idle, route: true}]}}]")
	other := r.submit("a", "steps: [{id: one, call: a}]")
	assert.Equal(t, agent.Completed, r.status("a", other).State)
	assert.True(t, r.engines["a"].Pending(endless))
	r.must("a", func(e *Engine) error { return e.Cancel(endless) })
	r.settle()
	assert.Equal(t, agent.Compensated, r.status("a", endless).State)
	assert.False(t, r.engines["a"].Pending(endless))
}

func TestAWideForkIsUndoneInFull(t *testing.T) {
	for _, guardPeer := range []string{"", "guard: {after: 1h}\n"} {
		r := linkedRig(t)
		r.answer = func(call provider.Call) *provider.Result {
			if call.Step == "two" && call.Input["n"] == int64(1) {
				return &provider.Result{Outcome: provider.Refused}
			}
			return &provider.Result{Outcome: provider.Done}
		}
		s := r.run(guardPeer + `steps: [{id: all, each: {in: "[1` + strings.Repeat(",0", 39) + `]", steps: [{id: one, call: b}, {id: two, call: b, with: {n: "${item}"}}]}}]`)
		require.Equal(t, agent.Compensated, s.State, guardPeer)
		standing := map[string]bool{}
		for _, call := range r.calls {
			standing[call.Effect] = call.Verb == journal.Do && call.Input["n"] != int64(1)
		}
		assert.Greater(t, len(standing), 40)
		for effect, stands := range standing {
			assert.False(t, stands, effect)
		}
	}
}

func TestAnUndoWaitsUntilItsServiceIsOfferedAgain(t *testing.T) {
	r := linkedRig(t)
	id := r.run(awaiting).ID
	r.offer("b", func(p *directory.Profile) { p.Services = nil })
	r.must("a", func(e *Engine) error { return e.Cancel(id) })
	r.now += time.Hour
	r.settle()
	assert.Equal(t, "this peer no longer offers the undo of b", r.status("a", id).Waiting[0].Reason)
	r.offer("b", func(p *directory.Profile) { p.Services = map[string]directory.Service{"b": {Undo: true}} })
	assert.Equal(t, agent.Compensated, r.status("a", id).State)
}
