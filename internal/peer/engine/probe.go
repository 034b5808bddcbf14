package engine

import (
	"fmt"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
)

// Processes that conflict in a cycle all come to wait for each other, at the
// latest when they would complete. So a waiting agent sends a probe to the process
// that it waits for, whose waiting agents pass it on. If it comes back, it has
// listed a cycle, and anyone who lists that cycle picks the same victim.
//
// A isolation.Probe changes nothing and may be lost, so it is repeated while the wait
// lasts. A cycle that has dissolved meanwhile costs at most a needless redo.

const (
	firstSearch  = 250 * time.Millisecond
	lastSearch   = time.Minute
	undoPatience = 5 * time.Second
	maxCycle     = 1024
	maxSeen      = 8192
)

type sighting struct {
	probe uint64
	at    agenda.Address
}

// search probes for a cycle through an agent that is about to wait, if it is time.
func (e *Engine) search(r *registry.Resident, w *wait) {
	b := &r.Parked
	if w.blocker == nil || b.Blocker == nil || *b.Blocker != *w.blocker {
		b.Blocker, b.SearchAt, b.SearchPause, b.Stalemate = w.blocker, 0, 0, ""
		if w.blocker != nil && w.blocker.Undoing {
			b.SearchAt = e.clock.After(undoPatience)
		}
	}
	if b.Blocker == nil {
		return
	}
	if b.Stalemate != "" {
		w.row.Reason, w.row.Faulted, w.row.Token, w.row.Code = b.Stalemate, true, status.StalemateToken, reason.Cycle
		return
	}
	if b.SearchAt <= e.clock.Now() {
		b.SearchPause = min(max(firstSearch, 2*b.SearchPause), lastSearch)
		// Probes that set out together could crowd the same ones out of a frame for ever.
		b.SearchAt = e.clock.After(steady.Jitter(b.SearchPause, e.random))
		// Under a guard, a fence that is still on its way must come before the end.
		if q := e.processes.Get(b.Blocker.Process); b.SearchPause == lastSearch && q != nil && q.Guard == 0 {
			e.queryEnd(q)
		}
		e.passOn(r, isolation.Probe{ID: e.random.Uint64(), Lasting: b.SearchPause > undoPatience, Stops: []isolation.Stop{{Edge: isolation.Edge{Process: r.Process.ID}}}})
	}
	w.until = steady.Sooner(w.until, b.SearchAt)
}

func (e *Engine) passOn(r *registry.Resident, p isolation.Probe) {
	next := r.Parked.Blocker
	p.Stops = append(slices.Clone(p.Stops), isolation.Stop{Edge: *next})
	here := &p.Stops[len(p.Stops)-2]
	here.Waiter, here.HasYielded = branch.Location{Peer: e.me, Branch: r.Branch}, r.Isolate().HasYielded
	if q := e.processes.Get(next.Process); q != nil && len(p.Stops) <= maxCycle {
		e.sendToClaimant(q, next.Branch, next.Epoch, &letter.Order{Kind: letter.OrderProbe, Probe: &p})
	}
}

