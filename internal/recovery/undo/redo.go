package undo

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// decideRedo turns one demand of another process into a back-out, and reports
// whether anything has changed. It is an ordinary retry, of a tail.
func (r *Recovery) decideRedo() bool {
	a := r.a
	if a.Isolation == nil {
		return false
	}
	for i, redo := range a.Isolation.Redos {
		e := a.Journal.Get(redo.Effect)
		if a.Task != nil && a.Task.Effect == redo.Effect && a.Task.Verb.Begins() || e != nil && e.Verb == journal.Commit {
			continue // its call has yet to end
		}
		if e != nil && e.Fate == journal.Standing && !a.Ending && a.Cause == nil && (!redo.Optional || a.Reversible(redo.Effect)) {
			tail, _ := a.Tail(e)
			if r.hasSpread(tail) {
				if a.Recalled {
					continue
				}
				a.Recalled = true // the demand goes back with it
				return true
			}
			r.beginRedo(tail, redo)
		}
		a.Isolation.Redos = slices.Delete(a.Isolation.Redos, i, i+1)
		return true
	}
	return false
}

// hasSpread reports whether the parent may have gone on from a part of tail.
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

func (r *Recovery) beginRedo(tail *graph.Scope, redo branch.Redo) {
	a := r.a
	a.Isolation.GiveWay(redo)
	// To take back an effect of an earlier try is to take back all the tries.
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
