package engine

import (
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// A restored peer has lost the letters that it took after the backup, and among
// them the ends of processes. So it asks those who remember: home asks every
// member, and any other peer asks home. Once is enough, since the question has
// custody, and an end that comes later is told in the usual way.

// unpolled returns the members that this run has yet to ask, and counts them as asked.
func (c *Engine) unpolled() (peers []branch.Peer) {
	for peer := range c.cards {
		if peer != c.me {
			c.link(peer)
		}
	}
	// A member may have a link and no card yet: the backup can be older than its card.
	for _, l := range c.linkOrder {
		if l.peer != c.me && !c.removed[l.peer] && !l.polled {
			l.polled, peers = true, append(peers, l.peer)
		}
	}
	return peers
}

// poll asks whether p has ended since the backup.
func (c *Engine) poll(p *instance, members []branch.Peer) {
	if !p.known() || p.Ended != "" {
		return
	}
	p.Restored = true
	c.change(p)
	for _, peer := range members {
		if p.Origin.Home == c.me || p.Origin.Home == peer {
			c.post(peer, letter{Process: p.id, Doubt: true})
		}
	}
}

// catchUp takes an end or an outcome of a process that was in the backup.
func (c *Engine) catchUp(from branch.Peer, p *instance, l *letter) {
	switch told := c.outcomeOf(p); {
	case l.Outcome == nil && p.Origin.Home == c.me && p.Ended == "" && c.graphOf(p) != nil:
		p.Abandoned = p.Abandoned || l.End.Fenced
		c.conclude(p, c.hearsay(from, p, l.End.State))
	case l.Outcome == nil:
		c.end(p, *l.End)
	case told != nil && told.Hearsay && l.Outcome.State == p.Ended:
		// It was not lost after all, only slower than another member's answer.
		p.outcome = l.Outcome
		write(c, p.key(partOutcome), l.Outcome)
		c.touch(p)
	default:
		c.conclude(p, l.Outcome)
	}
	c.dropStale(p)
}

// hearsay is the outcome of a process of which a member knows only the state.
func (c *Engine) hearsay(from branch.Peer, p *instance, state State) *outcome {
	const why = "it ended after the backup of its home; its data and trail are those of the backup, and what it has kept is not known"
	result := &outcome{State: state, Data: wire.Value{V: c.summary(p, true).Data}, Kept: []kept{{Kept: branch.Kept{Peer: from, Reason: why}}}, Hearsay: true}
	if root := c.resident(p, 0); root != nil {
		result.Events = root.Untold
	}
	if state == Compensated {
		result.Cause = &branch.Failure{Kind: branch.CancelledFailure, Message: "the cause was lost when its home was restored"}
	}
	return result
}

// dropStale drops the held copies of a process that has ended without them.
func (c *Engine) dropStale(p *instance) {
	if !p.Restored || p.Ended == "" {
		return
	}
	for _, r := range c.residents(p) {
		if r.berth.Held != "" && !r.IsJanitor() {
			c.remove(r)
		}
	}
}
