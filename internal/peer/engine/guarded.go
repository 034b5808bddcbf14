package engine

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/recovery/guard"
)

// This is the holder's side of a guarded process; guard.go is the guard's.
//
// A holder sends the guard the whole agent whenever it waits or leaves, and
// again as a heartbeat, and goes on without an answer. That is safe as long as a
// provider could take back all that it does on its own. Before any other call
// (an irreversible one, an undo, a commit) it waits until the guard has adopted
// the checkpoint that announces it. To end, the root travels to the guard.

// manyClones is the number of clones past which a parent does not send a checkpoint for each that
// returns, but gathers the changes for reportDelay. A checkpoint is the whole agent.
const manyClones = 32

// guarded reports whether the agent sends checkpoints and asks for permits.
func guarded(r *registry.Resident) bool {
	return r.Guarded != nil && r.Guarded.Guard != 0 && !r.Abandoning
}

// appointGuard chooses the guard and sends it the first checkpoint, before the process does anything
// else. A process that is being undone already does not wait for the guard that it names, but takes this
// peer.
func (e *Engine) appointGuard(r *registry.Resident) *wait {
	p, n, guardID := r.Process, r.Graph.Nodes[r.First], e.me
	if site := r.Graph.Guard; site != nil && !r.Paused() {
		found, why, err := e.locate(r, site)
		if err != nil {
			r.Abort(branch.ExpressionFailure, "the guard: "+err.Error())
			return nil
		}
		guardID = found
		if guardID == 0 {
			w := waitAt(n, agenda.TopicPeer, "no guard: %s", why)
			w.until = r.Expire()
			return w
		}
	}
	r.Guarded.Guard, p.Guard = guardID, guardID
	// The letter is encoded with the origin in it, so the signature cannot wait for the end of the batch.
	e.sign(p)
	e.notary.Sign()
	p.AddSentTo(guardID)
	r.Touch(guardID)
	r.Version++
	first := e.checkpointOf(r, r.Snapshot(), e.me, n.Index)
	e.post(guardID, letter.Letter{Process: p.ID, Origin: &p.Origin, Trace: p.Trace, Checkpoint: first})
	return nil
}

// checkpointOf describes an encoded agent to its guard. The holder is the peer that has it or is to get
// it.
func (e *Engine) checkpointOf(r *registry.Resident, encoded []byte, holder ident.Peer, node int) *guard.Checkpoint {
	k := &guard.Checkpoint{
		Agent: encoded, Version: r.Version, Holder: holder, Node: node,
		Orders: r.Guarded.Orders, LastOrder: r.Guarded.LastOrder, Signals: r.Guarded.Signals, Stopping: r.Cause != nil || r.Ending,
	}
	for id, clone := range r.Clones.All() {
		k.Clones = append(k.Clones, guard.CloneCounts{Branch: id, Version: clone.Version, Orders: clone.Orders})
	}
	if t := r.Task; t != nil && t.Asked && t.Lost == 0 {
		k.Calls = &guard.Permit{Effect: t.Effect, Verb: t.Verb, Granted: t.Granted}
	}
	return k
}

// checkpointLeaving sends the guard a checkpoint of an agent that is on its way to a peer, which may be
// this one.
func (e *Engine) checkpointLeaving(r *registry.Resident, encoded []byte, to ident.Peer, node int) {
	if guarded(r) {
		e.post(r.Guarded.Guard, letter.Letter{Process: r.Process.ID, Branch: r.Branch, Checkpoint: e.checkpointOf(r, encoded, to, node)})
	}
}

