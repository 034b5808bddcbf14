package engine

import (
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/recovery"
)

const endsAtB = "data: {x: 1}\nsteps: [{id: one, call: b}, {id: wait, await: proceed}, {id: two, call: b}]"

// unpack starts a peer from an archive, which it knows to be one. Its links are down.
func (r *rig) unpack(peer string, backup memory) {
	for _, other := range slices.Sorted(maps.Keys(r.engines)) {
		if other != peer {
			r.link(peer, other, false)
		}
	}
	r.stores[peer] = backup
	r.replace(peer)
	r.batch(peer, (*Engine).HoldOlder)
}

func (r *rig) tell(peer string, request func(*Engine) error) {
	r.must(peer, request)
	r.settle()
}

func proceed(id string) func(*Engine) error {
	return func(e *Engine) error { return e.Signal(id, "proceed", nil) }
}

func resolve(id string, how recovery.Resolution) func(*Engine) error {
	return func(e *Engine) error { return e.Resolve(id, how) }
}

func TestARestoredHomeAsksWhatHasEnded(t *testing.T) {
	r := linkedRig(t)
	completed, cancelled, running := r.run(endsAtB).ID, r.run(endsAtB).ID, r.run(endsAtB).ID
	backup := maps.Clone(r.stores["a"])
	r.tell("a", proceed(completed))
	r.tell("a", func(e *Engine) error { return e.Cancel(cancelled) })
	calls := r.verbs()

	r.unpack("a", backup)
	r.restart("a") // the question outlasts the run that put it
	require.Equal(t, agent.Running, r.status("a", completed).State)
	r.link("a", "b", true)
	for id, want := range map[string]agent.State{completed: agent.Completed, cancelled: agent.Compensated} {
		s := r.status("a", id)
		assert.Equal(t, want, s.State)
		assert.EqualValues(t, 1, s.Data["x"])
		require.Len(t, s.Kept, 1)
		assert.Contains(t, s.Kept[0].Reason, "those of the backup")
		assert.ErrorIs(t, r.try("a", resolve(id, recovery.Abandon)), reject.ErrState)
	}
	assert.ErrorContains(t, r.try("a", func(e *Engine) error { return e.Undo(completed, false) }), "was lost")
	assert.Equal(t, calls, r.verbs())

	require.Equal(t, agent.Running, r.status("a", running).State)
	r.tell("a", proceed(running))
	assert.Equal(t, agent.Completed, r.status("a", running).State)
	assert.Empty(t, r.status("a", running).Kept)
}

func TestAHeldCopyOfAProcessThatHasEndedIsDropped(t *testing.T) {
	for peer, definition := range map[string]string{"a": "steps: [{id: wait, await: proceed}, {id: one, call: b}]", "b": awaiting} {
		r := linkedRig(t)
		id := r.run(definition).ID
		backup := maps.Clone(r.stores[peer])
		r.tell("a", proceed(id))
		calls := r.verbs()
		r.unpack(peer, backup)
		require.Equal(t, agent.Faulted, r.status(peer, id).State)
		r.link("a", "b", true)
		assert.Equal(t, agent.Completed, r.status(peer, id).State)
		assert.Zero(t, r.engines[peer].Agents())
		assert.Equal(t, calls, r.verbs())
	}
}

func TestAnOutcomeReplacesTheHearsayThatOvertookIt(t *testing.T) {
	r := newRig(t, "a", "b", "c")
	r.link("a", "b", true)
	r.link("a", "c", true)
	r.link("b", "c", true)
	id := r.run("steps: [{id: one, call: c}, {id: two, call: b}, {id: wait, await: proceed}]").ID
	r.unpack("a", maps.Clone(r.stores["a"]))
	r.tell("b", proceed(id))

	r.link("a", "c", true)
	require.Equal(t, agent.Completed, r.status("a", id).State)
	require.Len(t, r.status("a", id).Kept, 1)
	r.link("a", "b", true)
	assert.Empty(t, r.status("a", id).Kept)
	r.tell("a", func(e *Engine) error { return e.Undo(id, false) })
	assert.Equal(t, []string{"do one", "do two", "undo two", "undo one"}, r.verbs())
}

func TestARestoredHomeHearsThatItHadAbandonedAProcess(t *testing.T) {
	r := linkedRig(t)
	id := r.run("steps: [{id: zero, call: a}, {id: one, call: b}, {id: wait, await: proceed}]").ID
	backup := maps.Clone(r.stores["a"])
	r.link("a", "b", false)
	r.tell("a", resolve(id, recovery.Abandon))
	r.link("a", "b", true)
	r.unpack("a", backup)
	r.link("a", "b", true)
	assert.Equal(t, agent.Compensated, r.status("a", id).State)
	require.Equal(t, []string{"do zero", "do one", "undo zero", "undo one", "undo zero"}, r.verbs())
	assert.Equal(t, r.calls[2].Key, r.calls[4].Key)
}

