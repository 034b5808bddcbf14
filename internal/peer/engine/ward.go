package engine

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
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
func (c *Engine) appointGuard(r *resident) *wait {
	p, n, guard := r.instance, r.Graph.Nodes[r.First], c.me
	if site := r.Graph.Guard; site != nil && !r.Paused() {
		found, why, err := c.locate(r, site)
		if err != nil {
			r.Abort(branch.ExpressionFailure, "the guard: "+err.Error())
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

func (c *Engine) checkpointOf(r *resident, encoded []byte, holder branch.Peer, node int) *checkpoint {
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
func (c *Engine) checkpointLeaving(r *resident, encoded []byte, to branch.Peer, node int) {
	if r.guarded() {
		c.post(r.Ward.Guard, letter{Process: r.instance.id, Branch: r.Branch, Checkpoint: c.checkpointOf(r, encoded, to, node)})
	}
}

// checkpointWaiting tells the guard of an agent that waits here, if that has
// changed or a heartbeat is due.
func (c *Engine) checkpointWaiting(r *resident) {
	b, now := &r.berth, c.clock.now
	if !r.guarded() {
		b.BeatAt = 0
		return
	}
	due := b.BeatAt <= now
	// Its fence may be lost with its guard. Home has one too.
	if c.doubtLater(r.instance); due && !c.inReach(r.Ward.Guard) && c.inReach(r.instance.Origin.Home) {
		c.doubt(r.instance)
	}
	if !due && r.Clones.Len() > manyClones {
		b.BeatAt = min(b.BeatAt, now.Add(reportDelay))
		return
	}
	hash := func(encoded []byte) uint64 {
		sum := sha256.Sum256(encoded)
		return binary.BigEndian.Uint64(sum[:])
	}
	guard, asking := r.Ward.Guard, r.Task != nil && r.Task.Asked && !r.Task.Granted
	changed := hash(r.Encode()) != b.Checkpoint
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
	b.Checkpoint = hash(encoded)
	c.checkpointLeaving(r, encoded, c.me, b.Row.Node)
	if l = c.links[guard]; l != nil {
		b.Letter = l.Posted
	}
}

// needsPermit reports whether the agent's task must wait for the guard.
func (r *resident) needsPermit() bool {
	t := r.Task
	harmless := t.Verb.Begins() && (t.ReadOnly || t.Silent || retractable(r.Graph, r.Graph.Nodes[t.Node], t.Traits))
	// bugpoint: needs-permit
	return r.guarded() && !t.Granted && !harmless
}

func (c *Engine) askGuard(r *resident, w *wait) {
	guard := r.Ward.Guard
	r.Task.Asked = true
	w.topic, w.row.Token = topicPeer, 0
	if w.row.Reason = fmt.Sprintf("asking its guard, %s, before %s", c.label(guard), w.row.Reason); !c.inReach(guard) {
		w.row.Reason, w.row.Needs = w.row.Reason+"; the guard "+c.absence(guard), guard
	}
}

// awaitDecision holds a call that a lost holder may have made.
func (c *Engine) awaitDecision(r *resident) *wait {
	t := r.Task
	n := r.Graph.Nodes[t.Node]
	if r.Interrupted(n) {
		r.Drop(false)
		if len(n.Covers) > 0 {
			r.Kept.Put(t.Effect, branch.Kept{Node: t.Node, Peer: t.Lost, Code: reason.CallInDoubt, Reason: "its holder was lost, and may make the call after its undo steps", Effect: true})
		}
		return nil
	}
	w := waitAt(n, "", "%s was lost while it had permission for this call, which cannot be undone; "+
		"resolve --retry makes the call again, and --skip goes on without its output", c.label(t.Lost))
	w.row.Faulted, w.row.Token, w.row.Code = true, t.Effect, reason.CallInDoubt
	return w
}

// decideLostCall applies a person's decision on such a call.
func (c *Engine) decideLostCall(r *resident, skip bool) {
	t := r.Task
	why := "its holder was lost during the call, and a person had the call made again"
	if t.ReadOnly = !skip; skip {
		why = "its holder was lost during the call, and a person took it as done"
		r.Succeed(nil)
	} else {
		r.Drop(false)
	}
	r.Kept.Put(t.Effect, branch.Kept{Node: t.Node, Peer: t.Lost, Code: reason.CallInDoubt, Reason: why, Effect: true})
}

// endAtGuard brings a root that has finished to its guard, which admits none of
// an earlier epoch. It reports whether the root may end here and now.
func (c *Engine) endAtGuard(r *resident) (_ *wait, here bool) {
	end := r.Graph.Main.End
	if r.Ward.Guard != c.me {
		return c.goTo(r, r.Ward.Guard, end), false
	}
	w := c.watchOf(r.instance)
	if !w.Begun {
		return waitAt(end, "", "its guard has yet to hear from the home peer"), false
	}
	for _, peer := range w.Peers {
		r.Touch(peer)
	}
	return nil, true
}
