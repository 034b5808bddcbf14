package undo

import (
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

// journal.Verb returns what to ask of the service for a chore.
func Verb(e *journal.Entry) journal.Verb {
	if e.Verb == journal.Undo && e.Prepared {
		return journal.Rollback
	}
	return e.Verb
}

var eventOf = map[journal.Verb]branch.EventKind{
	journal.Undo: branch.WasUndone, journal.Rollback: branch.WasRolledBack,
	journal.Commit: branch.WasCommitted, journal.Confirm: branch.WasConfirmed,
}

// Done says that the service has carried out a chore.
func (r *Recovery) Done(id ident.ID) {
	a := r.a
	e := a.Journal.Get(id)
	if !e.Silent {
		a.Tell(branch.Event{Node: e.Node, Kind: eventOf[Verb(e)]})
	}
	switch e.Verb {
	case journal.Undo:
		a.ClearDebt(id)
		a.Journal.Mark(id, journal.Undone, "")
	case journal.Commit:
		a.Journal.Mark(id, journal.Standing, "").Prepared = false
	default:
		a.Journal.Mark(id, journal.Left, "").Confirms = false
	}
	r.passed(id)
}

func (r *Recovery) passed(id ident.ID) {
	e := r.a.Journal.Edit(id)
	if e.Tries = 0; e.Fate == journal.Standing {
		r.Changed()
	} else if r.order != nil {
		r.order.reach([]ident.ID{id})
	}
}

// Fault says that a chore cannot go on without a person.
func (r *Recovery) Fault(id ident.ID, why string) {
	e := r.a.Journal.Edit(id)
	e.Fault = branch.Clip(why)
	r.a.Tell(branch.Event{Node: e.Node, Kind: branch.WasFaulted, Peer: e.Peer, Note: why})
}

// Waive gives up a chore, and lists its effect as kept.
func (r *Recovery) Waive(id ident.ID, code reason.Code, why string) {
	r.a.Keep(id, code, why)
	e := r.a.Journal.Edit(id)
	e.Confirms, e.Prepared = false, false
	r.passed(id)
}

// Unfold puts back the segment of the journal that a chore stands for.
func (r *Recovery) Unfold(id ident.ID, segment []byte) error {
	a := r.a
	// When all is being undone, what has been passed orders nothing any more.
	// Dropping it keeps the agent small however long the loop ran.
	if a.Cause != nil && a.Role == branch.Root && r.order != nil && a.Clones.Len() == 0 {
		a.Journal.DeleteFunc(func(id ident.ID, e *journal.Entry) bool {
			return r.order.blockers[id] == 0 && (e.Fate == journal.Undone || e.Kind == journal.Marker)
		})
	}
	r.Changed()
	return a.Unfold(id, segment)
}

// Resolve applies a person's decision to the chore or the failed undo step
// that token names: try it again, or go on without it.
func (r *Recovery) Resolve(token ident.ID, skip bool) {
	a := r.a
	if b := r.Repair(); b != nil && b.ID == token {
		if b.Sequel = branch.Retry; skip {
			b.Sequel = branch.Skip
			a.Kept.Put(token, journal.Kept{Node: b.Failure.Node, Code: reason.Skipped, Reason: "this undo step failed and was skipped: " + b.Failure.Message})
		}
		return
	}
	e := a.Journal.Get(token)
	if e == nil || e.Fate != journal.Due {
		return
	}
	working := a.Task != nil && a.Task.Effect == token
	switch {
	case skip:
		why := "a person skipped its " + string(Verb(e))
		if e.Fault != "" {
			why += ": " + e.Fault
		}
		if working {
			a.Task = nil
		}
		r.Waive(token, reason.Skipped, why)
	case working && a.Task.Open == 0:
		a.Task.Wake, a.Task.Repeats = 0, 0
	case e.Fault != "" && (e.Undoable || e.Verb != journal.Undo || e.Prepared || e.Kind == journal.Folded):
		e = a.Journal.Edit(token)
		e.Fault, e.Tries = "", e.Tries+1
	}
}
