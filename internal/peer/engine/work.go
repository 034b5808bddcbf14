package engine

import (
	"cmp"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/recovery/undo"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

const (
	// A call that settles nothing is repeated after firstRepeat, then at twice
	// the interval up to quickRepeat, and after quickRepeats of them slowly.
	firstRepeat  = 100 * time.Millisecond
	quickRepeat  = 3 * time.Second
	quickRepeats = 30
	slowRepeat   = 30 * time.Second
	// grace is the longest that a step which is given up waits for its open
	// call. An answer makes the undo exact, and keeps it from overtaking the do.
	grace = 5 * time.Second

	// conflictPatience is the least time for which a service is believed that an
	// earlier try is still running. It is the default timeout of a call: a service
	// whose own is shorter may well go on working after the peer has hung up.
	conflictPatience = 5 * time.Minute

	defaultConcurrency = 64
)

type openCall struct {
	at     address
	effect branch.ID
	verb   Verb
	lane   string
	record *effect // as it was when the call was made
}

// begin starts a new attempt at a call whose provider is this peer.
func (c *Engine) begin(r *resident, n *graph.Node, input map[string]any) {
	service := c.config.Profile.Services[n.Step.Target]
	task := &branch.Task{Node: n.Index, Effect: r.NewID(), Verb: Do, ReadOnly: service.ReadOnly}
	task.Undoable, task.Confirms = service.Undo, service.Confirm
	if service.Protected {
		task.Verb, task.Prepared = Prepare, true
	}
	if service.Conflicts != nil {
		if err := c.queue(r, task, service, input); err != nil {
			r.FailOn(n, err)
			return
		}
	}
	r.Task = task
	// Effects of one batch keep their order.
	c.lastEffect = max(c.lastEffect+1, c.clock.now)
	r.begun = &effect{Node: n.Index, Input: wire.Value{V: input}, At: c.lastEffect, Traits: task.Traits, Epoch: r.instance.Epoch}
	write(c, r.instance.keyOf(partEffect, task.Effect), r.begun)
}

// chore follows up one entry of the journal, on the peer that made it.
func (c *Engine) chore(r *resident, id branch.ID) *wait {
	e := r.Journal.Get(id)
	n, verb := r.Graph.Nodes[e.Node], undo.Verb(e)
	var w *wait
	switch {
	case e.Fault != "" && r.instance.Ended != "" && !r.IsJanitor():
		// The process has ended without this copy, so no person will be asked.
		r.recovery.Waive(id, reason.None, e.Fault)
	case e.Fault != "":
		w = waitAt(n, "", "%s", e.Fault)
		w.row.Faulted = true
	case n.Op == graph.OpAsk:
		c.notify(r, id, e)
		r.recovery.Done(id)
	case e.Peer == c.me && e.Kind == branch.Archive:
		if err := r.recovery.Unfold(id, c.store.Get(r.instance.keyOf(partSegment, id))); err != nil {
			r.recovery.Fault(id, "the journal of its earlier rounds is missing from this peer")
		}
	case e.Peer == c.me && verb == Rollback && c.committed(r.instance, id):
		// By another lineage, since this one was copied. Only an undo is left.
		if r.Journal.Edit(id).Prepared = false; !e.Undoable {
			r.recovery.Waive(id, reason.None, "a branch that was given up has committed it, and its service has no undo")
		}
	case e.Peer == c.me:
		// While it waits, the agent is free to undo what others wait for in turn.
		if e.Claimed && e.Verb == Undo {
			w = c.clearAbove(r, id)
		}
		if w == nil {
			r.Task = &branch.Task{Node: e.Node, Effect: id, Verb: verb, Traits: branch.Traits{Claimed: e.Claimed, Silent: e.Silent, Doubtful: e.Doubtful}}
		} else if r.Abandoning && r.berth.SearchPause == lastSearch {
			// The other may wait for a branch that was given up, which is undone only once this process has ended.
			r.recovery.Waive(id, reason.Abandoned, "its process was abandoned; it is undone once the later calls of process "+w.row.Other+" are")
			return nil
		}
	case c.inReach(e.Peer), !r.Abandoning && slices.Contains(c.afar(r), c.cards[e.Peer]):
		w = c.goTo(r, e.Peer, n)
	case r.Abandoning && verb == Confirm:
		r.recovery.Waive(id, reason.Abandoned, "its provider was abandoned, and may never confirm it")
	case r.Abandoning:
		r.recovery.Waive(id, reason.Abandoned, "its provider was abandoned; it "+c.prospect(e.Peer))
	default:
		w = waitAt(n, topicPeer, "its %s needs %s, which %s", verb, c.label(e.Peer), c.absence(e.Peer))
		w.row.Needs = e.Peer
	}
	if w != nil {
		w.row.Token = id
	}
	return w
}

// committed reports whether this peer has seen the commit of a prepared effect.
func (c *Engine) committed(p *instance, id branch.ID) bool {
	record := read[effect](c, p.keyOf(partEffect, id))
	return record != nil && record.Committing && !record.Traits.Prepared
}

// work goes on with the agent's task.
func (c *Engine) work(r *resident) *wait {
	task, now := r.Task, c.clock.now
	n := r.Graph.Nodes[task.Node]
	if task.Lost != 0 {
		return c.awaitDecision(r)
	}
	_, open := c.calls[task.Open]
	if task.Open != 0 && !open {
		task.Open, task.Doubtful = 0, true // this peer stopped during the call
	}
	if task.Verb.Begins() && r.Paused() {
		interrupted := r.Interrupted(n)
		if interrupted && open && task.Wake == 0 {
			task.Wake = now.Add(min(grace, cmp.Or(n.Step.Timeout, grace)))
		}
		if interrupted && (!open || task.Wake <= now) || !open && !task.Doubtful {
			task.Doubtful = task.Doubtful || open
			c.drop(r, false)
			return nil
		}
	}

	name := n.Step.Target
	w := waitAt(n, topicActive, "calling %s", name)
	if !task.Verb.Begins() {
		w.row.Reason, w.row.Token = "calling the "+string(task.Verb)+" of "+name, task.Effect
	}
	if task.Reason != "" {
		w.row.Reason += " again: " + task.Reason
	}
	service, offered := c.config.Profile.Services[name]
	lane := laneOf(task.Verb, name)
	switch {
	case open || task.Wake > now:
		w.until = task.Wake
	case (!offered || c.config.Profile.Leaving) && task.Verb.Begins() && !task.Doubtful:
		c.drop(r, false) // nothing has happened, so it may choose again
		return nil
	case task.Queued:
		return c.letThrough(r)
	case task.Silent && !task.Verb.Begins() && !r.needsPermit():
		c.unclaim(r.instance, task.Effect)
		c.store.Delete(r.instance.keyOf(partEffect, task.Effect))
		r.Task = nil
		r.recovery.Done(task.Effect)
		return nil
	case task.Silent && !task.Verb.Begins():
		c.askGuard(r, w)
	case !offered || !service.can(task.Verb):
		w.topic, w.row.Reason = topicService+name, "this peer no longer offers the "+string(task.Verb)+" of "+name
	case c.room(lane) <= 0:
		w.topic, w.row.Reason = topicLane+lane, "waiting for its turn at "+name
	case r.needsPermit():
		c.askGuard(r, w)
	case !c.invoke(r, lane):
		return nil
	}
	return w
}

// laneOf gives follow-ups a lane of their own, so that calls which hang cannot
// keep out their own undos.
func laneOf(verb Verb, service string) string {
	if verb.Begins() {
		return "+" + service
	}
	return "-" + service
}

// room returns how many more calls a lane may have open.
func (c *Engine) room(lane string) int {
	return cmp.Or(c.config.Profile.Services[lane[1:]].Concurrency, defaultConcurrency) - c.lanes[lane]
}

func (s Service) can(verb Verb) bool {
	switch verb {
	case Do:
		return !s.Protected
	case Undo:
		return s.Undo
	case Confirm:
		return s.Confirm
	}
	return s.Protected
}

// invoke has the task's call made once this batch is durable.
func (c *Engine) invoke(r *resident, lane string) bool {
	p, task := r.instance, r.Task
	n, key := r.Graph.Nodes[task.Node], p.keyOf(partEffect, task.Effect)
	record := r.begun
	if r.begun = nil; record == nil || !task.Verb.Begins() {
		record = read[effect](c, key)
	}
	if record == nil {
		const missing = "this peer has no record of the call"
		if task.Verb.Begins() {
			r.Drop(false)
			r.Fail(branch.Failure{Node: task.Node, Kind: branch.ServiceFailure, Message: missing})
		} else {
			r.Task = nil
			r.recovery.Fault(task.Effect, missing)
		}
		return false
	}
	tries := 0
	if e := r.Journal.Get(task.Effect); e != nil {
		tries = e.Tries
	}
	if record.noteAsked(task.Verb) {
		write(c, key, record)
	} else if !task.Verb.Begins() && task.Verb != Confirm && task.Repeats == 0 && tries == 0 {
		task.Doubtful = true // another agent has sent this follow-up, and it may still be running
	}
	c.lastCall++
	call := Call{ID: c.lastCall, Service: n.Step.Target, Verb: task.Verb, Process: p.id, Step: n.Name, Effect: effectName(p.id, task.Effect), Output: record.Output.V}
	call.Input, _ = record.Input.V.(map[string]any)
	call.Key = record.key(call.Effect, task.Verb, tries)
	// bugpoint: repeat-key
	task.Open, task.Wake = call.ID, 0
	if p.Trace != nil {
		call.Trace = *p.Trace
	}
	c.calls[call.ID] = openCall{r.address(), task.Effect, task.Verb, lane, record}
	c.lanes[lane]++
	c.out.Calls = append(c.out.Calls, call)
	return true
}

// stopAwaiting tells the driver if nobody waits any longer for an open do or prepare.
func (c *Engine) stopAwaiting(task *branch.Task) {
	if task == nil || !task.Verb.Begins() {
		return
	}
	if _, open := c.calls[task.Open]; open {
		c.out.GivenUp = append(c.out.GivenUp, task.Open)
	}
}

// drop ends a task that began no effect, or has no output to show for it.
func (c *Engine) drop(r *resident, acted bool) {
	c.stopAwaiting(r.Task)
	switch task := r.Task; {
	case task.ReadOnly || !acted && !task.Doubtful:
		c.store.Delete(r.instance.keyOf(partEffect, task.Effect))
		if task.Claimed {
			c.unclaim(r.instance, task.Effect)
			r.Acquit(task.Effect)
		}
	case task.Claimed && (!task.Undoable || len(r.Graph.Nodes[task.Node].Covers) > 0 || r.Graph.Nodes[task.Node].NoUndo):
		// No undo will come to settle the doubt.
		c.amend(r.instance, task.Effect, func(x *claim) { x.State = claimStanding })
	case task.Claimed && !acted:
		// Whoever waits for the call now waits for its undo, which may wait in turn.
		c.amend(r.instance, task.Effect, func(x *claim) { x.State = claimUndoing })
	}
	r.Drop(acted)
}
