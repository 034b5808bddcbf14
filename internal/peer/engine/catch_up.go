package engine

import (
	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

// A restored peer has lost the letters that it took after the backup, among them the ends of processes.
// So it sends end queries to those who remember: home asks every member, and any other peer asks home.
// Once is enough, since these queries are letters, and an end that comes later is told in the usual way.

// unpolled returns the members that this run has yet to ask, and counts them as asked.
func (e *Engine) unpolled() (peers []ident.Peer) {
	for _, peer := range e.network.Correspondents() {
		if !e.network.Removed(peer) && !e.polled[peer] {
			e.polled[peer], peers = true, append(peers, peer)
		}
	}
	return peers
}

// poll asks those of the members who may know whether p has ended since the backup.
func (e *Engine) poll(p *registry.Process, members []ident.Peer) {
	if !p.Known() || p.Ended != "" {
		return
	}
	p.Restored = true
	p.Change()
	for _, peer := range members {
		if p.AtHome() || p.Origin.Home == peer {
			e.post(peer, letter.Letter{Process: p.ID, EndQuery: true})
		}
	}
}

// catchUp takes an end or an outcome of a process that had not ended in the backup. Home does not wait
// for an outcome, which it may have taken and lost already, but makes one up from the first end.
func (e *Engine) catchUp(from ident.Peer, p *registry.Process, l *letter.Letter) {
	switch told := p.Outcome(); {
	case l.Outcome == nil && p.AtHome() && p.Ended == "" && p.Graph() != nil:
		p.Abandoned = p.Abandoned || l.End.Fenced
		e.conclude(p, e.secondhandOutcome(from, p, l.End.State))
	case l.Outcome == nil:
		e.end(p, *l.End)
	case told != nil && told.Secondhand && l.Outcome.State == p.Ended:
		// The true outcome was not lost after all, only slower than another member's answer.
		p.SetOutcome(l.Outcome)
		p.Touch()
	default:
		e.conclude(p, l.Outcome)
	}
	e.dropStale(p)
}

// secondhandOutcome makes up an outcome from the backup and from the state that a member remembers.
func (e *Engine) secondhandOutcome(from ident.Peer, p *registry.Process, state agent.State) *letter.Outcome {
	const why = "it ended after the backup of its home; its data and trail are those of the backup, and what it has kept is not known"
	result := &letter.Outcome{State: state, Data: wire.Value{V: p.View(e.network).Variables()}, Kept: []status.Kept{{Kept: journal.Kept{Peer: from, Reason: why}}}, Secondhand: true}
	if root := p.Resident(0); root != nil {
		result.Events = root.Unreported
	}
	if state == agent.Compensated {
		result.Cause = &branch.Failure{Kind: branch.CancelledFailure, Message: "the cause was lost when its home was restored"}
	}
	return result
}

// dropStale drops the held copies of a process that has ended without them.
func (e *Engine) dropStale(p *registry.Process) {
	if !p.Restored || p.Ended == "" {
		return
	}
	for _, r := range p.Residents() {
		if r.Parked.Held != "" && !r.IsJanitor() {
			e.remove(r)
		}
	}
}
