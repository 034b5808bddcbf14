package engine

import (
	"cmp"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
	"github.com/sojourn-engine/sojourn/internal/recovery/undo"
)

// grace is the longest that a step which is given up waits for its open call. An answer tells whether
// there is anything to undo, and keeps the undo from overtaking the do.
const grace = 5 * time.Second

// begin starts a new attempt at a call whose provider is this peer.
func (e *Engine) begin(r *registry.Resident, n *graph.Node, input map[string]any) {
	service := e.profile().Services[n.Step.Target]
	task := &branch.Task{Node: n.Index, Effect: r.NewID(), Verb: journal.Do, ReadOnly: service.ReadOnly}
	task.Undoable, task.Confirms = service.Undo, service.Confirm
	if service.Protected {
		task.Verb, task.Prepared = journal.Prepare, true
	}
	if service.Conflicts != nil {
		if err := e.queueClaim(r, task, service, input); err != nil {
			r.FailOn(n, err)
			return
		}
	}
	r.Task = task
	r.Begun = &provider.Effect{Node: n.Index, Input: wire.Value{V: input}, At: e.clock.Unique(0), Traits: task.Traits, Epoch: r.Process.Epoch}
	r.Process.SetEffect(task.Effect, r.Begun)
}

// followUp begins the follow-up of one journal entry, or takes the agent to the provider that must do
// it.
func (e *Engine) followUp(r *registry.Resident, id ident.ID) *wait {
	entry := r.Journal.Get(id)
	n, verb := r.Graph.Nodes[entry.Node], undo.Verb(entry)
	var w *wait
	switch {
	case entry.Fault != "" && r.Process.Ended != "" && !r.IsJanitor():
		// The process has ended without this copy, so no person will be asked.
		r.Recovery.Waive(id, reason.None, entry.Fault)
	case entry.Fault != "":
		w = waitAt(n, "", "%s", entry.Fault)
		w.row.Faulted = true
	case n.Op == graph.OpAsk:
		e.notify(r, id, entry)
		r.Recovery.Done(id)
	case entry.Peer == e.me && entry.Kind == journal.Folded:
		if err := r.Recovery.Unfold(id, e.db.Get(r.Process.KeyOf(registry.PartSegment, id))); err != nil {
			r.Recovery.Fault(id, "the journal of its earlier rounds is missing from this peer")
		}
	case entry.Peer == e.me && verb == journal.Rollback && e.committed(r.Process, id):
		// This agent is a copy that an abandon has revived, and the original has since committed the call. A
		// rollback is too late, so only an undo is left.
		r.Journal.Edit(id).Prepared = false
		if !entry.Undoable {
			r.Recovery.Waive(id, reason.None, "a branch that was given up has committed it, and its service has no undo")
		}
	case entry.Peer == e.me:
		// The task is made only once no later call is in the way. Until then the agent is free to undo other
		// effects, for which other processes may be waiting in turn.
		if entry.Claimed && entry.Verb == journal.Undo {
			w = e.undoLaterFirst(r, id)
		}
		if w == nil {
			r.Task = &branch.Task{Node: entry.Node, Effect: id, Verb: verb, Traits: journal.Traits{Claimed: entry.Claimed, Silent: entry.Silent, Doubtful: entry.Doubtful}}
		} else if r.Abandoning && r.Parked.SearchPause == lastSearch {
			// The wait has been long. The other process may be waiting for the branch that was given up, whose
			// calls are undone only once this process has ended.
			r.Recovery.Waive(id, reason.Abandoned, "its process was abandoned; it is undone once the later calls of process "+w.row.Other+" are")
			return nil
		}
	case e.network.InReach(entry.Peer), !r.Abandoning && slices.Contains(e.byCourier(r), e.network.Card(entry.Peer)):
		w = e.goTo(r, entry.Peer, n)
	case r.Abandoning && verb == journal.Confirm:
		r.Recovery.Waive(id, reason.Abandoned, "its provider was abandoned, and may never confirm it")
	case r.Abandoning:
		r.Recovery.Waive(id, reason.Abandoned, "its provider was abandoned; it "+status.Prospect(e.network, entry.Peer))
	default:
		w = waitAt(n, agenda.TopicPeer, "its %s needs %s, which %s", verb, e.network.Label(entry.Peer), status.Absence(e.network, entry.Peer))
		w.row.Needs = entry.Peer
	}
	if w != nil {
		w.row.Token = id
	}
	return w
}

// committed reports whether this peer has seen the commit of a prepared effect.
func (e *Engine) committed(p *registry.Process, id ident.ID) bool {
	record := p.Effect(id)
	return record != nil && record.Committing && !record.Traits.Prepared
}

