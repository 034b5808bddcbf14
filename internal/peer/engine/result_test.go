package engine

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
)

// pass lets time go by, in steps that are short enough for every repeat.
func (r *rig) pass(d time.Duration) {
	for end := r.now + d; r.now < end; {
		r.settle()
	}
}

// script answers the calls with one verb in turn, and with the last result from then on.
func (r *rig) script(verb journal.Verb, results ...provider.Result) {
	r.answer = func(call provider.Call) *provider.Result {
		if call.Verb != verb {
			return &provider.Result{Outcome: provider.Done}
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
	unanswered, conflict, done := provider.Result{Outcome: provider.Unknown}, provider.Result{Outcome: provider.Conflict, Reason: "taken"}, provider.Result{Outcome: provider.Done}

	t.Run("at the first try it is a refusal", func(t *testing.T) {
		r := newRig(t, "a")
		r.script(journal.Do, conflict)
		assert.Equal(t, agent.Compensated, r.run(oneCall).State)
		assert.Equal(t, []string{"do one"}, r.verbs())
	})
	t.Run("as it is after a try that never left", func(t *testing.T) {
		r := newRig(t, "a")
		r.script(journal.Do, provider.Result{Outcome: provider.Unsent}, conflict)
		assert.Equal(t, agent.Compensated, r.run(oneCall).State)
		assert.Equal(t, []string{"do one", "do one"}, r.verbs())
	})
	for name, first := range map[string]provider.Result{
		"after a try with no answer it means repeat": unanswered,
		"as it does with a time to wait":             {Outcome: provider.Conflict, RetryAfter: time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, "a")
			r.script(journal.Do, first, conflict, done)
			assert.Equal(t, agent.Completed, r.run(oneCall).State)
			assert.Equal(t, []string{"do one", "do one", "do one"}, r.verbs())
		})
		t.Run(name+", for an undo too", func(t *testing.T) {
			r := newRig(t, "a")
			r.script(journal.Undo, first, conflict, done)
			s := r.run("steps: [{id: one, call: a}, {id: stop, fail: no}]")
			assert.Equal(t, agent.Compensated, s.State)
			assert.Empty(t, s.Kept)
		})
	}
	for _, timeout := range []time.Duration{time.Second, 20 * time.Minute} {
		t.Run(fmt.Sprint("but not for ever, with a timeout of ", timeout), func(t *testing.T) {
			r := newRig(t, "a")
			r.script(journal.Do, unanswered, provider.Result{Outcome: provider.Conflict, Reason: "taken", Timeout: timeout})
			id := r.submit("a", oneCall)
			r.pass(max(timeout, 5*time.Minute) - 10*time.Second)
			require.Equal(t, agent.Running, r.status("a", id).State)
			r.restart("a")
			r.pass(time.Minute)
			s := r.status("a", id)
			require.Equal(t, agent.Compensated, s.State)
			assert.Equal(t, "taken", s.Error.Message)
			assert.Contains(t, r.verbs(), "undo one", "the first try may have acted")
		})
	}
}

func TestAFailedCallIsUndoneOrKept(t *testing.T) {
	for _, undo := range []bool{true, false} {
		r := newRig(t, "a")
		r.offer("a", func(p *directory.Profile) { p.Services = map[string]directory.Service{"a": {Undo: undo}} })
		r.script(journal.Do, provider.Result{Outcome: provider.Failed, Reason: "see other"})
		s := r.run("steps: [{id: one, call: a}]")
		require.Equal(t, agent.Compensated, s.State)
		if undo {
			assert.Equal(t, []string{"do one", "undo one"}, r.verbs())
		} else {
			assert.Len(t, s.Kept, 1)
		}
	}
}

func TestAnUndoAfterALateAnswerIsANewCall(t *testing.T) {
	r := newRig(t, "a")
	r.answer = func(call provider.Call) *provider.Result {
		if call.Verb == journal.Undo && len(r.calls) < 5 {
			return &provider.Result{Outcome: provider.Unknown}
		} else if call.Verb == journal.Undo {
			return &provider.Result{Outcome: provider.Done}
		}
		return nil
	}
	id := r.submit("a", "steps: [{id: one, call: a, timeout: 2s}]")
	for len(r.calls) < 2 {
		r.now += 100 * time.Millisecond
		r.batch("a", func(*Engine) {})
	}
	r.batch("a", func(e *Engine) { e.Result(r.calls[0].ID, provider.Result{Outcome: provider.Done, Output: "ticket"}) })
	r.settle()
	require.Equal(t, agent.Compensated, r.status("a", id).State)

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
		r.configure(peer, func(c *Config) { c.Limits.AgentBytes = agentBytes })
		r.offer(peer, func(p *directory.Profile) { p.Services = map[string]directory.Service{peer: {}} })
	}
	// A decimal counts as nine bytes, though this one travels in three.
	for _, large := range []string{strings.Repeat("x", limit), "[" + strings.Repeat("0.5, ", limit/8) + "]"} {
		t.Run("a provider turns it away", func(t *testing.T) {
			r := linkedRig(t)
			irreversible(r, "b", limit)
			s := r.run(fmt.Sprintf("data: {x: null}\nsteps: [{id: fill, set: {x: %s}}, {id: one, call: b, into: y}]", large))
			require.Equal(t, agent.Running, s.State)
			assert.Empty(t, r.calls)
			assert.Contains(t, fmt.Sprint(s.Waiting), "agentBytes (4096)")

			irreversible(r, "b", 2*limit)
			assert.Equal(t, agent.Completed, r.status("a", s.ID).State)
		})
	}
	t.Run("its holder fails it first", func(t *testing.T) {
		r := newRig(t, "a")
		irreversible(r, "a", limit)
		// The variable fits, but not beside the copy that a failure would put back.
		s := r.run(fmt.Sprintf(`data: {x: null}
steps:
  - {id: fill, set: {x: %s}}
  - {id: optional, vital: false, steps: [{id: refill, set: {x: "${x + 'y'}"}}, {id: one, call: a}]}`, strings.Repeat("x", limit*3/4)))
		require.Equal(t, agent.Compensated, s.State)
		assert.Contains(t, s.Error.Message, "agentBytes")
		assert.Empty(t, r.calls)
	})
}
