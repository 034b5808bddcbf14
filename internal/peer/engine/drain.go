package engine

import (
	"cmp"
	"fmt"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// While [directory.Profile.Leaving] is set, a peer takes no new work, and an agent that would wait here
// waits on another peer instead.

// Ties returns up to limit reasons why this peer cannot leave yet.
func (e *Engine) Ties(limit int) []agent.Tie {
	ties := []agent.Tie{}
	for _, peer := range e.network.Owed() {
		ties = append(ties, agent.Tie{Reason: fmt.Sprintf("%s has yet to take %d of this peer's messages", e.network.Label(peer), e.network.Backlog(peer).Len()), Passing: e.network.InReach(peer)})
	}
	for after := ""; len(ties) < limit; {
		ids := e.processes.IDs(after, 1)
		if len(ids) == 0 {
			break
		}
		after = ids[0]
		e.processes.Peek(after, func(p *registry.Process) {
			if p.Guard == e.me && p.Ended == "" {
				ties = append(ties, agent.Tie{Process: p.ID, Reason: "this peer is its guard, without which it cannot end"})
			}
			for _, r := range p.Residents() {
				tie := agent.Tie{Process: p.ID, Step: status.StepName(p.Graph(), r.Parked.Row.Node), Reason: e.whyTied(r)}
				firstTry := r.Task != nil && r.Task.Repeats == 0
				tie.Passing = firstTry || tie.Reason == "" && e.refuge(r) != 0
				if r.Parked.Row.Other != "" {
					tie.Reason, tie.Passing = r.Parked.Row.Reason, false
				} else if tie.Reason == "" {
					tie.Reason = "no peer in reach has taken it"
				}
				ties = append(ties, tie)
			}
		})
	}
	return ties[:min(len(ties), limit)]
}

// whyTied returns why an agent can wait nowhere else, or "" if it can.
func (e *Engine) whyTied(r *registry.Resident) string {
	switch n := r.Sole(); {
	case r.Parked.Held != "", r.Task != nil, r.IsJanitor(), r.Guarded != nil && r.Guarded.Guard == 0, r.Ending && r.Process.Guard == e.me && !r.Journal.HasFollowUps():
		return cmp.Or(r.Parked.Row.Reason, "it is at work here")
	case r.Clones.Len() > 0:
		return "its branches return to this peer: " + r.Parked.Row.Reason
	case n != nil && n.Op == graph.OpAsk && r.Bound == e.me:
		return "its user is on no other device: " + r.Parked.Row.Reason
	}
	return ""
}

// refuge returns the peer to which this one, which is leaving, can hand r, or zero if there is none.
func (e *Engine) refuge(r *registry.Resident) ident.Peer {
	var shunned []ident.Peer
	if r.Parked.ShunUntil > e.clock.Now() {
		shunned = r.TurnedAwayBy
	}
	return e.chooser(r.Process, r.Agent).Refuge(e.network.Reachable(), shunned)
}

// evacuate sends an agent that is about to wait away from a leaving peer, and reports whether it has.
// One that waits for another process stays, since only this provider has the claims of the two.
func (e *Engine) evacuate(r *registry.Resident, w *wait) bool {
	if !e.profile().Leaving || e.whyTied(r) != "" || w.row.Other != "" {
		return false
	}
	if r.Parked.ShunUntil > e.clock.Now() {
		w.until = steady.Sooner(w.until, r.Parked.ShunUntil)
	}
	if to := e.refuge(r); to != 0 {
		e.depart(r, to, w.row.Node)
		return true
	}
	return false
}

// startDraining has every agent look at its situation again, if this peer is leaving.
func (e *Engine) startDraining() {
	if e.profile().Leaving {
		e.draining = new(string)
	}
}

// continueDraining wakes the agents of the next few processes, so that no batch loads them all.
func (e *Engine) continueDraining() {
	if e.draining == nil {
		return
	}
	ids := e.processes.IDs(*e.draining, agenda.BatchWakes)
	for _, id := range ids {
		*e.draining = id
		if e.processes.HasAgents(id) {
			for _, r := range e.processes.Get(id).Residents() {
				e.schedule(r)
			}
		}
	}
	if len(ids) < agenda.BatchWakes {
		e.draining = nil
	}
}