// examine shows a probe to one agent of the process at its last stop.
func (e *Engine) examine(r *registry.Resident, p isolation.Probe) {
	seen := sighting{p.ID, r.Address()}
	if len(p.Stops) < 2 || e.probed[seen] {
		return
	}
	if len(e.probed) >= maxSeen {
		clear(e.probed)
	}
	e.probed[seen] = true

	p.Stops = slices.Clone(p.Stops)
	first, last := p.Stops[0], &p.Stops[len(p.Stops)-1]
	switch entry := r.Journal.Get(last.Effect); {
	case !r.Graph.HasNode(last.Node):
		return
	case entry != nil && entry.Verb == journal.Undo && (entry.Silent || len(r.Graph.Nodes[entry.Node].Covers) == 0) && r.Parked.Blocker == nil && (r.Clones.Len() == 0 || !p.Lasting):
		return // the claim is about to go, unless the undo waits for a clone that is stuck
	case p.Lasting && r.Recalled && r.Clones.Len() > 0 && len(r.Isolate().Redos) > 0:
		// It has been told to give way, but has to wait for a clone that is in the cycle.
	case r.Reversible(last.Effect) && r.Isolate().Yields(p.Stops[len(p.Stops)-2].Process):
		last.Owner = &branch.Location{Peer: e.me, Branch: r.Branch}
	case entry == nil:
		last.Crosses = last.Crosses || r.Crosses(r.Graph.Scope(r.Graph.TailOf(r.Graph.Nodes[last.Node])))
	}
	switch {
	case r.Parked.Blocker == nil || r.Parked.SearchPause == 0:
	case first.Process == r.Process.ID && first.Waiter.Branch == r.Branch:
		last.Waiter, last.HasYielded = first.Waiter, first.HasYielded
		e.breakCycle(p.Stops[1:])
		return
	default:
		e.passOn(r, p)
	}
	// A claim that is queued waits for what its own agent does, and no more.
	if last.Queued {
		return
	}
	relative := func(at ident.Peer, branchID ident.ID) {
		e.sendLossy(at, letter.Letter{Process: r.Process.ID, Branch: branchID, Order: &letter.Order{Kind: letter.OrderProbe, Probe: &p}})
	}
	if r.Return != 0 {
		relative(r.Return, r.Parent)
	}
	for branchID, clone := range r.Clones.All() {
		relative(clone.Sent, branchID)
	}
}

// breakCycle has one process of a cycle give way, as [isolation.Break] chooses.
func (e *Engine) breakCycle(cycle []isolation.Stop) {
	choice := isolation.Break(cycle)
	victim, other := choice.Victim, choice.Before
	send := func(process string, to branch.Location, o *letter.Order) {
		e.post(to.Peer, letter.Letter{Process: process, Branch: to.Branch, Order: o, Timeless: true})
	}
	switch choice.Remedy {
	case isolation.Overtake:
		send(other.Process, other.Waiter, &letter.Order{Kind: letter.OrderPush})
	case isolation.RollBack:
		why := fmt.Sprintf("rolled back by process %s, to break a cycle on the key %q", other.Process, victim.Key)
		send(victim.Process, *victim.Owner, &letter.Order{Kind: letter.OrderRedo, Redo: &branch.Redo{Effect: victim.Effect, Why: why, Optional: true, For: other.Process}})
		// Else the next in the queue would take the key, and likely close the same cycle.
		if other.Process < victim.Process {
			send(other.Process, other.Waiter, &letter.Order{Kind: letter.OrderPush})
		}
	default:
		next := choice.After
		why := fmt.Sprintf("it waits for process %s on the key %q, in a cycle that no process can leave without crossing an irreversible step; "+
			"cancel undoes this one, and resolve --skip goes on without isolation", next.Process, next.Key)
		send(victim.Process, victim.Waiter, &letter.Order{Kind: letter.OrderStalemate, Token: next.Effect, Reason: why})
	}
}

// push lets a queued call go before those that are only queued too.
func (e *Engine) push(r *registry.Resident) {
	if r.Task == nil || !r.Task.Queued {
		return
	}
	if x := e.claims.Get(r.Process.ID, r.Task.Effect); x != nil {
		e.claims.Hurry(x)
	}
}

// resolveStalemate looks for a victim again, or stops waiting.
func (e *Engine) resolveStalemate(r *registry.Resident, skip bool) {
	b := &r.Parked
	if b.Stalemate == "" {
		return
	}
	if b.Stalemate, b.SearchAt = "", 0; !skip {
		return
	}
	e.claims.Drop(r.Process.ID, b.Blocker.From)
	r.ClearDebt(b.Blocker.From)
	r.Tell(branch.Event{Node: r.First, Kind: branch.WasSkipped, Note: "a person gave up its isolation from process " + b.Blocker.Process})
}
