package judge

import (
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// checkTransactions applies each transaction's rules to each of its instances.
func (t *trial) checkTransactions() {
	for _, s := range t.graph.Scopes {
		if s.Transaction == nil {
			continue
		}
		instances := map[string][]*attempt{}
		var order []string
		for _, a := range t.attempts {
			if a.rounds != nil && s.Members.Has(a.node) {
				key := fmt.Sprint(a.rounds[:s.Body.Depth])
				if instances[key] == nil {
					order = append(order, key)
				}
				instances[key] = append(instances[key], a)
			}
		}
		for _, key := range order {
			members := instances[key]
			if t.Ended {
				t.checkAllOrNothing(s, members)
			}
			if s.Atomic {
				t.checkAtomic(s, members)
			}
			if s.Atomic || s.Transaction.BackoutProtected {
				t.checkLocks(s, members)
			}
		}
	}
}

// vital reports whether a failure of n can only be absorbed by s or by what
// holds all of s.
func (t *trial) vital(s *graph.Scope, n *graph.Node) bool {
	return !slices.ContainsFunc(t.graph.Scopes, func(other *graph.Scope) bool {
		switch {
		case other.Local != nil:
			return other.Extent.Has(n)
		case other == s || other.Kind == graph.ForwardScope || !absorbs(other):
			return false
		}
		return t.blast(other).Has(n) && (other.Index < s.Index || !other.Extent.Contains(s.Members))
	})
}

// checkAllOrNothing demands that if the last attempt at a vital member has
// failed, then no member that began before it stands.
func (t *trial) checkAllOrNothing(s *graph.Scope, members []*attempt) {
	for i, failed := range members {
		again := slices.ContainsFunc(members[i+1:], func(b *attempt) bool {
			return b.node == failed.node && value.Compare(b.rounds, failed.rounds) == 0
		})
		if again || failed.refused == 0 || failed.done != 0 || !t.vital(s, failed.node) {
			continue
		}
		for _, a := range members {
			if a.begun < failed.refused && a.Stands() {
				t.report(found("transaction", "%s %s failed at %v, but %v stands", s.Transaction.Type, s.Name, failed, a),
					rerun.when(t.mayRerun(failed.node)),
					t.mayStay(a),
					twoLineages.when(t.copied()),
				)
			}
		}
	}
}

// checkAtomic demands that a commit is sent only once every member that was
// under way has prepared, and that all of those then commit.
func (t *trial) checkAtomic(s *graph.Scope, members []*attempt) {
	committing := func(a *attempt) int {
		for _, call := range a.Calls {
			if call.Verb == journal.Commit {
				return call.Sent
			}
		}
		return 0
	}
	for _, a := range members {
		decided := committing(a)
		for _, b := range members {
			// b belongs to a's try if it began before the decision, and had not
			// been dealt with when a began.
			over := b.undone != 0 && b.undone < decided || b.refused != 0 && b.refused < a.begun || b.Service.ReadOnly
			switch {
			case decided == 0 || b.begun > decided || over || !t.vital(s, b.node):
			case b.done == 0 || b.done > decided:
				untouched := b.done == 0 && b.undoing == 0
				t.report(found("atomic", "%s committed %v although %v had not prepared", s.Name, a, b),
					listedAsKept.when(t.listed(b)),
					forwardRetry.when(untouched && t.triedAgain(b, members, decided)),
					twoLineages.when(t.copied()),
				)
			case t.Ended && committing(b) == 0:
				t.report(found("atomic", "%s committed %v but not %v", s.Name, a, b),
					listedAsKept.when(t.listed(b)),
					twoLineages.when(t.copied()),
				)
			}
		}
	}
}

func (t *trial) triedAgain(a *attempt, members []*attempt, before int) bool {
	return slices.ContainsFunc(members, func(b *attempt) bool { return b.node == a.node && a.begun < b.begun && b.begun < before })
}

// choosesAnew reports whether a retry by s passes a condition on its way to n,
// and so may be the first to lead there.
func (t *trial) choosesAnew(s *graph.Scope, n *graph.Node) bool {
	hull := t.graph.Hull(t.blast(s))
	return hull.Has(n) && slices.ContainsFunc(t.graph.Nodes[:n.Index], func(before *graph.Node) bool {
		return hull.Has(before) && t.precedes(before, n, nil, nil) && slices.ContainsFunc(before.Out, func(e *graph.Edge) bool { return e.When != nil })
	})
}

// checkLocks demands that nothing that follows a member began while the
// transaction could still fail.
func (t *trial) checkLocks(s *graph.Scope, members []*attempt) {
	// Something around it may run all of it again, followers and all.
	around := func(reaches func(*graph.Scope) bool) bool {
		return slices.ContainsFunc(t.graph.Scopes, func(other *graph.Scope) bool {
			return other != s && absorbs(other) && !s.Extent.Contains(other.Extent) && reaches(other)
		})
	}
	// A step does not follow a member only because another transaction locks it.
	flow := &trial{reach: map[*graph.Node]*graph.NodeSet{}, flowOnly: true}
	for _, follower := range t.attempts {
		if follower.rounds == nil || s.Extent.Has(follower.node) || !slices.ContainsFunc(members, func(a *attempt) bool {
			return flow.precedes(a.node, follower.node, a.rounds, follower.rounds)
		}) {
			continue
		}
		for _, a := range members {
			if a.begun > follower.begun {
				t.report(found("transaction", "%v is locked by %s, but began before its member %v", follower, s.Name, a),
					contest.when(a.node.Step.Providers != nil),
					retried.when(around(func(other *graph.Scope) bool { return t.blast(other).Touches(s.Extent.Bounds()) })),
					choosesAnew.when(around(func(other *graph.Scope) bool { return t.choosesAnew(other, members[0].node) })),
					rolledBack.when(t.redone),
					twoLineages.when(t.copied()),
				)
			}
		}
	}
}
