package undo

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

// A sphere with "backout: rerun" runs again without undoing, which leaves the
// effects of the failed try standing. They are no part of the next
// try, and a back-out within that one spares them.

// leave keeps an entry standing through a rerun, and marks it as of an earlier try. The
// entry may be Doomed, if the rerun has taken the place of a retry that was waiting for
// its clones.
func (p *planner) leave(id ident.ID) {
	// bugpoint: leave-standing
	e := p.a.Journal.Mark(id, journal.Standing, "")
	if slices.ContainsFunc(p.a.Backouts, func(b branch.Backout) bool {
		return b.Sequel != branch.Rerun && p.a.Graph.Extent(b.Scopes).Has(p.a.Graph.Nodes[e.Node])
	}) {
		// Another back-out is about to undo this very try, as when another process
		// rolls it back. The mark would make that one spare the entry.
		return
	}
	own := p.backout.Scopes[:len(p.backout.Scopes)-p.backout.Cascaded]
	e.Outlived = max(e.Outlived, slices.Max(own)+1)
}

// outlives reports whether e is of an earlier try of a sphere that this back-out does
// not undo as a whole. For example, a retry of one step within the second try must leave
// the effects of the first alone.
func (p *planner) outlives(e *journal.Entry) bool {
	// bugpoint: outlives-rerun
	if e.Outlived == 0 || e.Fate == journal.Doomed {
		return false
	}
	rerun := p.a.Graph.Scopes[e.Outlived-1]
	return slices.Max(p.backout.Scopes) < rerun.Index || !p.concerned.Contains(rerun.Extent)
}

// followsUndone reports whether an entry follows one that this back-out undoes, and so
// cannot be spared. For example, a step between the members of a sphere runs only once
// for all tries. If another process rolls it back, every try has followed it.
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
