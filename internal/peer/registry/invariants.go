package registry

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

// Written says what a record that a batch has written or deleted is of.
type Written struct {
	Process         *Process // nil for a key that is not of a process in memory
	Header, Segment bool
	// Effect is set for the record of an effect or of its claim. Stands says that a
	// step of the present epoch has begun it, and that its undo has not begun.
	Effect ident.ID
	Stands bool
}

// Check returns the first invariant that the record under a key breaks. It loads nothing.
func (t *Table) Check(key string) (w Written, err error) {
	p, _ := t.owner(key)
	if p == nil {
		return w, nil
	}
	w.Process = p
	switch Part(key[len(keyProcess)+ident.ProcessLength:][:1]) {
	case partHeader:
		w.Header, err = true, p.valid(t.Me)
	case partWatch:
		if p.watch != nil {
			err = p.watch.Valid(p.Epoch)
		}
	case partNote:
		if n := kv.Read[Note](t.DB, key); n != nil {
			err = n.valid()
		}
	case partRow:
		if row := kv.Read[status.Row](t.DB, key); row != nil {
			err = row.Valid()
		}
	case partRevocation:
		if r := p.Revocation(); r != nil {
			err = r.valid()
		}
	case PartSegment:
		w.Segment = true
	case partEffect, partClaim:
		w.Effect = ident.ID(kv.LastNumber(key))
		if e, g := p.Effect(w.Effect), p.graph; e != nil {
			w.Stands = e.Stage == provider.Standing && e.Epoch == p.Epoch && g != nil && g.Process().Extent.Has(g.Nodes[e.Node])
			err = e.Valid()
		}
	}
	return w, err
}

// StoredEffect returns the record of an effect without loading its process.
func (t *Table) StoredEffect(process string, id ident.ID) *provider.Effect {
	return kv.Read[provider.Effect](t.DB, keyProcess+process+string(partEffect)+kv.Number(id))
}

// HasDeltas reports whether the agent's last write was only of its changes.
func (r *Resident) HasDeltas() bool { return r.parts > 1 }

// valid returns the first invariant that the header breaks, on the peer me.
//
//  1. A process has not ended, or has ended as completed or compensated.
//  2. Only a process that has ended is Fenced or has an EndedAt.
//  3. Nobody asks home about a process that is known to have ended.
//  4. SentTo is sorted, and has neither a peer twice nor this one.
//  5. What only home knows is unset on every other peer.
//  6. Only a process that is Abandoned has an AbandonedAt or is Bypassed.
//  7. A Fence begins an epoch, so the first epoch has none.
func (h *Header) valid(me ident.Peer) error {
	homely := h.Submission != "" || h.TrailLength != 0 || h.Abandoned || h.Left || h.RevokedBy != "" || h.EndedAt != 0 || h.Fence != nil
	switch {
	case h.Ended != "" && h.Ended != agent.Completed && h.Ended != agent.Compensated:
		return fmt.Errorf("header 1: it has ended as %s", h.Ended)
	case h.Ended == "" && (h.Fenced || h.EndedAt != 0):
		return errors.New("header 2: it has the marks of an end, and has not ended")
	case h.Ended != "" && h.EndQueryAt != 0:
		return errors.New("header 3: it has ended, and is still in doubt")
	case !branch.Ascending(h.SentTo) || slices.Contains(h.SentTo, me):
		return fmt.Errorf("header 4: its agents went to %x", h.SentTo)
	case homely && h.Origin.Home != me:
		return errors.New("header 5: it has what only home knows")
	case !h.Abandoned && (h.AbandonedAt != 0 || h.Bypassed):
		return errors.New("header 6: it has the marks of an abandon, and is not abandoned")
	case h.Fence != nil && h.Epoch == 0:
		return errors.New("header 7: its first epoch has a fence")
	}
	return nil
}

// Valid returns the first invariant that the parking or its row breaks.
//
//  1. The row is that of an agent which is here: it is neither on its way, nor
//     Gone, nor Dropped.
//  2. An agent that is Held shows as a fault, which a person can resolve.
//  3. The agent wakes no later than its report and its heartbeat are due.
//  4. Only an agent with a Blocker searches for a cycle or is in a Stalemate.
func (b *Parking) Valid() error {
	misses := func(due steady.Time) bool { return due != 0 && (b.Wake == 0 || b.Wake > due) }
	switch {
	case b.Row.Toward != 0 || b.Row.Gone || b.Row.Dropped:
		return errors.New("parking 1: its row says that the agent is not here")
	case b.Held != "" && (!b.Row.Faulted || b.Row.Token != status.HeldToken):
		return errors.New("parking 2: the agent is held, and no person is told")
	case misses(b.ReportAt) || misses(b.BeatAt):
		return errors.New("parking 3: the agent would sleep through its report or its heartbeat")
	case b.Blocker == nil && (b.SearchAt != 0 || b.SearchPause != 0 || b.Stalemate != ""):
		return errors.New("parking 4: the agent searches for a cycle, and waits for nobody")
	}
	return b.Row.Valid()
}

// valid returns the first invariant that the note or its row breaks.
//
//  1. It names a peer, and its row is on the way to that one. The exception is
//     the note of an agent that was turned away, whose row says only Gone.
//  2. Only an agent that has Returned has gone into a Parent, and the root never does.
func (n *Note) valid() error {
	turnedAway := n.Row.Gone && n.Row.Toward == 0 && !n.Returned
	switch {
	case n.To == 0 || n.Row.Toward != n.To && !turnedAway:
		return fmt.Errorf("note 1: it leads to %x, and its row to %x", n.To, n.Row.Toward)
	case !n.Returned && n.Parent != 0, n.Returned && n.Row.Branch == 0:
		return errors.New("note 2: it is wrong about the agent's parent")
	}
	return n.Row.Valid()
}

// valid returns the first invariant that the revocation breaks.
//
//  1. It awaits only peers that it has pinned.
//  2. Until it is Decided, it awaits some peer and has no Refusal.
//  3. One that is part of another process's undo is a Cascade.
//  4. Only a Cascade goes ahead although there are Dependants.
func (r *Revocation) valid() error {
	switch {
	case slices.ContainsFunc(r.Awaited, func(peer ident.Peer) bool { return !slices.Contains(r.Pinned, peer) }):
		return errors.New("revocation 1: it awaits a peer that it has not pinned")
	case !r.Decided && (len(r.Awaited) == 0 || r.Refusal != ""):
		return errors.New("revocation 2: it should have been decided")
	case r.By != "" && !r.Cascade:
		return errors.New("revocation 3: it follows from another undo, and is no cascade")
	case r.Decided && r.Refusal == "" && len(r.Dependants) > 0 && !r.Cascade:
		return errors.New("revocation 4: it goes ahead beneath its dependants")
	}
	return nil
}
