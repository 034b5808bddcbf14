package core

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent"
	"github.com/sojourn-engine/sojourn/internal/graph"
)

// This is the holder's side of a guarded process; guard.go is the guard's.
//
// A holder sends the guard the whole agent whenever it waits or leaves, and
// again as a heartbeat, and goes on without an answer. That is safe as long as a
// provider could take back all that it does on its own. Before any other call
// (an irreversible one, an undo, a commit) it waits until the guard has adopted
// the checkpoint that announces it. To end, the root travels to the guard.

// manyClones is the number past which a parent is not copied for each return.
const manyClones = 32

func (r *resident) guarded() bool { return r.Ward != nil && r.Ward.Guard != 0 && !r.Abandoning }

// appointGuard finds the guard, before the process does anything else.
func (c *Core) appointGuard(r *resident) *wait {
	p, n, guard := r.instance, r.Graph.Nodes[r.First], c.me
	if site := r.Graph.Guard; site != nil && !r.Paused() {
		found, why, err := c.locate(r, site)
		if err != nil {
			r.Abort(agent.ExpressionFailure, "the guard: "+err.Error())
			return nil
		}
		if guard = found; guard == 0 {
			w := waitAt(n, topicPeer, "no guard: %s", why)
			w.until = r.Expire()
			return w
		}
	}
	r.Ward.Guard, p.Guard = guard, guard
	c.sign(p)
	c.signAll()
	c.noteSentTo(p, guard)
	r.Touch(guard)
	r.Version++
	first := c.checkpointOf(r, r.Encode(), c.me, n.Index)
	r.whole = 0
	c.post(guard, letter{Process: p.id, Origin: &p.Origin, Trace: p.Trace, Checkpoint: first})
	return nil
}

func (c *Core) checkpointOf(r *resident, encoded []byte, holder agent.Peer, node int) *checkpoint {
	k := &checkpoint{
		Agent: encoded, Version: r.Version, Holder: holder, Node: node,
		Orders: r.Ward.Orders, LastOrder: r.Ward.LastOrder, Signals: r.Ward.Signals, Stopping: r.Cause != nil || r.Ending,
	}
	for id, clone := range r.Clones.All() {
		k.Clones = append(k.Clones, tether{Branch: id, Version: clone.Version, Orders: clone.Orders})
	}
	if t := r.Task; t != nil && t.Asked && t.Lost == 0 {
		k.Calls = &permit{Effect: t.Effect, Verb: t.Verb, Granted: t.Granted}
	}
	return k
}

// checkpointLeaving tells the guard of an agent that is on its way to a peer.
func (c *Core) checkpointLeaving(r *resident, encoded []byte, to agent.Peer, node int) {
	if r.guarded() {
		c.post(r.Ward.Guard, letter{Process: r.instance.id, Branch: r.Branch, Checkpoint: c.checkpointOf(r, encoded, to, node)})
	}
}

// checkpointWaiting tells the guard of an agent that waits here, if that has
// changed or a heartbeat is due.
func (c *Core) checkpointWaiting(r *resident) {
	b, now := &r.berth, c.clock.now
	if !r.guarded() {
		b.BeatAt = 0
		return
	}
	due := b.BeatAt <= now
	if !due && r.Clones.Len() > manyClones {
		b.BeatAt = min(b.BeatAt, now.Add(reportDelay))
		return
	}
	digest := func(encoded []byte) uint64 {
		sum := sha256.Sum256(encoded)
		return binary.BigEndian.Uint64(sum[:])
	}
	guard, asking := r.Ward.Guard, r.Task != nil && r.Task.Asked && !r.Task.Granted
	changed := digest(r.Encode()) != b.Checkpoint
	r.whole = 0 // Encode has taken the changes, so the next write must be whole
	if !changed && !due {
		return
	}
	// Three heartbeats fit in the time that the guard waits. None is sent behind
	// one that is still on its way.
	b.BeatAt = now.Add(r.Graph.Definition.Guard.After / 3)
	l := c.links[guard]
	if l != nil && (!changed && l.Acked.Number < b.Letter || l.queued() >= maxBacklog && b.Checkpoint != 0 && !asking) {
		return
	}
	r.Version++
	encoded := r.Encode()
	b.Checkpoint = digest(encoded)
	c.checkpointLeaving(r, encoded, c.me, b.Row.Node)
	if l = c.links[guard]; l != nil {
		b.Letter = l.Posted
	}
}

// retractable reports whether a provider can take back an effect of n without
// the journal of its process.
func retractable(g *graph.Graph, n *graph.Node, traits agent.Traits) bool {
	return traits.Prepared || traits.Undoable && !n.Keep && len(n.Covers) == 0 && g.Process().Extent.Has(n)
}

