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
		if b, decided := r.climb(f); decided {
			a.Failures = slices.Delete(a.Failures, i, i+1)
			r.begin(b)
			return true
		}
		r.told = r.told && !f.Final
	}
	return false
}

// climb takes f up through the scopes that the agent holds.
func (r *Recovery) climb(f *branch.Failure) (branch.Backout, bool) {
	a := r.a
	var failed []int // the scope that has run out of time, and the transactions on the way
	var local []int  // what they were when f left a step marked local
	n := a.Graph.Nodes[f.Node]
	for _, s := range n.Scopes {
		// A step that only shares a loop with a transaction's members is not one.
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
				if b.Reach = r.reach(b.Scopes, *f); !r.holds(b.Reach) {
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

// goesAlone reports whether sphere can back out a step marked local, the last of
// scopes, and nothing else. A block may hold steps that are no members.
func (r *Recovery) goesAlone(scopes []int, sphere *graph.Scope) bool {
	all := r.a.Graph.Scopes
	return sphere.Extent.Contains(all[scopes[len(scopes)-1]].Extent) && !inItem(all[slices.Min(scopes)], sphere)
}

// inItem reports whether inner lies in an each within outer. One item cannot
// go back alone on a verdict from outside: its clone is gone by then.
func inItem(inner, outer *graph.Scope) bool {
	for body := inner.Body; body != outer.Body && body.Holder != nil; body = body.Holder.Body {
		if body.Holder.Op >= graph.OpEach {
			return true
		}
	}
	return false
}

func (r *Recovery) holds(scopes []int) bool {
	return !slices.ContainsFunc(scopes, func(i int) bool { return !r.a.Holds(r.a.Graph.Scopes[i]) })
}

// word evaluates a choice that is made at the failure. One that cannot be
// evaluated takes its default: a back-out must not fail in its turn.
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

// absorbs says what s makes of a failure inside it, if anything.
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
		return branch.Retry, f.Refuser != 0 && p.Tries < s.Retries
	case graph.AlternativeScope:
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

// Repair returns the failure of an undo step that waits for a person, or nil.
func (r *Recovery) Repair() *branch.Backout {
	if i := slices.IndexFunc(r.a.Backouts, func(b branch.Backout) bool { return b.Sequel == branch.Repair }); i >= 0 {
		return &r.a.Backouts[i]
	}
	return nil
}
