package engine

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// While [Profile.Leaving] is set, a peer takes no new work, and an agent that
// would wait here waits on another peer instead.

// Ties returns up to limit reasons why this peer cannot leave yet.
func (c *Engine) Ties(limit int) []Tie {
	ties := []Tie{}
	for _, l := range c.linkOrder {
		if l.queued() > 0 {
			ties = append(ties, Tie{Reason: fmt.Sprintf("%s has yet to take %d of this peer's messages", c.label(l.peer), l.queued()), Passing: c.inReach(l.peer)})
		}
	}
	for after := ""; len(ties) < limit; {
		ids := c.processIDs(after, 1)
		if len(ids) == 0 {
			break
		}
		after = ids[0]
		c.peek(after, func(p *instance) {
			if p.Guard == c.me && p.Ended == "" {
				ties = append(ties, Tie{Process: p.id, Reason: "this peer is its guard, without which it cannot end"})
			}
			for _, r := range c.residents(p) {
				tie := Tie{Process: p.id, Step: nodeName(p.graph, r.berth.Row.Node), Reason: c.whyTied(r)}
				if tie.Passing = r.Task != nil && r.Task.Repeats == 0 || tie.Reason == "" && c.refuge(r) != 0; r.berth.Row.Other != "" {
					tie.Reason, tie.Passing = r.berth.Row.Reason, false
				} else if tie.Reason == "" {
					tie.Reason = "no peer in reach has taken it"
				}
				ties = append(ties, tie)
			}
		})
	}
	return ties[:min(len(ties), limit)]
}

// pinned returns why an agent can wait nowhere else, or "".
func (c *Engine) whyTied(r *resident) string {
	switch n := r.Sole(); {
	case r.berth.Held != "", r.Task != nil, r.IsJanitor(), r.Ward != nil && r.Ward.Guard == 0, r.Ending && r.instance.Guard == c.me && !r.HasChores():
		return cmp.Or(r.berth.Row.Reason, "it is at work here")
	case r.Clones.Len() > 0:
		return "its branches return to this peer: " + r.berth.Row.Reason
	case n != nil && n.Op == graph.OpAsk && r.Bound == c.me:
		return "its user is on no other device: " + r.berth.Row.Reason
	}
	return ""
}

// refuge returns the peer to which a leaving one hands r: an anchor, else the
// process's home, else any that is in reach and stays. It is zero for none.
func (c *Engine) refuge(r *resident) branch.Peer {
	worth := func(k *card) int {
		switch {
		case k.Anchor:
			return 2
		case k.peer == r.instance.Origin.Home:
			return 1
		}
		return 0
	}
	staying := slices.DeleteFunc(c.reachable(), func(k *card) bool {
		return k.Leaving || r.berth.NotUntil > c.clock.now && slices.Contains(r.Shunned, k.peer)
	})
	if len(staying) == 0 {
		return 0
	}
	return slices.MaxFunc(staying, func(a, b *card) int { return cmp.Compare(worth(a), worth(b)) }).peer
}

// evacuate sends away an agent that is about to wait, and reports whether it has.
func (c *Engine) evacuate(r *resident, w *wait) bool {
	if !c.config.Profile.Leaving || c.whyTied(r) != "" || w.row.Other != "" {
		return false
	}
	if r.berth.NotUntil > c.clock.now {
		w.until = branch.Sooner(w.until, r.berth.NotUntil)
	}
	if to := c.refuge(r); to != 0 {
		c.depart(r, to, w.row.Node)
		return true
	}
	return false
}

// stirAll has every agent look at its situation again, if this peer is leaving.
func (c *Engine) stirAll() {
	if c.config.Profile.Leaving {
		c.stirring = new(string)
	}
}

func (c *Engine) continueStirring() {
	if c.stirring == nil {
		return
	}
	ids := c.processIDs(*c.stirring, batchWakes)
	for _, id := range ids {
		if *c.stirring = id; len(c.store.keys(keyProcess+id+partAgent, "", 1)) > 0 {
			for _, r := range c.residents(c.instance(id)) {
				c.schedule(r)
			}
		}
	}
	if len(ids) < batchWakes {
		c.stirring = nil
	}
}
