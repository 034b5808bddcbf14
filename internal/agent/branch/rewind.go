package branch

import (
	"maps"
	"math"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// Rewind makes it as if the nodes of scopes had never run, so that they run
// again. Their effects must have been dealt with, and no clone may be running
// a node of their hull.
// If effects are left standing, the new ones follow them.
func (a *Agent) Rewind(scopes []int, standing bool) {
	// bugpoint: rewind
	g := a.Graph
	set := g.Extent(scopes)
	restored := a.restore(scopes)
	a.Shadows.DeleteFunc(func(key int64, _ *Slot) bool { return set.Has(g.Nodes[key>>32]) })
	a.Bound, a.TurnedAwayBy = 0, nil

	past := []ident.ID{0}
	if standing {
		rounds := a.RoundsAt(g.Scope(slices.Max(scopes)).Body.Begin)
		for id, e := range a.Journal.All() {
			if e.Fate == journal.Standing && set.Has(g.Nodes[e.Node]) && e.InRound(rounds) {
				past = append(past, id)
			}
		}
	}
	for n := range g.Each(set) {
		// It may be what carries a rerun's order after the effects that were left standing.
		if v := a.Visits.Get(n.Index); v != nil && a.beginsRerun(n, set) {
			past = append(past, v.After)
		}
		// A step that is reopened may lie in a body that had ended.
		if holder := n.Body.Holder; n.Op == graph.OpEnd && holder != nil && !set.Has(holder) && a.State(holder) > Inside {
			a.Visits.Edit(holder.Index).State = Inside
		}
		if n.Repeats() {
			a.Items.DeleteRange(itemKey(n, 0), itemKey(n, math.MaxInt32))
		}
	}
	a.Visits.DeleteFunc(func(i int, _ *Visit) bool { return set.Has(g.Nodes[i]) })

	var cleared []*graph.Node
	hull, within := g.Hull(set), -1
	for n := range g.Each(hull) {
		if set.Has(n) {
			cleared = append(cleared, n)
		} else if n.Index > within {
			if state := a.State(n); state == Inside || state == Leaving {
				// It will go on from where it is, after the steps before it have written again.
				wrote := a.capture(n.Writes)
				maps.DeleteFunc(wrote, func(v int, _ wire.Value) bool { return slices.Contains(restored, v) })
				a.Visits.Edit(n.Index).Wrote = wrote
			}
			a.stand(n)
			cleared, within = append(cleared, n), n.Span()
		}
	}
	cleared = append(cleared, a.unsettleFollowers(cleared, hull)...)
	a.holdFollowers(cleared, hull)

	a.index()
	after := a.join(cleared[0], past)
	for _, n := range cleared {
		if after != 0 && set.Has(n) && len(n.In) > 0 && !slices.ContainsFunc(n.In, func(e *graph.Edge) bool { return hull.Has(e.From) }) {
			a.Visits.Edit(n.Index).After = after
		}
		if n.Index == a.First {
			a.ready(n, a.join(n, []ident.ID{a.After, after}))
		} else if !a.suspended(n) && a.consider(n) == Dead {
			a.announce(n)
		}
	}
}

// beginsRerun reports whether n is a first node of set, in a sphere that has been tried before.
func (a *Agent) beginsRerun(n *graph.Node, set graph.NodeSet) bool {
	return !slices.ContainsFunc(n.In, func(e *graph.Edge) bool { return set.Has(e.From) }) &&
		slices.ContainsFunc(n.Scopes, func(s *graph.Scope) bool {
			p := a.Scopes.Get(s.Index)
			return s.Backout != nil && p != nil && p.Tries > 0 && !set.Contains(s.Extent)
		})
}

// stand makes n wait for its inputs again. If it has run, it will not again.
func (a *Agent) stand(n *graph.Node) {
	// bugpoint: stand-between
	v := a.Visits.Get(n.Index)
	if v == nil || v.State == Failed {
		return
	}
	switch v = a.Visits.Edit(n.Index); {
	case v.State == Skipped, v.State == Done && !n.Structural(), v.State == Inside, v.State == Leaving:
		v.Stood = v.State
	case v.Stood == Waiting && len(v.Behind) == 0:
		a.Visits.Delete(n.Index)
	}
	v.State, v.Cut, v.Heard = Waiting, nil, 0
}

// unsettleFollowers takes back what the nodes after the hull have concluded
// from it, as far as nothing has been done on the strength of that. It returns
// the nodes that wait again.
func (a *Agent) unsettleFollowers(cleared []*graph.Node, hull graph.NodeSet) (waiting []*graph.Node) {
	var dead []*graph.Node
	var seen graph.NodeSet
	for queue := slices.Clone(cleared); len(queue) > 0; queue = queue[1:] {
		for _, e := range queue[0].Out {
			if n := e.To; !hull.Has(n) && !seen.Has(n) && a.State(n) == Dead && !a.lent(n.Index, n.Index) {
				seen.Add(n)
				dead, queue = append(dead, n), append(queue, n)
			}
		}
	}
	// The last goes first: a dead path is taken back only as far as its end can be.
	slices.SortFunc(dead, byIndex)
	for _, n := range slices.Backward(dead) {
		if !slices.ContainsFunc(n.Out, func(e *graph.Edge) bool {
			return a.State(e.To) > Ready || !a.Owns(e.To) && a.Reported
		}) {
			a.stand(n)
			waiting = append(waiting, n)
		}
	}
	for _, from := range slices.Concat(cleared, waiting) {
		for _, e := range from.Out {
			if v := a.Visits.Get(e.To.Index); v != nil && v.State <= Ready {
				a.stand(e.To)
			}
		}
	}
	slices.Reverse(waiting)
	return waiting
}

// holdFollowers lets nothing begin after a step that has gone on from cleared,
// until that has run again. A join must not take the old run for the new.
func (a *Agent) holdFollowers(cleared []*graph.Node, hull graph.NodeSet) {
	begun := func(n *graph.Node) bool { return a.State(n) > Ready || a.lent(n.Index, n.Index) }
	for _, exit := range cleared {
		var seen graph.NodeSet
		for queue := []*graph.Node{exit}; len(queue) > 0; queue = queue[1:] {
			for _, e := range queue[0].Out {
				switch n := e.To; {
				case hull.Has(n), seen.Has(n), !a.Owns(n):
				case begun(n):
					queue = append(queue, n)
				case queue[0] != exit:
					a.stand(n)
					if v := a.Visits.Edit(n.Index); !slices.Contains(v.Behind, exit.Index) {
						v.Behind = append(v.Behind, exit.Index)
					}
				default:
					continue
				}
				seen.Add(e.To)
			}
		}
	}
}

// catchUp lets n go on if all that it is behind has settled, and reports whether so.
func (a *Agent) catchUp(n *graph.Node) bool {
	v := a.Visits.Get(n.Index)
	after := []ident.ID{v.After}
	for _, i := range v.Behind {
		if !a.settled(a.Graph.Nodes[i]) {
			return false
		}
		after = append(after, a.Visits.Get(i).After)
	}
	v = a.Visits.Edit(n.Index)
	v.After, v.Behind = a.join(n, after), nil
	a.behind = slices.DeleteFunc(a.behind, func(other *graph.Node) bool { return other == n })
	if a.consider(n) == Dead {
		a.announce(n)
	}
	return true
}

// restore puts back the variables that the members of scopes have overwritten,
// and returns them.
func (a *Agent) restore(scopes []int) []int {
	oldest := map[int]*Slot{}
	consider := func(v int, slot *Slot) {
		if oldest[v] == nil || slot.Stamp < oldest[v].Stamp {
			oldest[v] = slot
		}
	}
	for _, i := range scopes {
		if s := a.Graph.Scope(i); s.Kind == graph.TailScope {
			a.retakeSignals(s)
			for key, slot := range a.Shadows.All() {
				if s.Extent.Has(a.Graph.Nodes[key>>32]) {
					consider(int(uint32(key)), slot)
				}
			}
		}
		if a.Scopes.Get(i) == nil {
			continue
		}
		p := a.Scopes.Edit(i)
		for v, slot := range p.Saved {
			consider(v, slot)
		}
		p.Saved, p.Marked = nil, false
	}
	restored := slices.Sorted(maps.Keys(oldest))
	for _, v := range restored {
		a.Write(a.Graph.Variables[v], oldest[v].Value.V)
	}
	return restored
}
