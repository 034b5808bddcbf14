package engine

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// auditRows is the size up to which an agent is checked after every batch that
// touches it. A larger one is checked only when it is encoded whole, which costs
// more than the check. Otherwise each return to a wide fork would take time in
// proportion to the width.
const auditRows = 256

// An audit checks the invariants of what a batch has touched, under [Config.Strict].
// It stands between the engine and the store to learn which keys are written, and
// it only ever reads, past the engine's caches.
//
// A nil audit does nothing.
type audit struct {
	Store
	written []string
	agents  []*resident // those that have left too
}

// A Custody is what one batch has done with the agents and the effects of a
// process. With those of all peers, a simulation checks what no peer can see alone.
type Custody struct {
	Epoch uint64
	// Abandoned says that a person has had a copy of an agent go on beside the original.
	Abandoned bool
	// Folded says that a loop has left a part of its journal behind.
	Folded bool
	Agents []Sighting // but for janitors, which belong to no lineage
	// Effects has those whose records the batch has written or deleted. It is true for
	// one that a step of this epoch has begun and whose undo has not. Undo steps
	// are never undone, so their effects count as false.
	Effects map[branch.ID]bool
}

// A Sighting is an agent as a batch has left it.
type Sighting struct {
	// Agent may only be read, and only until the next batch.
	Agent *branch.Agent
	// Left says that it is in a letter, and Returned that the letter is for its parent.
	Left, Returned bool
	// Large says that reading all of it would cost more than the batch did.
	Large bool
}

// watch returns the store that the engine is to use for a batch.
func (a *audit) watch(store Store) Store {
	if a == nil {
		return store
	}
	a.Store = store
	return a
}

func (a *audit) Put(key string, value []byte) {
	a.written = append(a.written, key)
	a.Store.Put(key, value)
}

func (a *audit) Delete(key string) {
	a.written = append(a.written, key)
	a.Store.Delete(key)
}

// noteAgents remembers the agents that the batch has changed, before they are saved.
func (a *audit) noteAgents(touched []*instance) {
	if a == nil {
		return
	}
	for _, p := range touched {
		a.agents = append(a.agents, p.unsaved...)
	}
}

// check panics if the batch has broken an invariant, and else fills in [Output.Custody].
func (a *audit) check(c *Engine) {
	if a == nil {
		return
	}
	slices.Sort(a.written)
	var listed string // the last resource whose list was checked
	for _, key := range slices.Compact(a.written) {
		var err error
		switch key[:1] {
		case keyProcess:
			err = a.checkPart(c, key)
		case keyLink:
			err = c.links[branch.Peer(numberAt(key, len(keyLink)))].valid()
		case keyPastClaim:
			if x := stored[claim](a, key); x != nil {
				x.past = true
				err = x.valid()
			}
		case keyClaim:
			on, process := key[len(keyClaim):][:len(resource{})], addressAtEnd(key).process
			if on != listed {
				listed, err = on, claimList(c.resources[resource([]byte(on))]).valid()
			}
			if err == nil {
				err = a.claimedEffect(key, process, idAtEnd(key)).valid()
			}
		}
		if err != nil {
			panic(fmt.Sprintf("invariant broken: %v; on %s, under the key %q", err, c.config.ID, key))
		}
	}
	for _, r := range a.agents {
		if err := a.checkAgent(c, r); err != nil {
			panic(fmt.Sprintf("invariant broken: %v; on %s, in branch %x of process %s", err, c.config.ID, r.Branch, r.instance.id))
		}
	}
	clear(a.agents)
	a.written, a.agents = a.written[:0], a.agents[:0]
}

// stored returns the record under a key, or nil.
func stored[T any](store Store, key string) *T {
	data := store.Get(key)
	if data == nil {
		return nil
	}
	record := new(T)
	if wire.Unmarshal(data, record) != nil {
		return nil
	}
	return record
}

// checkPart checks the record of a process that lies under a key.
func (a *audit) checkPart(c *Engine, key string) error {
	p, _ := c.store.partOf(key)
	if p == nil {
		return nil // it has been forgotten
	}
	switch key[len(keyProcess)+idLength:][:1] {
	case partHeader:
		if p.Abandoned {
			custodyOf(&c.out, p).Abandoned = true
		}
		return p.header.valid(c.me)
	case partWatch:
		if p.watch != nil {
			return p.watch.valid(p.Epoch)
		}
	case partNote:
		if n := stored[note](a, key); n != nil {
			return n.valid()
		}
	case partRow:
		if w := stored[row](a, key); w != nil {
			return w.valid()
		}
	case partRevocation:
		if r := stored[revocation](a, key); r != nil {
			return r.valid()
		}
	case partSegment:
		custodyOf(&c.out, p).Folded = true
	case partEffect, partClaim:
		m := a.claimedEffect("", p.id, idAtEnd(key))
		e := m.record
		stands := e != nil && e.Stage == standing && e.Epoch == p.Epoch && p.graph != nil && p.graph.Process().Extent.Has(p.graph.Nodes[e.Node])
		put(&custodyOf(&c.out, p).Effects, idAtEnd(key), stands)
		if e != nil {
			return cmp.Or(e.valid(), m.valid())
		}
		return m.valid()
	}
	return nil
}

// claimedEffect reads what the store has of a call. With no key for its claim,
// that is looked for where the process's reference leads.
func (a *audit) claimedEffect(key, process string, id branch.ID) claimedEffect {
	m := claimedEffect{
		ref:    stored[claimRef](a, keyProcess+process+partClaim+number(id)),
		record: stored[effect](a, keyProcess+process+partEffect+number(id)),
	}
	if key == "" && m.ref != nil {
		key = (&claim{Process: process, Effect: id, resource: m.ref.Resource}).key()
	}
	if m.claim = stored[claim](a, key); m.claim != nil {
		m.claim.resource = resource([]byte(key[len(keyClaim):]))
	}
	return m
}

func (a *audit) checkAgent(c *Engine, r *resident) error {
	p := r.instance
	seen := Sighting{Agent: r.Agent, Left: r.gone, Large: !r.gone && r.parts > 1 && r.Rows() > auditRows}
	if r.gone {
		// With no note of its own it has ended or been stopped, or it has come back since.
		n := stored[note](a, p.keyOf(partNote, r.Branch))
		if n == nil || n.Row.Version != r.Version {
			return nil
		}
		seen.Returned = n.Returned
	} else if err := a.checkResident(r); err != nil {
		return err
	}
	if !r.IsJanitor() {
		custody := custodyOf(&c.out, p)
		custody.Agents, custody.Abandoned = append(custody.Agents, seen), custody.Abandoned || r.Abandoning
	}
	if seen.Large {
		return nil
	}
	return r.Valid()
}

func (a *audit) checkResident(r *resident) error {
	if t := r.Task; t != nil && t.Claimed && t.Verb.Begins() && t.Lost == 0 && r.instance.Ended == "" {
		m := a.claimedEffect("", r.instance.id, t.Effect)
		m.task = t
		if err := m.valid(); err != nil {
			return err
		}
	}
	return r.berth.valid()
}

// custodyOf returns the part of the output that is about p, which it adds if need be.
func custodyOf(out *Output, p *instance) *Custody {
	if out.Custody[p.id] == nil {
		put(&out.Custody, p.id, &Custody{Epoch: p.Epoch})
	}
	return out.Custody[p.id]
}
