package recovery

import (
	"slices"

	"github.com/sojourn-engine/sojourn/agent"
)

// A regrouper rewires a journal so that sets of entries are undone as one.
type regrouper struct {
	a         *agent.Agent
	followers map[agent.ID][]agent.ID // may list some that no longer follow
}

func newRegrouper(a *agent.Agent) *regrouper {
	r := &regrouper{a: a, followers: map[agent.ID][]agent.ID{}}
	for id, e := range a.Journal.All() {
		r.index(id, e.After)
	}
	return r
}

func (r *regrouper) index(id agent.ID, after []agent.ID) {
	for _, before := range after {
		r.followers[before] = append(r.followers[before], id)
	}
}

// regroup puts members side by side, after base. Whatever followed one of them
// now follows them all, and whatever led to one of them leads to base:
//
//	p → a → x → b → q    becomes    p → base ⇉ a, b ⇉ x → q
//
// An entry in a gap, as x is, cannot keep both of its places, and is undone
// before the group.
func (r *regrouper) regroup(members []agent.ID, base agent.Entry) {
	a := r.a
	inGroup := make(map[agent.ID]bool, len(members))
	for _, id := range members {
		inGroup[id] = true
	}
	base.After = r.predecessors(members, inGroup)
	baseID := a.Append(base)
	r.index(baseID, base.After)

	top := a.Append(agent.Entry{Kind: agent.Marker, Node: base.Node, Rounds: base.Rounds, After: members})
	for _, id := range members {
		for _, follower := range r.followers[id] {
			if e := a.Journal.Get(follower); !inGroup[follower] && slices.Contains(e.After, id) && e.After[len(e.After)-1] != top {
				a.Journal.Edit(follower).After = append(slices.Clip(e.After), top)
			}
		}
		a.Journal.Edit(id).After = []agent.ID{baseID}
	}
}

// predecessors returns the nearest entries that lead to the group and do not
// also follow it.
func (r *regrouper) predecessors(members []agent.ID, inGroup map[agent.ID]bool) []agent.ID {
	journal := &r.a.Journal
	var outside []agent.ID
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
	// The earliest member's predecessor cannot follow the group, so if there
	// is only one there is no need to look.
	if outside = slices.Compact(outside); len(outside) == 1 && !first {
		return outside
	}

	memo := map[agent.ID]bool{}
	var follows func(agent.ID) bool
	follows = func(id agent.ID) bool {
		answer, known := memo[id]
		if e := journal.Get(id); !known && e != nil {
			memo[id] = false
			answer = inGroup[id] || slices.ContainsFunc(e.After, follows)
			memo[id] = answer
		}
		return answer
	}
	var found []agent.ID
	for seen := map[agent.ID]bool{}; len(outside) > 0; outside = outside[1:] {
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