func TestOneAbandonEndsAProcessWhoseOnlyCopyWasDropped(t *testing.T) {
	r := linkedRig(t)
	id := r.run("steps: [{id: one, call: b}, {id: wait, await: proceed}, {id: more, await: more}]").ID
	backup := maps.Clone(r.stores["b"])
	r.tell("a", proceed(id)) // home now knows of a later version than the backup has
	r.unpack("b", backup)
	r.link("a", "b", true)
	r.tell("b", resolve(id, recovery.Skip))
	assert.Contains(t, r.status("a", id).Waiting[0].Reason, "a held copy was dropped")
	r.tell("a", resolve(id, recovery.Abandon))
	assert.Equal(t, agent.Compensated, r.status("a", id).State)
	assert.Equal(t, []string{"do one", "undo one"}, r.verbs())
}

func TestAProcessThatARestoreHasLostIsAbandonedAfterACancelInVain(t *testing.T) {
	r := linkedRig(t)
	backup := maps.Clone(r.stores["b"])
	id := r.run(awaiting).ID
	r.unpack("b", backup)
	r.link("a", "b", true)
	r.tell("a", func(e *Engine) error { return e.Cancel(id) })
	assert.ErrorIs(t, r.try("a", resolve(id, recovery.Abandon)), reject.ErrState)
	for range 2 {
		r.now += status.LastResort
		r.tell("a", resolve(id, recovery.Abandon))
	}
	assert.Equal(t, agent.Compensated, r.status("a", id).State)
}

func TestDroppingACopyLeavesTheBranchThatHasGoneOn(t *testing.T) {
	r := linkedRig(t)
	id := r.run("steps: [{id: one, call: b}, {id: wait, await: proceed}, {id: two, call: a}, {id: more, await: more}]").ID
	backup := maps.Clone(r.stores["b"])
	r.tell("a", proceed(id))
	r.unpack("b", backup)
	r.link("a", "b", true)
	r.tell("b", resolve(id, recovery.Skip))
	assert.ErrorIs(t, r.try("a", resolve(id, recovery.Abandon)), reject.ErrState)
	r.tell("a", func(e *Engine) error { return e.Signal(id, "more", nil) })
	assert.Equal(t, agent.Completed, r.status("a", id).State)
}

func TestADroppedCloneNeedsNoCancelBeforeItIsAbandoned(t *testing.T) {
	r := linkedRig(t)
	r.answer = func(call provider.Call) *provider.Result {
		if call.Verb == journal.Do && call.Step == "one" {
			return nil
		}
		return &provider.Result{Outcome: provider.Done}
	}
	id := r.run("steps: [{id: both, parallel: [{id: one, call: b}, {id: two, call: a}]}]").ID
	r.unpack("b", maps.Clone(r.stores["b"]))
	r.link("a", "b", true)
	r.tell("a", resolve(id, recovery.Skip))
	r.tell("a", resolve(id, recovery.Abandon))
	require.Equal(t, agent.Undoing, r.status("a", id).State)
	r.now += status.LastResort
	r.tell("a", resolve(id, recovery.Abandon))
	assert.Equal(t, agent.Compensated, r.status("a", id).State)
	assert.Subset(t, r.verbs(), []string{"undo one", "undo two"})
}

func TestAHeldBranchThatIsCancelledAndThenRetriedOnlyUndoes(t *testing.T) {
	r := linkedRig(t)
	id := r.run(endsAtB).ID
	r.unpack("b", maps.Clone(r.stores["b"]))
	r.link("a", "b", true)
	r.tell("a", proceed(id))
	r.tell("a", func(e *Engine) error { return e.Cancel(id) })
	r.tell("a", resolve(id, recovery.Retry))
	assert.Equal(t, agent.Compensated, r.status("a", id).State)
	assert.Equal(t, []string{"do one", "undo one"}, r.verbs())
}

func TestARestoredGuardThatDropsItsCopyStillServesTheOther(t *testing.T) {
	r := linkedRig(t)
	id := r.run("guard: {after: 1h}\nsteps: [{id: wait, await: proceed}, {id: one, call: b}, {id: more, await: more}, {id: two, call: b, undo: false}]").ID
	backup := maps.Clone(r.stores["a"])
	r.tell("a", proceed(id))
	r.unpack("a", backup)
	r.link("a", "b", true)
	r.tell("a", resolve(id, recovery.Skip))
	require.Equal(t, agent.Running, r.status("a", id).State)
	r.now += time.Hour / 2
	r.tell("b", func(*Engine) error { return nil }) // its heartbeat
	r.tell("b", func(e *Engine) error { return e.Signal(id, "more", nil) })
	assert.Equal(t, agent.Completed, r.status("a", id).State)
}

func TestASecondSkipEndsAProcessWhoseRootWasDropped(t *testing.T) {
	r := linkedRig(t)
	id := r.run("guard: {after: 1h}\nsteps: [{id: one, call: a}, {id: wait, await: proceed}]").ID
	r.unpack("a", maps.Clone(r.stores["a"]))
	r.link("a", "b", true)
	r.tell("a", resolve(id, recovery.Skip))
	require.Equal(t, agent.Running, r.status("a", id).State)
	r.tell("a", resolve(id, recovery.Skip))
	assert.Equal(t, agent.Compensated, r.status("a", id).State)
	assert.Equal(t, []string{"do one"}, r.verbs())
}
