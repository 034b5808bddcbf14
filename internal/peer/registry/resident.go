package registry

import (
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/recovery/undo"
)

// smallAgent is the size up to which an agent is simply written again, since a delta
// would dirty the same page.
const smallAgent = 1 << 10

// A Resident is an agent in this peer's custody.
type Resident struct {
	*branch.Agent
	Process  *Process
	Recovery *undo.Recovery
	Parked   Parking

	// These are the engine's notes on the present batch.
	Scheduled bool             // it is about to run
	Steps     int              // that it has taken
	Begun     *provider.Effect // the record of a task that has yet to be called
	LeftFor   ident.Peer       // once it has left

	// What the agenda has of it.
	wake  steady.Time
	topic string

	// It is stored as one whole agent, followed by deltas.
	parts      int
	wholeBytes int
	deltaBytes int

	edited, gone bool
}

// A part is one record of a stored agent.
type part struct {
	_      struct{} `cbor:",toarray"`
	Parked Parking
	Agent  wire.Raw
}

// Address returns the agent's name on the agenda.
func (r *Resident) Address() agenda.Address {
	return agenda.Address{Process: r.Process.ID, Branch: r.Branch}
}

// Gone reports whether it has left this peer's custody in the present batch.
func (r *Resident) Gone() bool { return r.gone }

func (r *Resident) partKey(n int) string { return r.Process.KeyOf(partAgent, r.Branch) + kv.Number(n) }

// Here returns this peer and this moment, as an agent sees them.
func (t *Table) Here() branch.Place {
	return branch.Place{Peer: t.Me, Label: t.Label(), Now: t.Clock.Now(), Wall: t.Clock.Wall()}
}

// Resident returns an agent of the process, or nil if it is not here. The process may be nil.
func (p *Process) Resident(id ident.ID) *Resident {
	if !p.Known() {
		return nil
	}
	if r := p.agents[id]; r != nil {
		r.Here = p.table.Here()
		return r
	}
	if p.allLoaded {
		return nil
	}
	return p.load(id)
}

// Loaded returns an agent of the process only if it is in memory. The process may be nil.
func (p *Process) Loaded(id ident.ID) *Resident {
	if p == nil {
		return nil
	}
	return p.agents[id]
}

func (p *Process) load(id ident.ID) *Resident {
	r := &Resident{Process: p}
	var parts [][]byte
	kv.Each(p.table.DB, p.KeyOf(partAgent, id), func(_ string, stored *part) {
		r.Parked, parts = stored.Parked, append(parts, stored.Agent)
		r.deltaBytes += len(stored.Agent)
	})
	if len(parts) == 0 || p.Graph() == nil {
		return nil
	}
	a, err := branch.Decode(p.graph, p.table.Limits, parts...)
	if err != nil {
		p.table.Log(p.ID, "a branch cannot be loaded, and is left as it is: "+err.Error())
		return nil
	}
	r.wake, r.topic = r.Parked.Wake, r.Parked.Topic
	r.parts, r.wholeBytes, r.deltaBytes = len(parts), len(parts[0]), r.deltaBytes-len(parts[0])
	p.add(r, a)
	return r
}

func (p *Process) add(r *Resident, a *branch.Agent) {
	r.Agent, r.Recovery, a.Here = a, undo.Of(a), p.table.Here()
	if p.agents == nil {
		p.agents = map[ident.ID]*Resident{}
	}
	p.agents[a.Branch] = r
}

// Residents returns all the agents of the process that are here, in the order of their ids.
func (p *Process) Residents() (found []*Resident) {
	ids := slices.Collect(maps.Keys(p.agents))
	if prefix := p.Key(partAgent); !p.allLoaded {
		for _, key := range p.table.DB.AllKeys(prefix) {
			ids = append(ids, ident.ID(kv.NumberAt(key, len(prefix))))
		}
	}
	slices.Sort(ids)
	for _, id := range slices.Compact(ids) {
		if r := p.Resident(id); r != nil {
			found = append(found, r)
		}
	}
	return found
}

// Lodge takes custody of an agent.
func (p *Process) Lodge(a *branch.Agent) *Resident {
	r := &Resident{Process: p}
	p.add(r, a)
	p.table.census++
	a.Touch(p.table.Me)
	r.Edit()
	return r
}

// Edit notes that the batch has changed the agent.
func (r *Resident) Edit() {
	if !r.edited {
		r.edited, r.Process.edited = true, append(r.Process.edited, r)
		r.Process.Touch()
	}
}

// Remove ends this peer's custody of the agent.
func (r *Resident) Remove() {
	p := r.Process
	r.index(0, "")
	for n := range r.parts {
		p.table.DB.Delete(r.partKey(n))
	}
	r.gone = true
	delete(p.agents, r.Branch)
	p.table.census--
	p.Touch()
}

// TimerFired notes that the agenda has dropped the agent's timer.
func (r *Resident) TimerFired() { r.wake = 0 }

func (r *Resident) index(wake steady.Time, topic string) {
	a := r.Process.table.Agenda
	a.SetTimer(r.wake, wake, agenda.TimerAgent, r.Address())
	a.SetTopic(r.topic, topic, r.Address())
	r.wake, r.topic = wake, topic
}

// Snapshot returns the whole agent, encoded. That uses up the changes from which a
// delta would be made, so the agent's next write is whole.
func (r *Resident) Snapshot() []byte {
	r.StoreWhole()
	return r.Encode()
}

// StoreWhole has the agent's next write be whole.
func (r *Resident) StoreWhole() { r.wholeBytes = 0 }

// store writes what has changed, and the whole agent once the deltas have outgrown
// it. So the bytes written are in proportion to the changes.
func (r *Resident) store() {
	db := r.Process.table.DB
	if r.wholeBytes > smallAgent && r.deltaBytes < r.wholeBytes {
		delta := r.Delta()
		kv.Write(db, r.partKey(r.parts), &part{Parked: r.Parked, Agent: delta})
		r.parts, r.deltaBytes = r.parts+1, r.deltaBytes+len(delta)
		return
	}
	for n := 1; n < r.parts; n++ {
		db.Delete(r.partKey(n))
	}
	whole := r.Encode()
	kv.Write(db, r.partKey(0), &part{Parked: r.Parked, Agent: whole})
	r.parts, r.wholeBytes, r.deltaBytes = 1, len(whole), 0
}

// WasOversized reports whether the agent was past the limit agentBytes when it was
// last stored whole.
func (r *Resident) WasOversized() bool { return r.wholeBytes > r.Limits.AgentBytes }

// IsOversized reports whether it is past that limit now. An agent is measured by
// storing it, so this costs a write.
func (r *Resident) IsOversized() bool {
	r.store()
	if r.deltaBytes > 0 && r.wholeBytes+r.deltaBytes > r.Limits.AgentBytes {
		r.wholeBytes = 0 // deltas also count what they have replaced
		r.store()
	}
	return max(r.wholeBytes, r.BoardBytes()) > r.Limits.AgentBytes
}
