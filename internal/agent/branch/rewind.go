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

// Rewind makes it as if the nodes of scopes had never run, so that they run again. Their
// effects must have been dealt with, and no clone may be running a node of their hull,
// which is those nodes and the gaps between them. The steps in the gaps do not run
// again.
//
// standing says that the effects were left standing, as by a rerun. The new ones then
// follow them in the journal, and so will be undone first.
func (a *Agent) Rewind(scopes []int, standing bool) {
	// bugpoint: rewind
	g := a.Graph
	set := g.Extent(scopes)
	restored := a.restore(scopes)
	a.Shadows.DeleteFunc(func(key int64, _ *Slot) bool { return set.Has(g.Nodes[key>>32]) })
	a.Bound, a.TurnedAwayBy = 0, nil

	// past collects the entries that the new try must follow.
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
		// Only the first step of a rerun records that it follows the try before. If that
		// step is rewound, for example to be skipped, the order must not be lost.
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

	// cleared collects the nodes that wait for their inputs again: those of the scopes,
	// and the outermost steps in the gaps.
	var cleared []*graph.Node
	hull, within := g.Hull(set), -1
	for n := range g.Each(hull) {
		if set.Has(n) {
			cleared = append(cleared, n)
		} else if n.Index > within {
			if state := a.State(n); state == Inside || state == Leaving {
				// This step in a gap is under way, and will go on from where it is. The
				// members before it will write again first, so what it has written, such as
				// a loop's counter, is saved to be put back then.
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
		} else if !a.suspended(n) {
			a.propagate(n)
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

// stand makes n wait for its inputs again. If it is a step that has run, or is in the
// middle of a body, Stood remembers that, and the flow will pass through it without
// running it again.
func (a *Agent) stand(n *graph.Node) {
	// bugpoint: stand-between
	v := a.Visits.Get(n.Index)
	if v == nil || v.State == Failed {
		return
	}
	v = a.Visits.Edit(n.Index)
	switch {
	case v.State == Skipped, v.State == Done && !n.Structural(), v.State == Inside, v.State == Leaving:
		v.Stood = v.State
	case v.Stood == Waiting && len(v.Behind) == 0:
		a.Visits.Delete(n.Index)
	}
	v.State, v.Cut, v.Heard = Waiting, nil, 0
}

// unsettleFollowers takes back what the nodes after the hull have concluded from it, as
// far as nothing has been done on the strength of that. A path that was dead, for
// example, may be taken in the next try. It returns the dead nodes that wait again.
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

// holdFollowers makes the steps that have not begun wait for the cleared nodes that they
// follow by way of steps which have. Say that a member A leads to B, which is no member
// and is done, and B to a join. When A runs again, B stands, and the join would take
// that for a sign that A is done too.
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

// catchUp lets n go on if all the nodes in its Behind have settled, and reports whether
// they have.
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
	a.propagate(n)
	return true
}

// restore puts back the variables that the members of scopes have overwritten, and
// returns them. Where several scopes have saved one variable, the oldest value wins.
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
