package undo

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

// A regrouper rewires a journal so that sets of entries are undone as one.
type regrouper struct {
	a         *branch.Agent
	followers map[ident.ID][]ident.ID // the reverse of After; it may list some that no longer follow
}

func newRegrouper(a *branch.Agent) *regrouper {
	r := &regrouper{a: a, followers: map[ident.ID][]ident.ID{}}
	for id, e := range a.Journal.All() {
		r.index(id, e.After)
	}
	return r
}

func (r *regrouper) index(id ident.ID, after []ident.ID) {
	for _, before := range after {
		r.followers[before] = append(r.followers[before], id)
	}
}

// regroup puts base before all of members, and after whatever led to them:
//
//	p → a → x → b → q    becomes    p → base → a → x → b → q
//
// So base is reached last. If the members are to be undone side by side, markers
// take their places, and they move to just after base. Either way an entry in a
// gap, as x is, is undone before the group.
func (r *regrouper) regroup(members []ident.ID, base journal.Entry, sideBySide bool) {
	a := r.a
	inGroup := make(map[ident.ID]bool, len(members))
	for _, id := range members {
		inGroup[id] = true
	}
	marker := func(after []ident.ID) journal.Entry {
		return journal.Entry{Kind: journal.Marker, Node: base.Node, Rounds: base.Rounds, After: after}
	}
	base.After = r.predecessors(members, inGroup)
	// bugpoint: regroup-base
	first := r.add(base)
	if !sideBySide {
		for _, id := range members {
			r.follow(id, append(slices.Clip(a.Journal.Get(id).After), first))
		}
		return
	}
	// Every stand-in follows this marker, which follows every member. So the sweep
	// reaches the members together, once it has passed the last stand-in.
	all := r.add(marker(members))
	for _, id := range members {
		place := append(slices.Clip(a.Journal.Get(id).After), all)
		standIn := a.StandIn(id, marker(place))
		r.index(standIn, place)
		for _, follower := range r.followers[id] {
			after := slices.Clone(a.Journal.Get(follower).After)
			if at := slices.Index(after, id); at >= 0 && follower != all {
				after[at] = standIn
				r.follow(follower, after)
			}
		}
		r.follow(id, []ident.ID{first})
	}
}

func (r *regrouper) add(e journal.Entry) ident.ID {
	id := r.a.Append(e)
	r.index(id, e.After)
	return id
}

// follow replaces the predecessors of an entry.
func (r *regrouper) follow(id ident.ID, after []ident.ID) {
	r.a.Journal.Edit(id).After = after
	r.index(id, after)
}

// predecessors returns the nearest entries that lead to the group and do not also follow
// it. An entry in a gap does both, and putting the base after it would make a cycle.
func (r *regrouper) predecessors(members []ident.ID, inGroup map[ident.ID]bool) []ident.ID {
	journal := &r.a.Journal
	var outside []ident.ID
	first := false // some member follows nothing
	for _, id := range members {
		after := journal.Get(id).After
		first = first || len(after) == 0
		for _, before := range after {
			if !inGroup[before] {
				outside = append(outside, before)
			}
		}
	}
	slices.Sort(outside)
	outside = slices.Compact(outside)
	// The earliest member's predecessor cannot follow the group, so if there
	// is only one there is no need to look.
	if len(outside) == 1 && !first {
		return outside
	}

	memo := map[ident.ID]bool{}
	var follows func(ident.ID) bool
	follows = func(id ident.ID) bool {
		answer, known := memo[id]
		if e := journal.Get(id); !known && e != nil {
			memo[id] = false
			answer = inGroup[id] || slices.ContainsFunc(e.After, follows)
			memo[id] = answer
		}
		return answer
	}
	var found []ident.ID
	for seen := map[ident.ID]bool{}; len(outside) > 0; outside = outside[1:] {
		switch id := outside[0]; {
		case seen[id] || inGroup[id]:
		case follows(id):
			outside = append(outside, journal.Get(id).After...)
		default:
			found = append(found, id)
		}
		seen[outside[0]] = true
	}
	return found
}
