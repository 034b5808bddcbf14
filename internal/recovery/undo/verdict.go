package undo

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// decide turns one failure into a back-out, and reports whether anything has
// changed. A failure that is not this agent's to decide stays for its parent.
func (r *Recovery) decide() bool {
	a := r.a
	for i := range a.Failures {
		f := &a.Failures[i]
		if a.Covered(*f) {
			a.Failures = slices.Delete(a.Failures, i, i+1)
			return true
		}
		b, decided := r.climb(f)
		if decided {
			a.Failures = slices.Delete(a.Failures, i, i+1)
			r.begin(b)
			return true
		}
		// A scope that has failed as a whole stops its work even before the parent has
		// decided, so the clones in it must be recalled.
		r.told = r.told && !f.Final
	}
	return false
}

// climb takes f up through the scopes around its node, and returns the back-out of the
// first that absorbs it. It returns false if the verdict needs a scope that the agent
// does not hold. The parent then goes on from f.Passed.
func (r *Recovery) climb(f *branch.Failure) (branch.Backout, bool) {
	a := r.a
	// failed collects what is backed out along with the scope that absorbs f: the scope
	// that has run out of time, if any, and the transactions that f has left.
	var failed []int
	// local is what a sphere backs out in their place if f has left a step with
	// "proliferation: local".
	var local []int
	n := a.Graph.Nodes[f.Node]
	for _, s := range n.Scopes {
		// A step that only shares a loop with a transaction's members lies in its extent,
		// but is no member, so the transaction does not absorb its failure.
		member := s.Transaction == nil || s.Members.Has(n) || f.Final && s.Members.Contains(a.Graph.Scopes[f.Origin].Members)
		if s.Index < f.Origin || !member {
			continue
		}
		if s.Index >= f.Passed {
			f.Passed = s.Index
			if !r.holds(append(failed, s.Index)) {
				break
			}
			if sequel, absorbs := r.absorbs(s, *f); absorbs {
				b := branch.Backout{Failure: *f, By: s.Index, Sequel: sequel, Scopes: append(failed, s.Index)}
				expired := f.Final && f.Origin == s.Index
				if local != nil && s.Backout != nil && !expired && r.goesAlone(local, s) {
					b.Scopes = local
				}
				b.Reach = r.reach(b.Scopes, *f)
				if !r.holds(b.Reach) {
					break
				}
				return b, true
			}
		}
		if s.Transaction != nil || f.Final && f.Origin == s.Index {
			failed = append(failed, s.Index)
		}
		if p := a.Scopes.Get(s.Index); r.word(s.Local, *f) == "local" && (p == nil || !p.GivenUp) {
			local = append(slices.Clone(failed), s.Index)
		} else if s.Backout != nil {
			local = nil
		}
	}
	return branch.Backout{}, false
}

// goesAlone reports whether sphere can back out a step marked local, which is the last
// of scopes, and nothing else. It cannot if the step is a block with steps outside the
// sphere, since those must not run again.
func (r *Recovery) goesAlone(scopes []int, sphere *graph.Scope) bool {
	all := r.a.Graph.Scopes
	return sphere.Extent.Contains(all[scopes[len(scopes)-1]].Extent) && !inItem(all[slices.Min(scopes)], sphere)
}

// inItem reports whether inner lies in an each or a contest within outer. One item
// cannot be backed out alone on a verdict from outside, since its clone is gone by then.
func inItem(inner, outer *graph.Scope) bool {
	for body := inner.Body; body != outer.Body && body.Holder != nil; body = body.Holder.Body {
		if body.Holder.Op >= graph.OpEach {
			return true
		}
	}
	return false
}

// holds reports whether all of the scopes lie in the agent's territory.
func (r *Recovery) holds(scopes []int) bool {
	return !slices.ContainsFunc(scopes, func(i int) bool { return !r.a.Holds(r.a.Graph.Scopes[i]) })
}

