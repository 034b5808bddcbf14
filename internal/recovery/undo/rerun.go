package undo

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

// A rerun leaves the effects of a try standing. They are then no part of the next
// try, and a back-out within that one spares them.

// leave keeps an entry standing through a rerun. It may have been held by a
// back-out whose place this one has taken.
func (p *planner) leave(id ident.ID) {
	// bugpoint: leave-standing
	e := p.a.Journal.Mark(id, journal.Standing, "")
	if slices.ContainsFunc(p.a.Backouts, func(b branch.Backout) bool {
		return b.Sequel != branch.Rerun && p.a.Graph.Extent(b.Scopes).Has(p.a.Graph.Nodes[e.Node])
	}) {
		return // another back-out of this same try is about to undo it
	}
	own := p.backout.Scopes[:len(p.backout.Scopes)-p.backout.Cascaded]
	e.Outlived = max(e.Outlived, slices.Max(own)+1)
}

// outlives reports whether e is of an earlier try of something that is not backed
// out as a whole.
func (p *planner) outlives(e *journal.Entry) bool {
	// bugpoint: outlives-rerun
	if e.Outlived == 0 || e.Fate == journal.Doomed {
		return false
	}
	rerun := p.a.Graph.Scopes[e.Outlived-1]
	return slices.Max(p.backout.Scopes) < rerun.Index || !p.concerned.Contains(rerun.Extent)
}

// followsUndone reports whether an entry follows one that this back-out undoes,
// such as a step between members, which all the tries share.
func (p *planner) followsUndone(id ident.ID) bool {
	answer, known := p.follows[id]
	if !known {
		p.follows[id] = false
		answer = slices.ContainsFunc(p.a.Journal.Get(id).After, func(before ident.ID) bool {
			e := p.a.Journal.Get(before)
			return e != nil && (e.Fate <= journal.Lent && p.concerns(e) && !p.outlives(e) || p.followsUndone(before))
		})
		p.follows[id] = answer
	}
	return answer
}
