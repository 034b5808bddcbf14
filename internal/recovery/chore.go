package recovery

import "github.com/sojourn-engine/sojourn/internal/agent"

// Verb returns what to ask of the service for a chore.
func Verb(e *agent.Entry) agent.Verb {
	if e.Verb == agent.Undo && e.Prepared {
		return agent.Rollback
	}
	return e.Verb
}

var eventOf = map[agent.Verb]agent.EventKind{
	agent.Undo: agent.WasUndone, agent.Rollback: agent.WasRolledBack,
	agent.Commit: agent.WasCommitted, agent.Confirm: agent.WasConfirmed,
}

// Done says that the service has carried out a chore.
func (r *Recovery) Done(id agent.ID) {
	a := r.a
	e := a.Journal.Get(id)
	if !e.Silent {
		a.Tell(agent.Event{Node: e.Node, Kind: eventOf[Verb(e)]})
	}
	switch e.Verb {
	case agent.Undo:
		a.Acquit(id)
		a.Mark(id, agent.Undone, "")
	case agent.Commit:
		a.Mark(id, agent.Standing, "").Prepared = false
	default:
		a.Mark(id, agent.Left, "").Confirms = false
	}
	r.passed(id)
}

func (r *Recovery) passed(id agent.ID) {
	e := r.a.Journal.Edit(id)
	if e.Tries = 0; e.Fate == agent.Standing {
		r.Changed()
	} else if r.order != nil {
		r.order.reach([]agent.ID{id})
	}
}

// Fault says that a chore cannot go on without a person.
func (r *Recovery) Fault(id agent.ID, reason string) {
	e := r.a.Journal.Edit(id)
	e.Fault = agent.Clip(reason)
	r.a.Tell(agent.Event{Node: e.Node, Kind: agent.WasFaulted, Peer: e.Peer, Note: reason})
}

// Waive gives up a chore, and lists its effect as kept.
func (r *Recovery) Waive(id agent.ID, reason string) {
	r.a.Keep(id, reason)
	e := r.a.Journal.Edit(id)
	e.Confirms, e.Prepared = false, false
	r.passed(id)
}

// Unfold puts back the segment of the journal that a chore stands for.
func (r *Recovery) Unfold(id agent.ID, segment []byte) error {
	a := r.a
	// When all is being undone, what has been passed orders nothing any more.
	// Dropping it keeps the agent small however long the loop ran.
	if a.Cause != nil && a.Role == agent.Root && r.order != nil && a.Clones.Len() == 0 {
		a.Journal.DeleteFunc(func(id agent.ID, e *agent.Entry) bool {
			return r.order.blockers[id] == 0 && (e.Fate == agent.Undone || e.Kind == agent.Marker)
		})
	}
	r.Changed()
	return a.Unfold(id, segment)
}

// Resolve applies a person's decision to the chore or the failed undo step
// that token names: try it again, or go on without it.
func (r *Recovery) Resolve(token agent.ID, skip bool) {
	a := r.a
	if b := r.Repair(); b != nil && b.ID == token {
		if b.Sequel = agent.Retry; skip {
			b.Sequel = agent.Skip
			a.Kept.Put(token, agent.Kept{Node: b.Failure.Node, Reason: "this undo step failed and was skipped: " + b.Failure.Message})
		}
		return
	}
	e := a.Journal.Get(token)
	if e == nil || e.Fate != agent.Due {
		return
	}
	working := a.Task != nil && a.Task.Effect == token
	switch {
	case skip:
		reason := "a person skipped its " + string(Verb(e))
		if e.Fault != "" {
			reason += ": " + e.Fault
		}
		if working {
			a.Task = nil
		}
		r.Waive(token, reason)
	case working && a.Task.Open == 0:
		a.Task.Wake, a.Task.Repeats = 0, 0
	case e.Fault != "" && (e.Undoable || e.Verb != agent.Undo || e.Prepared || e.Kind == agent.Archive):
		e = a.Journal.Edit(token)
		e.Fault, e.Tries = "", e.Tries+1
	}
}
