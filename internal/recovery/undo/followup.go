package undo

import (
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

// Verb returns what the follow-up of e asks of its service. The undo of an effect that
// is only prepared is a rollback.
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

// Done records that the service has carried out the follow-up of an entry.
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

// passed lets the sweep go on beyond an entry whose follow-up is over. An entry that has
// just been committed stands again, and a back-out may have been waiting to undo it, so
// in that case the plan is made anew.
func (r *Recovery) passed(id ident.ID) {
	e := r.a.Journal.Edit(id)
	e.Tries = 0
	if e.Fate == journal.Standing {
		r.Changed()
	} else if r.order != nil {
		r.order.reach([]ident.ID{id})
	}
}

// Fault records that the follow-up of an entry cannot go on without a person.
func (r *Recovery) Fault(id ident.ID, why string) {
	e := r.a.Journal.Edit(id)
	e.Fault = branch.Clip(why)
	r.a.Tell(branch.Event{Node: e.Node, Kind: branch.WasFaulted, Peer: e.Peer, Note: why})
}

// Waive gives up the follow-up of an entry, and lists its effect as kept.
func (r *Recovery) Waive(id ident.ID, code reason.Code, why string) {
	r.a.Keep(id, code, why)
	e := r.a.Journal.Edit(id)
	e.Confirms, e.Prepared = false, false
	r.passed(id)
}

// Unfold puts back the segment of the journal that the Folded entry id stands for, so
// that the effects in it can be followed up.
func (r *Recovery) Unfold(id ident.ID, segment []byte) error {
	a := r.a
	// When the whole process is being undone, the entries that the sweep has passed order
	// nothing any more. Dropping them before each segment comes back keeps the agent
	// small, however long the loop ran.
	if a.Cause != nil && a.Role == branch.Root && r.order != nil && a.Clones.Len() == 0 {
		a.Journal.DeleteFunc(func(id ident.ID, e *journal.Entry) bool {
			return r.order.blockers[id] == 0 && (e.Fate == journal.Undone || e.Kind == journal.Marker)
		})
	}
	r.Changed()
	return a.Unfold(id, segment)
}

// Resolve applies a person's decision to the follow-up or the failed undo step that
// token names: try it again or, with skip, go on without it.
func (r *Recovery) Resolve(token ident.ID, skip bool) {
	a := r.a
	if b := r.Repair(); b != nil && b.ID == token {
		b.Sequel = branch.Retry
		if skip {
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
	// An effect that is faulted because it has no undo can only be skipped.
	retriable := e.Undoable || e.Verb != journal.Undo || e.Prepared || e.Kind == journal.Folded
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
		// The call is waiting to be repeated. Repeat it now.
		a.Task.Wake, a.Task.Repeats = 0, 0
	case e.Fault != "" && retriable:
		e = a.Journal.Edit(token)
		e.Fault, e.Tries = "", e.Tries+1
	}
}
