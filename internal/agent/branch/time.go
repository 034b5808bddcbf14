package branch

import (
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// Shift adds d to the agent's deadlines and wake times. The steady clocks of two peers
// are unrelated, so an agent that arrives is shifted by their difference. A time that is
// set never becomes zero, which means none.
func (a *Agent) Shift(d steady.Time) {
	shift := func(t *steady.Time) {
		if *t != 0 {
			*t = max(1, *t+d)
		}
	}
	for _, p := range a.Scopes.All() {
		shift(&p.Deadline)
	}
	for _, v := range a.Visits.All() {
		shift(&v.Wake)
	}
	for _, c := range a.Clones.All() {
		shift(&c.Expires)
	}
}

// startClock sets the deadline of s, unless it has one already: a retry gets no more
// time. It returns the record of s for changing.
func (a *Agent) startClock(s *graph.Scope) *Progress {
	p := a.Scopes.Edit(s.Index)
	if s.Limit > 0 && p.Deadline == 0 && !p.Closed {
		p.Deadline = a.Here.Now.Add(s.Limit)
	}
	return p
}

// Expire fails a scope whose time is up, or dismisses the bids that are late. It returns
// when to call it again: now if it has changed anything, and zero if there is no
// deadline.
//
// A clone inherits the deadlines around it and watches those that its own work falls
// under, so no deadline needs a message.
func (a *Agent) Expire() (next steady.Time) {
	if a.Ending {
		return 0
	}
	for i, p := range a.Scopes.All() {
		s := a.Graph.Scopes[i]
		if p.Deadline == 0 || a.stops(s) {
			continue
		}
		switch n := a.watched(s); {
		case n == nil:
		case p.Deadline > a.Here.Now:
			next = steady.Sooner(next, p.Deadline)
		default:
			a.expire(s, n)
			return a.Here.Now
		}
	}
	for id, c := range a.Clones.All() {
		if c.Expires > a.Here.Now {
			next = steady.Sooner(next, c.Expires)
		} else if c.Expires != 0 {
			a.dismiss(id)
			next = a.Here.Now
		}
	}
	return next
}

// watched returns the node to blame if s runs out of time, or nil if that is
// not for this agent to notice.
func (a *Agent) watched(s *graph.Scope) *graph.Node {
	for _, n := range a.busy {
		if s.Extent.Has(n) {
			return n
		}
	}
	if a.Owns(s.Close) && !a.settled(s.Close) && a.State(s.Close) != Committing && !a.lent(s.Close.Index, s.Close.Index) {
		return s.Node
	}
	return nil
}

// expire fails s as a whole, with a message that says what n was waiting for.
func (a *Agent) expire(s *graph.Scope, n *graph.Node) {
	f := Failure{Node: n.Index, Origin: s.Index, Final: true, Kind: TimeoutFailure}
	limit := value.FormatDuration(s.Limit)
	switch {
	case s.Transaction != nil:
		f.Message = fmt.Sprintf("transaction %s passed its maxDuration of %s", s.Name, limit)
	case s.Kind == graph.ProcessScope:
		f.Message = "the process passed its timeout of " + limit
	case n.Op == graph.OpAsk && s.Node == n && a.Bound != a.Here.Peer:
		f.Message = "its user was at no peer in reach within " + limit
	case n.Op == graph.OpCall && s.Node == n && a.Task == nil && a.Bound != a.Here.Peer:
		f.Kind, f.Message = ProviderFailure, fmt.Sprintf("no provider of %s within %s", n.Step.Target, limit)
	default:
		f.Message = fmt.Sprintf("%s passed its timeout of %s", s.Name, limit)
	}
	if a.Task != nil && a.Task.Reason != "" && a.Task.Node == n.Index {
		f.Message += ": " + a.Task.Reason
	}
	a.Fail(f)
}
