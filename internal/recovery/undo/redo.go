package undo

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// decideRedo turns one demand of another process into a back-out, and reports whether
// anything has changed. The back-out is an ordinary retry, whose scope is the tail of
// the effect's step: that step and all that follows it. A demand that no longer applies
// is dropped.
func (r *Recovery) decideRedo() bool {
	a := r.a
	if a.Isolation == nil {
		return false
	}
	for i, redo := range a.Isolation.Redos {
		e := a.Journal.Get(redo.Effect)
		calling := a.Task != nil && a.Task.Effect == redo.Effect && a.Task.Verb.Begins()
		committing := e != nil && e.Verb == journal.Commit
		if calling || committing {
			continue // The demand waits for that call to end.
		}
		applies := e != nil && e.Fate == journal.Standing && !a.Ending && a.Cause == nil
		if applies && (!redo.Optional || a.Reversible(redo.Effect)) {
			tail, _ := a.Tail(e)
			if r.hasSpread(tail) {
				if a.Recalled {
					continue
				}
				// Only the parent can take back what it has done since. The clone
				// returns, and the demand goes with it.
				a.Recalled = true
				return true
			}
			r.beginRedo(tail, redo)
		}
		a.Isolation.Redos = slices.Delete(a.Isolation.Redos, i, i+1)
		return true
	}
	return false
}

// hasSpread reports whether the parent may have gone on from a part of tail, because a
// report has told it of a settled node there.
func (r *Recovery) hasSpread(tail *graph.Scope) bool {
	a := r.a
	if !a.Reported || a.Role != branch.Branch {
		return false
	}
	for i, v := range a.Visits.All() {
		n := a.Graph.Nodes[i]
		if v.State >= branch.Done && tail.Extent.Has(n) && slices.ContainsFunc(n.Out, func(e *graph.Edge) bool { return !a.Owns(e.To) }) {
			return true
		}
	}
	return false
}

// beginRedo adds the back-out of tail, unless that is under way already.
func (r *Recovery) beginRedo(tail *graph.Scope, redo branch.Redo) {
	a := r.a
	a.Isolation.GiveWay(redo)
	// A back-out normally spares the earlier tries of a sphere that was rerun. If the
	// effect to be undone is of such a try, none of them is spared.
	if a.Journal.Get(redo.Effect).Outlived > 0 {
		for id, e := range a.Journal.All() {
			if e.Outlived > 0 && tail.Extent.Has(a.Graph.Nodes[e.Node]) {
				a.Journal.Edit(id).Outlived = 0
			}
		}
	}
	if !slices.ContainsFunc(a.Backouts, func(b branch.Backout) bool { return b.By == tail.Index }) {
		why := branch.Failure{Node: tail.Node.Index, Message: branch.Clip(redo.Why), Code: redo.Code()}
		a.Backouts = append(a.Backouts, branch.Backout{ID: a.NewID(), Failure: why, By: tail.Index, Sequel: branch.Retry, Scopes: []int{tail.Index}})
	}
}