// checkpointWaiting sends the guard a checkpoint of an agent that waits here, if the agent has changed
// or a heartbeat is due.
func (e *Engine) checkpointWaiting(r *registry.Resident) {
	parked, now := &r.Parked, e.clock.Now()
	if !guarded(r) {
		parked.BeatAt = 0
		return
	}
	due := parked.BeatAt <= now
	e.queryEndLater(r.Process)
	// The guard may have taken over and been lost before its fence got here. Home has the fence too.
	if due && !e.network.InReach(r.Guarded.Guard) && e.network.InReach(r.Process.Origin.Home) {
		e.queryEnd(r.Process)
	}
	if !due && r.Clones.Len() > manyClones {
		parked.BeatAt = min(parked.BeatAt, now.Add(reportDelay))
		return
	}
	hash := func(encoded []byte) uint64 {
		sum := sha256.Sum256(encoded)
		return binary.BigEndian.Uint64(sum[:])
	}
	guardID, asking := r.Guarded.Guard, r.Task != nil && r.Task.Asked && !r.Task.Granted
	changed := hash(r.Snapshot()) != parked.Checkpoint
	if !changed && !due {
		return
	}
	// Three heartbeats fit in the time that the guard waits. None is sent behind one that is still on its
	// way. Behind a long backlog, only an agent's first checkpoint here or a request for a permit is.
	parked.BeatAt = now.Add(r.Graph.Definition.Guard.After / 3)
	backlog := e.network.Backlog(guardID)
	stillOnItsWay := !changed && backlog.Acked < parked.Letter
	if stillOnItsWay || backlog.Len() >= maxBacklog && parked.Checkpoint != 0 && !asking {
		return
	}
	r.Version++
	encoded := r.Snapshot()
	parked.Checkpoint = hash(encoded)
	e.checkpointLeaving(r, encoded, e.me, parked.Row.Node)
	parked.Letter = e.network.Backlog(guardID).Posted
}

// needsPermit reports whether the agent's task must wait for the guard. A call needs no permit if it
// only reads, or if its provider could take it back alone on a fence. Every follow-up needs one.
func needsPermit(r *registry.Resident) bool {
	t := r.Task
	harmless := t.Verb.Begins() && (t.ReadOnly || t.Silent || retractable(r.Graph, r.Graph.Nodes[t.Node], t.Traits))
	// bugpoint: needs-permit
	return guarded(r) && !t.Granted && !harmless
}

// askGuard turns w into a wait for a permit. The request travels in the agent's next checkpoint.
func (e *Engine) askGuard(r *registry.Resident, w *wait) {
	guardID := r.Guarded.Guard
	r.Task.Asked = true
	w.topic, w.row.Token = agenda.TopicPeer, 0
	w.row.Reason = fmt.Sprintf("asking its guard, %s, before %s", e.network.Label(guardID), w.row.Reason)
	if !e.network.InReach(guardID) {
		w.row.Reason, w.row.Needs = w.row.Reason+"; the guard "+status.Absence(e.network, guardID), guardID
	}
}

// awaitDecision faults an agent whose lost holder had a permit for its call, so that the call is in
// doubt. If the step is being given up anyway, nobody is asked.
func (e *Engine) awaitDecision(r *registry.Resident) *wait {
	t := r.Task
	n := r.Graph.Nodes[t.Node]
	if r.Interrupted(n) {
		r.Drop(false)
		if len(n.Covers) > 0 {
			r.Kept.Put(t.Effect, journal.Kept{Node: t.Node, Peer: t.Lost, Code: reason.CallInDoubt, Reason: "its holder was lost, and may make the call after its undo steps", Effect: true})
		}
		return nil
	}
	w := waitAt(n, "", "%s was lost while it had permission for this call, which cannot be undone; "+
		"resolve --retry makes the call again, and --skip goes on without its output", e.network.Label(t.Lost))
	w.row.Faulted, w.row.Token, w.row.Code = true, t.Effect, reason.CallInDoubt
	return w
}

// decideLostCall applies a person's decision on a call that a lost holder has left in doubt.
func (e *Engine) decideLostCall(r *registry.Resident, skip bool) {
	t := r.Task
	why := "its holder was lost during the call, and a person had the call made again"
	t.ReadOnly = !skip
	if skip {
		why = "its holder was lost during the call, and a person took it as done"
		r.Succeed(nil)
	} else {
		r.Drop(false)
	}
	r.Kept.Put(t.Effect, journal.Kept{Node: t.Node, Peer: t.Lost, Code: reason.CallInDoubt, Reason: why, Effect: true})
}

// endAtGuard brings a root that has finished to its guard, and reports whether it may end here and now.
// The guard admits no agent of an earlier epoch, so two epochs cannot both end the process.
func (e *Engine) endAtGuard(r *registry.Resident) (_ *wait, here bool) {
	end := r.Graph.Main.End
	if r.Guarded.Guard != e.me {
		return e.goTo(r, r.Guarded.Guard, end), false
	}
	w := r.Process.Watch()
	if !w.Begun {
		return waitAt(end, "", "its guard has yet to hear from the home peer"), false
	}
	// The holders of earlier epochs must hear of the end too.
	for _, peer := range w.Peers {
		r.Touch(peer)
	}
	return nil, true
}
