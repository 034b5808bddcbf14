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
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/recovery"
)

const (
	callB    = "steps: [{id: one, call: b}]"
	awaiting = "data: {x: 0, y: 0}\nsteps: [{id: one, call: b}, {id: wait, await: proceed}, {id: two, call: a}]"
	nobodys  = "00000000000000000000000000"
)

func TestARefusedRequestSaysWhyAndWritesNothing(t *testing.T) {
	r := linkedRig(t)
	running, completed, compensated := r.run(awaiting).ID, r.run(callB).ID, r.run("steps: [{id: stop, fail: no}]").ID
	submit := func(key string, input map[string]any) func(*Engine) error {
		return func(e *Engine) error {
			_, err := e.Submit(r.compile(awaiting), input, key, nil)
			return err
		}
	}
	r.must("a", submit("key", nil))
	r.settle()
	r.configure("a", func(c *Config) { c.Limits.ValueBytes, c.Limits.AgentBytes = 1000, 1500 })
	const maxCardBytes = 256 << 10
	long, tooLong := strings.Repeat("x", 900), map[string]any{"x": strings.Repeat("x", 2000)}
	for want, e := range map[string]struct {
		peer    string
		kind    error
		request func(*Engine) error
	}{
		`declares no variable "z"`:           {"a", reject.ErrInvalid, submit("", map[string]any{"z": true})},
		`input "x"`:                          {"a", reject.ErrInvalid, submit("", tooLong)},
		"agentBytes":                         {"a", reject.ErrInvalid, submit("", map[string]any{"x": long, "y": long})},
		"with another definition or input":   {"a", reject.ErrInvalid, submit("key", map[string]any{"x": true})},
		"knows no process":                   {"a", reject.ErrUnknown, func(e *Engine) error { return e.Cancel("nonsense") }},
		"has ended: it is completed":         {"a", reject.ErrState, func(e *Engine) error { return e.Cancel(completed) }},
		`did you mean "proceed"`:             {"a", reject.ErrInvalid, func(e *Engine) error { return e.Signal(running, "proceeds", nil) }},
		"the signal's data":                  {"a", reject.ErrInvalid, func(e *Engine) error { return e.Signal(running, "proceed", tooLong) }},
		"retry, skip or abandon":             {"a", reject.ErrInvalid, func(e *Engine) error { return e.Resolve(running, "ignore") }},
		"is not faulted":                     {"a", reject.ErrState, func(e *Engine) error { return e.Resolve(running, recovery.Retry) }},
		"known to be out of reach":           {"a", reject.ErrState, func(e *Engine) error { return e.Resolve(running, recovery.Abandon) }},
		"only its home peer, a, can abandon": {"b", reject.ErrState, func(e *Engine) error { return e.Resolve(running, recovery.Abandon) }},
		"only its home peer, a, can undo":    {"b", reject.ErrState, func(e *Engine) error { return e.Undo(completed, false) }},
		"cancel undoes one that is running":  {"a", reject.ErrState, func(e *Engine) error { return e.Undo(running, false) }},
		"is compensated already":             {"a", reject.ErrState, func(e *Engine) error { return e.Undo(compensated, false) }},
		nobodys:                              {"a", reject.ErrUnknown, func(e *Engine) error { return e.Undo(nobodys, false) }},
		"cannot name a user": {"a", reject.ErrInvalid, func(e *Engine) error {
			return e.Network().Amend(func(d *directory.Directory) error { return d.Login("a\nb") })
		}},
		"is not logged in here": {"a", reject.ErrInvalid, func(e *Engine) error {
			return e.Network().Amend(func(d *directory.Directory) error { return d.Logout("ann") })
		}},
		`context "x"`: {"a", reject.ErrInvalid, func(e *Engine) error {
			return e.Network().Amend(func(d *directory.Directory) error { return d.SetContext(tooLong) })
		}},
		"context and users would be over": {"b", reject.ErrInvalid, func(e *Engine) error {
			return e.Network().Amend(func(d *directory.Directory) error {
				return d.SetContext(map[string]any{"x": strings.Repeat("x", maxCardBytes)})
			})
		}},
	} {
		err := r.try(e.peer, e.request)
		assert.ErrorIs(t, err, e.kind, want)
		assert.ErrorContains(t, err, want)
		assert.False(t, r.engines[e.peer].db.Wrote(), want)
	}
}

