package engine

import (
	"maps"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/recovery"
)

func (r *rig) restore(peer string, backup memory) {
	r.link("a", "b", false)
	r.stores[peer] = backup
	r.restart(peer)
	r.link("a", "b", true)
}

func TestAnAgentInARestoredOutboxIsHeldUntilAPersonDropsIt(t *testing.T) {
	r := linkedRig(t)
	id := r.submit("a", awaiting)
	backup := maps.Clone(r.stores["a"])
	r.settle()
	r.restore("a", backup)
	require.Equal(t, agent.Faulted, r.status("a", id).State)

	r.must("a", func(e *Engine) error { return e.Resolve(id, recovery.Skip) })
	r.settle()
	s := r.status("a", id)
	assert.Equal(t, agent.Compensated, s.State)
	assert.Contains(t, s.Kept[0].Reason, "this copy was dropped")
	assert.Equal(t, []string{"do one"}, r.verbs())
	assert.Equal(t, agent.Completed, r.run(callB).State, "the link works again")
}

func TestAHeldAgentGoesOnWhenAPersonSaysSo(t *testing.T) {
	r := linkedRig(t)
	id := r.run(awaiting).ID
	backup := maps.Clone(r.stores["b"])
	r.run(callB)
	r.restore("b", backup)
	r.must("a", func(e *Engine) error { return e.Signal(id, "proceed", nil) })
	r.settle()
	require.Equal(t, agent.Faulted, r.status("a", id).State)

	r.must("a", func(e *Engine) error { return e.Resolve(id, recovery.Retry) })
	r.settle()
	assert.Equal(t, agent.Completed, r.status("a", id).State)
}

func TestARestoredPeerOutbidsItsOwnLaterCard(t *testing.T) {
	r := linkedRig(t)
	backup := maps.Clone(r.stores["b"])
	r.must("b", func(e *Engine) error {
		return e.Network().Amend(func(d *directory.Directory) error { return d.Login("ann") })
	})
	r.settle()
	require.Equal(t, []string{"ann"}, r.engines["a"].Network().Peers()[1].Users)
	r.restore("b", backup)
	assert.Empty(t, r.engines["a"].Network().Peers()[1].Users)
}

func TestADamagedRecordStopsOnlyItsOwnProcess(t *testing.T) {
	overwrite := func(prefix func(id string) string, with []byte) func(memory, string) {
		return func(store memory, id string) {
			for key := range store {
				if strings.HasPrefix(key, prefix(id)) {
					store[key] = with
				}
			}
		}
	}
	part := func(name string) func(string) string { return func(id string) string { return keyProcess + id + name } }
	for want, damage := range map[string]func(memory, string){
		"is damaged":                          overwrite(part(partAgent), []byte{0xff}),
		"a branch cannot be loaded":           overwrite(part(partAgent), wire.Marshal([]any{registry.Parking{}, wire.Marshal(0)})),
		"the process cannot be loaded":        overwrite(func(string) string { return keyDefinition }, []byte{0xff}),
		"this peer has no record of the call": overwrite(part(partEffect), []byte{0xff}),
	} {
		r := linkedRig(t)
		id := r.run(awaiting).ID
		damage(r.stores["b"], id)
		r.restore("b", r.stores["b"])
		r.must("a", func(e *Engine) error { return e.Cancel(id) })
		r.settle()
		assert.Contains(t, strings.Join(r.logs, "\n"), want)
		assert.NotEqual(t, agent.Compensated, r.status("a", id).State, want)
		assert.Equal(t, agent.Completed, r.run(callB).State, want)
	}
}

func TestAnAgentThatMakesNoSenseIsHeldAndThePeerGoesOn(t *testing.T) {
	r := linkedRig(t)
	r.relax()
	id := r.run(awaiting).ID
	r.batch("b", func(e *Engine) {
		root := e.processes.Get(id).Resident(0)
		root.Task = &branch.Task{Node: root.First, Verb: journal.Do} // a call where there is no step
		e.schedule(root)
	})
	r.settle()
	s := r.status("a", id)
	require.Equal(t, agent.Faulted, s.State)
	assert.Contains(t, s.Error.Message, "makes no sense")
	assert.Equal(t, agent.Completed, r.run(callB).State)

	r.must("a", func(e *Engine) error { return e.Resolve(id, recovery.Skip) })
	r.settle()
	assert.Zero(t, r.engines["b"].Agents())

	r.tell("a", resolve(id, recovery.Abandon))
	assert.Equal(t, agent.Compensated, r.status("a", id).State)
	assert.Equal(t, []string{"undo one"}, r.verbs()[len(r.calls)-1:])
}
