package engine

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// pass lets time go by, in steps that are short enough for every repeat.
func (r *rig) pass(d time.Duration) {
	for end := r.now + d; r.now < end; {
		r.settle()
	}
}

// script answers the calls with one verb in turn, and with the last result from then on.
func (r *rig) script(verb Verb, results ...Result) {
	r.answer = func(call Call) *Result {
		if call.Verb != verb {
			return &Result{Outcome: Done}
		}
		next := results[0]
		if len(results) > 1 {
			results = results[1:]
		}
		return &next
	}
}

func TestWhatAConflictMeans(t *testing.T) {
	const oneCall = "steps: [{id: one, call: a}]"
	unanswered, conflict, done := Result{Outcome: Unknown}, Result{Outcome: Conflict, Reason: "taken"}, Result{Outcome: Done}

	t.Run("at the first try it is a refusal", func(t *testing.T) {
		r := newRig(t, "a")
		r.script(Do, conflict)
		assert.Equal(t, Compensated, r.run(oneCall).State)
		assert.Equal(t, []string{"do one"}, r.verbs())
	})
	t.Run("as it is after a try that never left", func(t *testing.T) {
		r := newRig(t, "a")
		r.script(Do, Result{Outcome: Unsent}, conflict)
		assert.Equal(t, Compensated, r.run(oneCall).State)
		assert.Equal(t, []string{"do one", "do one"}, r.verbs())
	})
	for name, first := range map[string]Result{
		"after a try with no answer it means repeat": unanswered,
		"as it does with a time to wait":             {Outcome: Conflict, RetryAfter: time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, "a")
			r.script(Do, first, conflict, done)
			assert.Equal(t, Completed, r.run(oneCall).State)
			assert.Equal(t, []string{"do one", "do one", "do one"}, r.verbs())
		})
		t.Run(name+", for an undo too", func(t *testing.T) {
			r := newRig(t, "a")
			r.script(Undo, first, conflict, done)
			status := r.run("steps: [{id: one, call: a}, {id: stop, fail: no}]")
			assert.Equal(t, Compensated, status.State)
			assert.Empty(t, status.Kept)
		})
	}
	for _, timeout := range []time.Duration{time.Second, 20 * time.Minute} {
		t.Run(fmt.Sprint("but not for ever, with a timeout of ", timeout), func(t *testing.T) {
			r := newRig(t, "a")
			r.script(Do, unanswered, Result{Outcome: Conflict, Reason: "taken", Timeout: timeout})
			id := r.submit("a", oneCall)
			r.pass(max(timeout, 5*time.Minute) - 10*time.Second)
			require.Equal(t, Running, r.status("a", id).State)
			r.restart("a")
			r.pass(time.Minute)
			status := r.status("a", id)
			require.Equal(t, Compensated, status.State)
			assert.Equal(t, "taken", status.Error.Message)
			assert.Contains(t, r.verbs(), "undo one", "the first try may have acted")
		})
	}
}

func TestAFailedCallIsUndoneOrKept(t *testing.T) {
	for _, undo := range []bool{true, false} {
		r := newRig(t, "a")
		r.offer("a", func(p *Profile) { p.Services = map[string]Service{"a": {Undo: undo}} })
		r.script(Do, Result{Outcome: Failed, Reason: "see other"})
		status := r.run("steps: [{id: one, call: a}]")
		require.Equal(t, Compensated, status.State)
		if undo {
			assert.Equal(t, []string{"do one", "undo one"}, r.verbs())
		} else {
			assert.Len(t, status.Kept, 1)
		}
	}
}

func TestAnUndoAfterALateAnswerIsANewCall(t *testing.T) {
	r := newRig(t, "a")
	r.answer = func(call Call) *Result {
		if call.Verb == Undo && len(r.calls) < 5 {
			return &Result{Outcome: Unknown}
		} else if call.Verb == Undo {
			return &Result{Outcome: Done}
		}
		return nil
	}
	id := r.submit("a", "steps: [{id: one, call: a, timeout: 2s}]")
	for len(r.calls) < 2 {
		r.now += 100 * time.Millisecond
		r.batch("a", func(*Engine) {})
	}
	r.batch("a", func(c *Engine) { c.Result(r.calls[0].ID, Result{Outcome: Done, Output: "ticket"}) })
	r.settle()
	require.Equal(t, Compensated, r.status("a", id).State)

	outputs := map[string]any{}
	for _, call := range r.calls[1:] {
		if old, repeated := outputs[call.Key]; repeated {
			assert.Equal(t, old, call.Output, call.Key)
		}
		outputs[call.Key] = call.Output
	}
	effect := r.calls[0].Effect
	assert.Equal(t, map[string]any{effect + "-undo": nil, effect + "-undo-late": "ticket"}, outputs)
}

func TestNothingIrreversibleIsDoneForAnAgentThatIsTooLarge(t *testing.T) {
	const limit = 4 << 10
	irreversible := func(r *rig, peer string, agentBytes int) {
		r.cores[peer].config.Limits.AgentBytes = agentBytes
		r.offer(peer, func(p *Profile) { p.Services = map[string]Service{peer: {}} })
	}
	// A decimal counts as nine bytes, though this one travels in three.
	for _, large := range []string{strings.Repeat("x", limit), "[" + strings.Repeat("0.5, ", limit/8) + "]"} {
		t.Run("a provider turns it away", func(t *testing.T) {
			r := linkedRig(t)
			irreversible(r, "b", limit)
			status := r.run(fmt.Sprintf("data: {x: null}\nsteps: [{id: fill, set: {x: %s}}, {id: one, call: b, into: y}]", large))
			require.Equal(t, Running, status.State)
			assert.Empty(t, r.calls)
			assert.Contains(t, fmt.Sprint(status.Waiting), "agentBytes (4096)")

			irreversible(r, "b", 2*limit)
			assert.Equal(t, Completed, r.status("a", status.ID).State)
		})
	}
	t.Run("its holder fails it first", func(t *testing.T) {
		r := newRig(t, "a")
		irreversible(r, "a", limit)
		// The variable fits, but not beside the copy that a failure would put back.
		status := r.run(fmt.Sprintf(`data: {x: null}
steps:
  - {id: fill, set: {x: %s}}
  - {id: optional, vital: false, steps: [{id: refill, set: {x: "${x + 'y'}"}}, {id: one, call: a}]}`, strings.Repeat("x", limit*3/4)))
		require.Equal(t, Compensated, status.State)
		assert.Contains(t, status.Error.Message, "agentBytes")
		assert.Empty(t, r.calls)
	})
}
