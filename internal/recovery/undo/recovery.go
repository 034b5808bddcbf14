package undo

import (
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// eagerClones is the most clones that may be out while the journal is planned and
// ordered anew at each return. Each time costs as much as the journal is long, so doing
// it for thousands of clones would be quadratic. With more clones out, the agent waits
// for them first.
const eagerClones = 32

// A Recovery carries out the back-outs of one agent. It holds nothing that
// cannot be derived from the agent again.
type Recovery struct {
	a *branch.Agent

	planned bool           // the fates in the journal are up to date
	hull    *graph.NodeSet // of the scopes of all back-outs; nil until it is needed
	told    bool           // every recall that is needed has been sent
	order   *order         // the state of the sweep; nil until it is needed
}

// Of returns the recovery of a.
func Of(a *branch.Agent) *Recovery { return &Recovery{a: a} }

// Changed must be called when anything else has changed the agent's journal or its
// clones, as a merge does. The plan and the order are then worked out again.
func (r *Recovery) Changed() { r.planned, r.order = false, nil }

// Halt passes a parent's [Recall] to the agent, which will recall its own clones in
// turn.
func (r *Recovery) Halt(scopes []int) {
	r.a.Halt(scopes)
	r.told = false
}

// A Recall is an order for a clone: return, and give up the work in Scopes.
type Recall struct {
	Branch ident.ID
	Peer   ident.Peer // where to start looking for it
	Scopes []int
}

// Recalls returns the orders that have yet to be sent, and records them as sent. A clone
// is recalled a second time if the scopes that it must give up have changed.
func (r *Recovery) Recalls() (orders []Recall) {
	a := r.a
	if r.told || !a.Paused() || a.Clones.Len() == 0 {
		return nil
	}
	r.told = true
	stopped := a.Stopped()
	for id, c := range a.Clones.All() {
		if c.Role != branch.Branch && c.Role != branch.Worker {
			continue
		}
		halts := slices.DeleteFunc(slices.Clone(stopped), func(i int) bool { return !a.Graph.Scope(i).Extent.Touches(c.First, c.Last) })
		// A Branch can return midway, since its parent takes over its visits. A Worker
		// cannot, since all items share the same nodes. So it is left to finish its item
		// unless its work is given up.
		wanted := len(halts) > 0 || c.Role == branch.Branch && (a.Recalled || r.concerns(c))
		if wanted && (!c.Recalled || !slices.Equal(halts, c.Halts)) {
			c = a.Clones.Edit(id)
			c.Recalled, c.Halts = true, halts
			orders = append(orders, Recall{id, c.Sent, halts})
		}
	}
	return orders
}

// concerns reports whether a clone is running a part of a back-out's hull: its scopes,
// and the steps that lie between their members.
func (r *Recovery) concerns(c *branch.Clone) bool {
	if r.hull == nil {
		var scopes []int
		for _, b := range r.a.Backouts {
			scopes = slices.Concat(scopes, b.Scopes, b.Reach)
		}
		hull := r.a.Graph.Hull(r.a.Graph.Extent(scopes))
		r.hull = &hull
	}
	return c.Role != branch.Scripted && r.hull.Touches(c.First, c.Last)
}

// halted reports whether every clone that the back-outs concern has returned.
func (r *Recovery) halted() bool {
	for _, c := range r.a.Clones.All() {
		if r.concerns(c) {
			return false
		}
	}
	return true
}

// Step takes the next decision that needs no other peer, and reports whether
// there was one.
func (r *Recovery) Step() bool {
	a := r.a
	decided := r.decide() || r.decideRedo()
	if decided {
		r.hull, r.told = nil, false
		r.Changed()
		return true
	}
	// A back-out waits for the agent's call, whose effect is not in the journal yet, and
	// for a commit, which must end before its effect can be undone.
	if len(a.Backouts) == 0 || a.Task != nil || a.IsCommitting() || r.Repair() != nil {
		return false
	}
	if !r.planned {
		halted := r.halted()
		if !halted && a.Clones.Len() > eagerClones {
			return false
		}
		r.plan(halted)
		r.planned, r.order = true, nil
		return true
	}
	if a.Journal.HasFollowUps() || !r.halted() {
		return false
	}
	r.resume()
	r.hull = nil
	r.Changed()
	return true
}

// resume carries out the sequels of the back-outs, once nothing is left to undo: the
// process ends, or the scopes are rewound to run again or to be skipped.
func (r *Recovery) resume() {
	a := r.a
	backouts := a.Backouts
	a.Backouts = nil
	var scopes []int
	for _, b := range backouts {
		if b.Sequel == branch.Abort {
			a.Ending, a.Failures = true, nil
			return
		}
		scopes = append(scopes, b.Scopes...)
	}
	a.Rewind(scopes, slices.ContainsFunc(backouts, func(b branch.Backout) bool { return b.Sequel == branch.Rerun }))
	for _, b := range backouts {
		// Only the scopes inside the one that absorbed the failure start
		// afresh. Its own count has risen, so retries always come to an end.
		extent := a.Graph.Extent(b.Scopes)
		tried := map[int]int{}
		a.Scopes.DeleteFunc(func(i int, p *branch.Progress) bool {
			s := a.Graph.Scope(i)
			afresh := i < b.By && extent.Contains(s.Extent)
			if afresh && s.Transaction != nil && p.Tries > 0 && a.Graph.Scope(b.By).Kind == graph.TailScope {
				tried[i] = p.Tries
			}
			return afresh
		})
		// A rollback by another process is counted against no scope. If it gave the
		// transactions in its tail their retries back, two processes that roll each other
		// back could retry for ever.
		for _, i := range slices.Sorted(maps.Keys(tried)) {
			a.Scopes.Edit(i).Tries = tried[i]
		}
	}
	for _, b := range backouts {
		by := a.Graph.Scope(b.By)
		if by.Kind == graph.TailScope {
			a.Tell(branch.Event{Node: b.Failure.Node, Kind: branch.WasRetried, Note: b.Failure.Message, Code: b.Failure.Code})
			continue
		}
		a.Write(a.Graph.Error, b.Failure.Value())
		if b.Sequel != branch.Skip {
			a.Tell(branch.Event{Node: b.Failure.Node, Kind: branch.WasRetried, Note: "from " + by.Name})
			continue
		}
		// The spheres that only a cascade has reached are not skipped. They run again.
		for _, i := range b.Scopes[:len(b.Scopes)-b.Cascaded] {
			p := a.Scopes.Edit(i)
			p.GivenUp, p.Deadline = true, 0
		}
	}
}

// End fixes the outcome of a root that has nothing left to do. Each effect that still
// stands becomes due for its confirmation, if its service wants one. End reports whether
// any follow-up is pending.
func (r *Recovery) End() bool {
	a := r.a
	a.Ending = true
	for id, e := range a.Journal.All() {
		if e.Confirms && !e.Doubtful && (e.Fate == journal.Standing || e.Fate == journal.Left) {
			a.Journal.Mark(id, journal.Due, journal.Confirm)
		}
	}
	return a.Journal.HasFollowUps()
}