// word evaluates a sphere's backout or proliferation, which may be an expression over
// the failure. If that cannot be evaluated the result is "", which stands for the
// default: a back-out must not fail in its turn.
func (r *Recovery) word(choice *graph.Formula, f branch.Failure) string {
	if choice == nil {
		return ""
	}
	word, _ := choice.Text(graph.Env{Board: func(v *graph.Variable) any {
		if v == r.a.Graph.Error {
			return f.Value()
		}
		return r.a.Value(v)
	}})
	return word
}

// absorbs reports whether s absorbs a failure inside it, and if so with which sequel.
func (r *Recovery) absorbs(s *graph.Scope, f branch.Failure) (branch.Sequel, bool) {
	a := r.a
	var p branch.Progress
	if known := a.Scopes.Get(s.Index); known != nil {
		p = *known
	}
	expired := f.Final && f.Origin == s.Index || p.Deadline != 0 && p.Deadline <= a.Here.Now
	switch s.Kind {
	case graph.ProcessScope:
		return branch.Abort, true
	case graph.RepairScope:
		return branch.Repair, true
	case graph.ForwardScope:
		// Forward retries are only for a call that its service has refused.
		return branch.Retry, f.Refuser != 0 && p.Tries < s.Retries
	case graph.AlternativeScope:
		// A failure of the alternatives step itself is not one of an alternative.
		return branch.Retry, f.Node != s.Node.Index && r.nextAlternative(s) < len(s.Node.Bodies)
	case graph.ReopenScope:
		return branch.Retry, a.State(s.Node) == branch.Done && r.reopens(s)
	}
	if backout := r.word(s.Backout, f); p.Tries < s.Retries && backout != "undo" && !expired && !p.GivenUp {
		if backout == "rerun" {
			return branch.Rerun, true
		}
		return branch.Retry, true
	}
	return branch.Skip, s.Skips && !p.GivenUp
}

// nextAlternative returns the index of the alternative after the one that has run. It is
// the number of alternatives if none is left.
func (r *Recovery) nextAlternative(s *graph.Scope) int {
	if v := r.a.Visits.Get(s.Node.Index); v != nil {
		return v.Round + 1
	}
	return len(s.Node.Bodies)
}

// reopens reports whether a step marked reopen has another choice to offer.
func (r *Recovery) reopens(s *graph.Scope) bool {
	if s.Node.Op == graph.OpAlternatives {
		return r.nextAlternative(s) < len(s.Node.Bodies)
	}
	return slices.ContainsFunc(s.Node.Form.Options, func(options *graph.Formula) bool { return options != nil })
}

// begin counts a back-out against the scope that absorbed it, and lets it take
// the place of any that it contains.
func (r *Recovery) begin(b branch.Backout) {
	a := r.a
	b.ID = a.NewID()
	switch s := a.Graph.Scopes[b.By]; b.Sequel {
	case branch.Abort:
		a.Cause = &b.Failure
	case branch.Retry, branch.Rerun:
		p := a.Scopes.Edit(b.By)
		p.Tries, p.Failure = p.Tries+1, &b.Failure
		if s.Node.Op == graph.OpAlternatives && s.Transaction == nil {
			p.Tries = r.nextAlternative(s)
		}
		if s.Kind == graph.ForwardScope && !slices.Contains(p.Refusers, b.Failure.Refuser) {
			p.Refusers = append(p.Refusers, b.Failure.Refuser)
		}
	}
	extent := a.Graph.Extent(b.Scopes)
	a.Backouts = append(slices.DeleteFunc(a.Backouts, func(old branch.Backout) bool {
		return b.Sequel == branch.Abort || old.By <= b.By && extent.Contains(a.Graph.Extent(old.Scopes))
	}), b)
}

// Repair returns the back-out of a failed undo step, which waits for a person, or nil.
func (r *Recovery) Repair() *branch.Backout {
	if i := slices.IndexFunc(r.a.Backouts, func(b branch.Backout) bool { return b.Sequel == branch.Repair }); i >= 0 {
		return &r.a.Backouts[i]
	}
	return nil
}
