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
// A probe changes nothing and may be lost, so it is repeated while the wait lasts. A cycle that has
// dissolved meanwhile costs at most a needless rollback.

const (
	// The pause between an agent's probes doubles from firstSearch to lastSearch. A wait whose pause has
	// reached lastSearch has lasted about a minute, which other rules take for a long time.
	firstSearch  = 250 * time.Millisecond
	lastSearch   = time.Minute
	undoPatience = 5 * time.Second // how long a wait that involves an undo lasts before its first probe
	maxCycle     = 1024            // bounds the stops of a probe, and the notes that it follows
	maxSeen      = 8192            // bounds the sightings that are remembered
)

// A sighting says that the agent at an address has seen a probe.
type sighting struct {
	probe uint64
	at    agenda.Address
}

// search probes for a cycle through an agent that is about to wait, if it is time.
func (e *Engine) search(r *registry.Resident, w *wait) {
	parked := &r.Parked
	if w.blocker == nil || parked.Blocker == nil || *parked.Blocker != *w.blocker {
		parked.Blocker, parked.SearchAt, parked.SearchPause, parked.Stalemate = w.blocker, 0, 0, ""
		if w.blocker != nil && w.blocker.Undoing {
			parked.SearchAt = e.clock.After(undoPatience)
		}
	}
	if parked.Blocker == nil {
		return
	}
	if parked.Stalemate != "" {
		w.row.Reason, w.row.Faulted, w.row.Token, w.row.Code = parked.Stalemate, true, status.StalemateToken, reason.Cycle
		return
	}
	if parked.SearchAt <= e.clock.Now() {
		parked.SearchPause = min(max(firstSearch, 2*parked.SearchPause), lastSearch)
		// Without jitter, probes that set out together could crowd the same ones out of a frame for ever.
		parked.SearchAt = e.clock.After(steady.Jitter(parked.SearchPause, e.random))
		// The other process may have ended without this peer hearing of it. A guarded one is not asked
		// after, since its end must not overtake a fence that is still on its way.
		if q := e.processes.Get(parked.Blocker.Process); parked.SearchPause == lastSearch && q != nil && q.Guard == 0 {
			e.queryEnd(q)
		}
		e.passOn(r, isolation.Probe{ID: e.random.Uint64(), Lasting: parked.SearchPause > undoPatience, Stops: []isolation.Stop{{Edge: isolation.Edge{Process: r.Process.ID}}}})
	}
	w.until = steady.Sooner(w.until, parked.SearchAt)
}

// passOn adds the wait of r to a probe, and sends that to the process which r waits for.
func (e *Engine) passOn(r *registry.Resident, p isolation.Probe) {
	next := r.Parked.Blocker
	p.Stops = append(slices.Clone(p.Stops), isolation.Stop{Edge: *next})
	here := &p.Stops[len(p.Stops)-2]
	here.Waiter, here.HasYielded = branch.Location{Peer: e.me, Branch: r.Branch}, r.Isolate().HasYielded
	if q := e.processes.Get(next.Process); q != nil && len(p.Stops) <= maxCycle {
		e.sendToClaimant(q, next.Branch, next.Epoch, &letter.Order{Kind: letter.OrderProbe, Probe: &p})
	}
}

// examine shows a probe to one agent of the process at its last stop. The agent notes on it whether it
// could give way. If the agent sent the probe, there is a cycle. Otherwise it passes the probe on to the
// process that it waits for, and to its parent and clones, which may be waiting too.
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
		// The agent has been told to give way, but cannot until a clone that is in the cycle has returned.
		// It is not offered as the victim again.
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
	// A queued claim is held up only by the wait of its own agent, so the relatives do not matter.
	if last.Queued {
		return
	}
	relative := func(at ident.Peer, target ident.ID) {
		e.sendLossy(at, letter.Letter{Process: r.Process.ID, Branch: target, Order: &letter.Order{Kind: letter.OrderProbe, Probe: &p}})
	}
	if r.Return != 0 {
		relative(r.Return, r.Parent)
	}
	for target, clone := range r.Clones.All() {
		relative(clone.Sent, target)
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
		// An older process that waits for the victim goes first. Otherwise the next in the queue would take
		// the key, and likely close the same cycle.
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

// resolveStalemate applies a person's decision on a stalemate. A retry looks for a victim again, and a
// skip gives up the agent's claim, and with it the wait.
func (e *Engine) resolveStalemate(r *registry.Resident, skip bool) {
	parked := &r.Parked
	if parked.Stalemate == "" {
		return
	}
	parked.Stalemate, parked.SearchAt = "", 0
	if !skip {
		return
	}
	e.claims.Drop(r.Process.ID, parked.Blocker.From)
	r.ClearDebt(parked.Blocker.From)
	r.Tell(branch.Event{Node: r.First, Kind: branch.WasSkipped, Note: "a person gave up its isolation from process " + parked.Blocker.Process})
}