// needsPermit reports whether the agent's task must wait for the guard.
func (r *resident) needsPermit() bool {
	t := r.Task
	harmless := t.Verb.Begins() && (t.ReadOnly || t.Silent || retractable(r.Graph, r.Graph.Nodes[t.Node], t.Traits))
	return r.guarded() && !t.Granted && !harmless
}

func (c *Core) askGuard(r *resident, w *wait) {
	guard := r.Ward.Guard
	r.Task.Asked = true
	w.topic, w.row.Token = topicPeer, 0
	if w.row.Reason = fmt.Sprintf("asking its guard, %s, before %s", c.label(guard), w.row.Reason); !c.inReach(guard) {
		w.row.Reason, w.row.Needs = w.row.Reason+"; the guard is out of reach", guard
	}
}

// awaitDecision holds a call that a lost holder may have made.
func (c *Core) awaitDecision(r *resident) *wait {
	t := r.Task
	n := r.Graph.Nodes[t.Node]
	if r.Interrupted(n) {
		r.Drop(false)
		return nil
	}
	w := waitAt(n, "", "%s was lost while it had permission for this call, which cannot be undone; "+
		"resolve --retry makes the call again, and --skip goes on without its output", c.label(t.Lost))
	w.row.Faulted, w.row.Token = true, t.Effect
	return w
}

// decideLostCall applies a person's decision on such a call.
func (c *Core) decideLostCall(r *resident, skip bool) {
	t := r.Task
	reason := "its holder was lost during the call, and a person had the call made again"
	if t.ReadOnly = !skip; skip {
		reason = "its holder was lost during the call, and a person took it as done"
		r.Succeed(nil)
	} else {
		r.Drop(false)
	}
	r.Kept.Put(t.Effect, agent.Kept{Node: t.Node, Peer: t.Lost, Reason: reason, Effect: true})
}

// order sends a relative an order. A parent and its clone count those between
// them, which shows the guard whether their checkpoints fit together.
func (c *Core) order(r *resident, branch agent.ID, at agent.Peer, o *order) {
	if o.Inner = true; r.guarded() && r.Clones.Get(branch) != nil {
		clone := r.Clones.Edit(branch)
		clone.Orders++
		o.Number = clone.Orders
	}
	c.post(at, letter{Process: r.instance.id, Branch: branch, Order: o})
}

// plead passes a person's cancel or signal to the guard, where it outlasts any
// holder. It reports whether that is the only way that it may take.
func (c *Core) plead(p *instance, o *order) bool {
	if p.Guard == 0 || p.Abandoned && !c.inReach(p.Guard) || o.Inner || o.Kind != orderCancel && o.Kind != orderSignal {
		return false
	}
	o.Inner = true
	c.post(p.Guard, letter{Process: p.id, Plea: o})
	return o.Kind == orderSignal
}

// enterEpoch stops the agents of all earlier epochs, and forgets their ways.
func (c *Core) enterEpoch(p *instance, epoch uint64) {
	p.Epoch = epoch
	c.change(p)
	for _, r := range c.residents(p) {
		if !r.IsJanitor() {
			c.remove(r)
		}
	}
	for _, part := range []string{partMail, partNote, partCopy, partRow} {
		for _, key := range c.store.keys(p.key(part), "", all) {
			if part != partRow || !read[row](c, key).isJanitor() {
				c.store.Delete(key)
			}
		}
	}
	if p.Origin.Home == c.me && p.Guard != c.me && p.Guard != 0 {
		write(c, p.keyOf(partRow, 0), row{Peer: p.Guard, Reason: "taken over by its guard"})
	}
}

func (w *row) isJanitor() bool { return w != nil && w.Janitor }

// A fence tells a peer that an epoch has begun, and which effects it has inherited.
type fence struct {
	Keeps []agent.ID `cbor:"1,keyasint,omitempty"` // in order
}

// obeyFence undoes what the epochs before one did here past the checkpoint. That
// stays right however late the fence comes, since no later epoch inherits more.
func (c *Core) obeyFence(p *instance, f *fence, epoch uint64) {
	c.retract(p, func(id agent.ID, record *effect) bool {
		_, kept := slices.BinarySearch(f.Keeps, id)
		return record.Epoch < epoch && record.Stage == standing && !kept && !record.Traits.Silent
	})
	if epoch == p.Epoch {
		c.fenceClaims(p, f)
	}
}

// outdated strips a letter of an earlier epoch of all that has lost its meaning,
// and reports whether that is everything.
func (l *letter) outdated(epoch uint64) bool {
	if news := l.Progress; news != nil && !news.Row.isJanitor() {
		news.Row = nil
		news.Events = slices.DeleteFunc(news.Events, func(e agent.Event) bool { return e.Kind == agent.Returned })
	}
	if l.End != nil || l.Outcome != nil {
		return l.Epoch/reopening < epoch/reopening
	}
	return l.Handover != nil || l.Refusal != nil || l.Merge != nil || l.Order != nil || l.Pin || l.Pinned != nil || l.Unlock != 0
}
