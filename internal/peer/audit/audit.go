package audit

import (
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
)

// maxRows is the size up to which an agent is checked after every batch that
// touches it. A larger one is checked only when it is encoded whole, which costs
// more than the check. Otherwise each return to a wide fork would take time in
// proportion to the width.
const maxRows = 256

// An Audit stands between an engine and its store, to learn which keys are written.
type Audit struct {
	kv.Store
	written []string
	custody map[string]*Custody
}

// Batch is what a batch has worked on.
type Batch struct {
	Network   *network.Network
	Processes *registry.Table
	Claims    *isolation.Table
	Agents    []*registry.Resident // that it has changed, with those that have left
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
	Effects map[ident.ID]bool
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

// Watch returns the store that the engine is to use for a batch.
func (a *Audit) Watch(store kv.Store) kv.Store {
	a.Store = store
	return a
}

// Put implements [kv.Store].
func (a *Audit) Put(key string, value []byte) {
	a.written = append(a.written, key)
	a.Store.Put(key, value)
}

// Delete implements [kv.Store].
func (a *Audit) Delete(key string) {
	a.written = append(a.written, key)
	a.Store.Delete(key)
}

// Check ends a batch. It returns the first invariant that is broken, or else the
// custody of each process that the batch has touched.
func (a *Audit) Check(b Batch) (map[string]*Custody, error) {
	slices.Sort(a.written)
	keys := slices.Compact(a.written)
	a.written, a.custody = a.written[:0], nil

	if err := b.Network.Valid(); err != nil {
		return nil, err
	}
	claims, err := b.Claims.Check(keys)
	if err != nil {
		return nil, err
	}
	for _, x := range claims {
		if err := (claimedEffect{claim: x, record: b.Processes.StoredEffect(x.Process, x.Effect)}).valid(); err != nil {
			return nil, fmt.Errorf("%w; in process %s", err, x.Process)
		}
	}
	for _, key := range keys {
		if err := a.checkRecord(b, key); err != nil {
			return nil, fmt.Errorf("%w; under the key %q", err, key)
		}
	}
	for _, r := range b.Agents {
		if err := a.checkAgent(b, r); err != nil {
			return nil, fmt.Errorf("%w; in branch %x of process %s", err, r.Branch, r.Process.ID)
		}
	}
	return a.custody, nil
}

func (a *Audit) checkRecord(b Batch, key string) error {
	w, err := b.Processes.Check(key)
	p := w.Process
	switch {
	case err != nil:
		return err
	case w.Header && p.Abandoned:
		a.custodyOf(p).Abandoned = true
	case w.Segment:
		a.custodyOf(p).Folded = true
	case w.Effect != 0:
		a.custodyOf(p).Effects[w.Effect] = w.Stands
		return claimedEffect{claim: b.Claims.Stored(p.ID, w.Effect), record: p.Effect(w.Effect)}.valid()
	}
	return nil
}

func (a *Audit) checkAgent(b Batch, r *registry.Resident) error {
	p := r.Process
	seen := Sighting{Agent: r.Agent, Left: r.Gone(), Large: !r.Gone() && r.HasDeltas() && r.Rows() > maxRows}
	if r.Gone() {
		// With no note of its own it has ended or been stopped, or it has come back since.
		n := p.Note(r.Branch)
		if n == nil || n.Row.Version != r.Version {
			return nil
		}
		seen.Returned = n.Returned
	} else if err := checkResident(b, r); err != nil {
		return err
	}
	if !r.IsJanitor() {
		custody := a.custodyOf(p)
		custody.Agents, custody.Abandoned = append(custody.Agents, seen), custody.Abandoned || r.Abandoning
	}
	if seen.Large {
		return nil
	}
	return r.Valid()
}

func checkResident(b Batch, r *registry.Resident) error {
	p := r.Process
	if t := r.Task; t != nil && t.Claimed && t.Verb.Begins() && t.Lost == 0 && p.Ended == "" {
		if err := (claimedEffect{b.Claims.Stored(p.ID, t.Effect), p.Effect(t.Effect), t}).valid(); err != nil {
			return err
		}
	}
	return r.Parked.Valid()
}

func (a *Audit) custodyOf(p *registry.Process) *Custody {
	if a.custody == nil {
		a.custody = map[string]*Custody{}
	}
	if a.custody[p.ID] == nil {
		a.custody[p.ID] = &Custody{Epoch: p.Epoch, Effects: map[ident.ID]bool{}}
	}
	return a.custody[p.ID]
}