// work goes on with the agent's task, which is the one call or follow-up that it is making here.
func (e *Engine) work(r *registry.Resident) *wait {
	task, now := r.Task, e.clock.Now()
	n := r.Graph.Nodes[task.Node]
	if task.Lost != 0 {
		return e.awaitDecision(r)
	}
	open := e.calls.IsOpen(task.Open)
	if task.Open != 0 && !open {
		task.Open, task.Doubtful = 0, true // this peer stopped during the call
	}
	// The agent may begin nothing new. A call that cannot have acted is dropped. One that may have is
	// carried on until it is answered, unless its step is being given up: then it gets only the grace.
	if task.Verb.Begins() && r.Paused() {
		interrupted := r.Interrupted(n)
		if interrupted && open && task.Wake == 0 {
			task.Wake = now.Add(min(grace, cmp.Or(n.Step.Timeout, grace)))
		}
		if interrupted && (!open || task.Wake <= now) || !open && !task.Doubtful {
			task.Doubtful = task.Doubtful || open
			e.dropTask(r, false)
			return nil
		}
	}

	name := n.Step.Target
	w := waitAt(n, agenda.TopicActive, "calling %s", name)
	if !task.Verb.Begins() {
		w.row.Reason, w.row.Token = "calling the "+string(task.Verb)+" of "+name, task.Effect
	}
	if task.Reason != "" {
		w.row.Reason += " again: " + task.Reason
	}
	service, offered := e.profile().Services[name]
	lane := provider.LaneOf(task.Verb, name)
	switch {
	case open || task.Wake > now:
		w.until = task.Wake
	case (!offered || e.profile().Leaving) && task.Verb.Begins() && !task.Doubtful:
		e.dropTask(r, false) // nothing has happened, so it may choose again
		return nil
	case task.Queued:
		return e.letThrough(r)
	case task.Silent && !task.Verb.Begins() && !needsPermit(r):
		// The undo of a read makes no call, and only gives up the claim.
		e.claims.Drop(r.Process.ID, task.Effect)
		r.Process.DropEffect(task.Effect)
		r.Task = nil
		r.Recovery.Done(task.Effect)
		return nil
	case task.Silent && !task.Verb.Begins():
		e.askGuard(r, w)
	case !offered || !provider.Can(service, task.Verb):
		w.topic, w.row.Reason = agenda.TopicService+name, "this peer no longer offers the "+string(task.Verb)+" of "+name
	case e.calls.Room(lane, e.profile().Services) <= 0:
		w.topic, w.row.Reason = agenda.TopicLane+string(lane), "waiting for its turn at "+name
	case needsPermit(r):
		e.askGuard(r, w)
	case !e.invoke(r, lane):
		return nil
	}
	return w
}

// invoke has the task's call made once this batch is durable. If the effect's record is missing, it
// fails the task instead and returns false.
func (e *Engine) invoke(r *registry.Resident, lane provider.Lane) bool {
	p, task := r.Process, r.Task
	n := r.Graph.Nodes[task.Node]
	record := r.Begun
	r.Begun = nil
	if record == nil || !task.Verb.Begins() {
		record = p.Effect(task.Effect)
	}
	if record == nil {
		const missing = "this peer has no record of the call"
		if task.Verb.Begins() {
			r.Drop(false)
			r.Fail(branch.Failure{Node: task.Node, Kind: branch.ServiceFailure, Message: missing})
		} else {
			r.Task = nil
			r.Recovery.Fault(task.Effect, missing)
		}
		return false
	}
	tries := 0
	if entry := r.Journal.Get(task.Effect); entry != nil {
		tries = entry.Tries
	}
	if record.NoteAsked(task.Verb) {
		p.SetEffect(task.Effect, record)
	} else if !task.Verb.Begins() && task.Verb != journal.Confirm && task.Repeats == 0 && tries == 0 {
		task.Doubtful = true // another agent has sent this follow-up, and it may still be running
	}
	id := e.calls.Start(provider.Open{Agent: r.Address(), Effect: task.Effect, Verb: task.Verb, Lane: lane, Record: record})
	call := provider.Call{ID: id, Service: n.Step.Target, Verb: task.Verb, Process: p.ID, Step: n.Name, Effect: ident.Qualified(p.ID, task.Effect), Output: record.Output.V}
	call.Input, _ = record.Input.V.(map[string]any)
	call.Key = record.Key(call.Effect, task.Verb, tries)
	// bugpoint: repeat-key
	task.Open, task.Wake = call.ID, 0
	if p.Trace != nil {
		call.Trace = *p.Trace
	}
	e.out.Calls = append(e.out.Calls, call)
	return true
}

// stopAwaiting tells the driver if nobody waits any longer for an open do or prepare.
func (e *Engine) stopAwaiting(task *branch.Task) {
	if task == nil || !task.Verb.Begins() {
		return
	}
	if e.calls.IsOpen(task.Open) {
		e.out.GivenUp = append(e.out.GivenUp, task.Open)
	}
}

// dropTask ends a task without an output, and brings the effect's record and claim in line. The argument
// acted says that the service is known to have acted.
func (e *Engine) dropTask(r *registry.Resident, acted bool) {
	e.stopAwaiting(r.Task)
	switch task := r.Task; {
	case task.ReadOnly || !acted && !task.Doubtful:
		r.Process.DropEffect(task.Effect)
		if task.Claimed {
			e.claims.Drop(r.Process.ID, task.Effect)
			r.ClearDebt(task.Effect)
		}
	case task.Claimed && (!task.Undoable || len(r.Graph.Nodes[task.Node].Covers) > 0 || r.Graph.Nodes[task.Node].NoUndo):
		// No undo will come to its service to settle the doubt, so the call counts as standing.
		e.claims.Amend(r.Process.ID, task.Effect, func(x *isolation.Claim) { x.State = isolation.Standing })
	case task.Claimed && !acted:
		// Whoever waits for the call now waits for its undo, which may wait in turn.
		e.claims.Amend(r.Process.ID, task.Effect, func(x *isolation.Claim) { x.State = isolation.Undoing })
	}
	r.Drop(acted)
}
