package branch

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// Report returns what the parent needs to hear before the agent returns: a failure, a
// signal that is wanted, or a settled edge that a step outside the territory is waiting
// for. It returns nil if there is nothing of the kind, as in any plain parallel.
//
// A report is a partial agent, for [Agent.Merge]. Each has all that the earlier ones
// had, so their order does not matter.
func (a *Agent) Report() *Agent {
	if !a.News || a.Role == Root {
		return nil
	}
	a.News = false
	r := &Agent{Head: Head{Branch: a.Branch, Role: a.Role, Born: a.Born, Clock: a.Clock, LastAt: a.LastAt, Failures: a.Failures, Wants: a.wants()}}
	urgent := len(r.Failures) > 0 || len(r.Wants) > 0
	for i, v := range a.Visits.All() {
		n := a.Graph.Nodes[i]
		for _, e := range n.Out {
			if v.State >= Done && !a.Owns(e.To) && !a.redoes(n) {
				r.Visits.Put(i, *v)
				urgent = urgent || !e.Quiet && !a.holdsUp(e.To)
			}
		}
	}
	if !urgent {
		return nil
	}
	a.Version++
	r.Version, a.Reported = a.Version, true
	if debts := a.Debts(); len(debts) > 0 {
		r.Isolation = &Isolation{Debts: debts}
	}
	if a.Role == Branch {
		for i, slot := range a.Board.All() {
			if slot.Stamp > a.Born {
				r.Board.Put(i, *slot)
			}
		}
	}
	for i, p := range a.Scopes.All() {
		if !a.Holds(a.Graph.Scopes[i]) {
			r.Scopes.Put(i, p.copied())
		}
	}
	return r
}

// holdsUp reports whether n, outside the territory, has yet to hear from a node inside
// it. A report would not let n begin then.
func (a *Agent) holdsUp(n *graph.Node) bool {
	return slices.ContainsFunc(n.In, func(e *graph.Edge) bool { return !e.Quiet && a.Owns(e.From) && !a.settled(e.From) })
}
