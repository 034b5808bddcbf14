package engine

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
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
		return func(c *Engine) error {
			_, err := c.Submit(r.compile(awaiting), input, key, nil)
			return err
		}
	}
	r.must("a", submit("key", nil))
	r.settle()
	r.cores["a"].config.Limits.ValueBytes, r.cores["a"].config.Limits.AgentBytes = 1000, 1500
	long, tooLong := strings.Repeat("x", 900), map[string]any{"x": strings.Repeat("x", 2000)}
	for want, c := range map[string]struct {
		peer    string
		kind    error
		request func(*Engine) error
	}{
		`declares no variable "z"`:           {"a", ErrInvalid, submit("", map[string]any{"z": true})},
		`input "x"`:                          {"a", ErrInvalid, submit("", tooLong)},
		"agentBytes":                         {"a", ErrInvalid, submit("", map[string]any{"x": long, "y": long})},
		"with another definition or input":   {"a", ErrInvalid, submit("key", map[string]any{"x": true})},
		"knows no process":                   {"a", ErrUnknown, func(c *Engine) error { return c.Cancel("nonsense") }},
		"has ended: it is completed":         {"a", ErrState, func(c *Engine) error { return c.Cancel(completed) }},
		`did you mean "proceed"`:             {"a", ErrInvalid, func(c *Engine) error { return c.Signal(running, "proceeds", nil) }},
		"the signal's data":                  {"a", ErrInvalid, func(c *Engine) error { return c.Signal(running, "proceed", tooLong) }},
		"retry, skip or abandon":             {"a", ErrInvalid, func(c *Engine) error { return c.Resolve(running, "ignore") }},
		"is not faulted":                     {"a", ErrState, func(c *Engine) error { return c.Resolve(running, Retry) }},
		"known to be out of reach":           {"a", ErrState, func(c *Engine) error { return c.Resolve(running, Abandon) }},
		"only its home peer, a, can abandon": {"b", ErrState, func(c *Engine) error { return c.Resolve(running, Abandon) }},
		"only its home peer, a, can undo":    {"b", ErrState, func(c *Engine) error { return c.Undo(completed, false) }},
		"cancel undoes one that is running":  {"a", ErrState, func(c *Engine) error { return c.Undo(running, false) }},
		"is compensated already":             {"a", ErrState, func(c *Engine) error { return c.Undo(compensated, false) }},
		nobodys:                              {"a", ErrUnknown, func(c *Engine) error { return c.Undo(nobodys, false) }},
		"cannot name a user":                 {"a", ErrInvalid, func(c *Engine) error { return c.Login("a\nb") }},
		"is not logged in here":              {"a", ErrInvalid, func(c *Engine) error { return c.Logout("ann") }},
		`context "x"`:                        {"a", ErrInvalid, func(c *Engine) error { return c.SetContext(tooLong) }},
		"context and users would be over":    {"b", ErrInvalid, func(c *Engine) error { return c.SetContext(map[string]any{"x": strings.Repeat("x", maxCardBytes)}) }},
	} {
		err := r.try(c.peer, c.request)
		assert.ErrorIs(t, err, c.kind, want)
		assert.ErrorContains(t, err, want)
		assert.False(t, r.cores[c.peer].store.wrote, want)
	}
}

func TestAnUndoOfACompletedProcessGetsTheInputAndOutputOfItsCall(t *testing.T) {
	r := linkedRig(t)
	r.answer = func(Call) *Result { return &Result{Outcome: Done, Output: "receipt"} }
	id := r.run("steps: [{id: one, call: b, with: {n: 1}}]").ID
	r.must("a", func(c *Engine) error { return c.Undo(id, false) })
	assert.ErrorContains(t, r.try("a", func(c *Engine) error { return c.Undo(id, false) }), "is being prepared")
	r.settle()
	assert.Equal(t, Revocation{Decided: true}, r.cores["a"].Revocation(id))
	assert.Equal(t, Compensated, r.status("a", id).State)
	require.Equal(t, []string{"do one", "undo one"}, r.verbs())
	assert.Equal(t, []any{r.calls[0].Effect, r.calls[0].Input, "receipt"}, []any{r.calls[1].Effect, r.calls[1].Input, r.calls[1].Output})
}

func TestAProcessStaysCompletedIfAProviderCannotPinIt(t *testing.T) {
	t.Run("it does not answer", func(t *testing.T) {
		r := linkedRig(t)
		id := r.run(callB).ID
		r.must("a", func(c *Engine) error { return c.Undo(id, false) })
		r.flying = nil
		r.link("a", "b", false)
		r.now += pinWait
		r.settle()
		assert.Contains(t, r.cores["a"].Revocation(id).Refusal, "does not answer")

		r.link("a", "b", true)
		assert.Equal(t, []State{Completed, Completed}, []State{r.status("a", id).State, r.status("b", id).State})
		r.must("a", func(c *Engine) error { return c.Undo(id, false) })
		r.settle()
		assert.Equal(t, []string{"do one", "undo one"}, r.verbs(), "a second request succeeds")
	})
	t.Run("it has forgotten", func(t *testing.T) {
		r := linkedRig(t)
		r.cores["b"].config.Retention = time.Second
		id := r.run(callB).ID
		r.must("a", func(c *Engine) error { return c.Undo(id, false) })
		r.settle()
		assert.Equal(t, "b no longer has its records", r.cores["a"].Revocation(id).Refusal)
		assert.Equal(t, Completed, r.status("a", id).State)
	})
}

func TestAPersonMayHurryOrSkipAnUndoThatIsBeingRepeated(t *testing.T) {
	r := linkedRig(t)
	r.answer = func(call Call) *Result {
		if call.Verb == Undo {
			return &Result{Outcome: Unsent, RetryAfter: time.Hour}
		}
		return &Result{Outcome: Done}
	}
	id := r.run("steps: [{id: one, call: b}, {id: stop, fail: no}]").ID
	for _, how := range []Resolution{Retry, Skip} {
		r.must("a", func(c *Engine) error { return c.Resolve(id, how) })
		r.settle()
	}
	assert.Equal(t, []string{"do one", "undo one", "undo one"}, r.verbs())
	assert.Equal(t, []Kept{{Step: "one", Peer: "b", Reason: "a person skipped its undo", Effect: r.calls[0].Effect}}, r.status("a", id).Kept)
}

func TestAnInputNamesEachVariableOnce(t *testing.T) {
	r := linkedRig(t)
	g := r.compile("data: {\u00e9: 0}\nsteps: [{id: one, call: a}]")
	err := r.try("a", func(c *Engine) error {
		_, err := c.checkInput(g, map[string]any{"\u00e9": 1, "e\u0301": 2})
		return err
	})
	assert.ErrorContains(t, err, "twice")
}