func TestAnUndoOfACompletedProcessGetsTheInputAndOutputOfItsCall(t *testing.T) {
	r := linkedRig(t)
	r.answer = func(provider.Call) *provider.Result {
		return &provider.Result{Outcome: provider.Done, Output: "receipt"}
	}
	id := r.run("steps: [{id: one, call: b, with: {n: 1}}]").ID
	r.must("a", func(e *Engine) error { return e.Undo(id, false) })
	assert.ErrorContains(t, r.try("a", func(e *Engine) error { return e.Undo(id, false) }), "is being prepared")
	r.settle()
	assert.Equal(t, registry.Decision{Decided: true}, r.engines["a"].Revocation(id))
	assert.Equal(t, agent.Compensated, r.status("a", id).State)
	require.Equal(t, []string{"do one", "undo one"}, r.verbs())
	assert.Equal(t, []any{r.calls[0].Effect, r.calls[0].Input, "receipt"}, []any{r.calls[1].Effect, r.calls[1].Input, r.calls[1].Output})
}

func TestAProcessStaysCompletedIfAProviderCannotPinIt(t *testing.T) {
	t.Run("it does not answer", func(t *testing.T) {
		r := linkedRig(t)
		id := r.run(callB).ID
		r.must("a", func(e *Engine) error { return e.Undo(id, false) })
		r.flying = nil
		r.link("a", "b", false)
		r.now += pinWait
		r.settle()
		assert.Contains(t, r.engines["a"].Revocation(id).Refusal, "does not answer")

		r.link("a", "b", true)
		assert.Equal(t, []agent.State{agent.Completed, agent.Completed}, []agent.State{r.status("a", id).State, r.status("b", id).State})
		r.must("a", func(e *Engine) error { return e.Undo(id, false) })
		r.settle()
		assert.Equal(t, []string{"do one", "undo one"}, r.verbs(), "a second request succeeds")
	})
	t.Run("it has forgotten", func(t *testing.T) {
		r := linkedRig(t)
		r.configure("b", func(c *Config) { c.Retention = time.Second })
		id := r.run(callB).ID
		r.must("a", func(e *Engine) error { return e.Undo(id, false) })
		r.settle()
		assert.Equal(t, "b no longer has its records", r.engines["a"].Revocation(id).Refusal)
		assert.Equal(t, agent.Completed, r.status("a", id).State)
	})
}

func TestAPersonMayHurryOrSkipAnUndoThatIsBeingRepeated(t *testing.T) {
	r := linkedRig(t)
	r.answer = func(call provider.Call) *provider.Result {
		if call.Verb == journal.Undo {
			return &provider.Result{Outcome: provider.Unsent, RetryAfter: time.Hour}
		}
		return &provider.Result{Outcome: provider.Done}
	}
	id := r.run("steps: [{id: one, call: b}, {id: stop, fail: no}]").ID
	for _, how := range []recovery.Resolution{recovery.Retry, recovery.Skip} {
		r.must("a", func(e *Engine) error { return e.Resolve(id, how) })
		r.settle()
	}
	assert.Equal(t, []string{"do one", "undo one", "undo one"}, r.verbs())
	assert.Equal(t, []agent.Kept{{Step: "one", Peer: "b", Reason: "a person skipped its undo", Effect: r.calls[0].Effect}}, r.status("a", id).Kept)
}

func TestAnInputNamesEachVariableOnce(t *testing.T) {
	r := linkedRig(t)
	g := r.compile("data: {\u00e9: 0}\nsteps: [{id: one, call: a}]")
	err := r.try("a", func(e *Engine) error {
		_, err := e.checkInput(g, map[string]any{"\u00e9": 1, "e\u0301": 2})
		return err
	})
	assert.ErrorContains(t, err, "twice")
}
