package engine

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// An effect that no journal answers for any more is undone by its provider alone,
// with an agent made for that: a janitor.

// fenceEnded stops what is left here of a process that has given up a branch. The
// news follows every agent that ever left, on the same links, so it catches up
// with the lost one.
func (c *Engine) fenceEnded(p *instance, e end) {
	for _, peer := range p.SentTo {
		c.post(peer, letter{Process: p.id, End: &e})
	}
	for _, r := range c.residents(p) {
		c.remove(r)
	}
	c.reviveClaims(p) // its last holder may have called it completed
	c.retract(p, func(_ branch.ID, record *effect) bool { return record.Stage <= undoing && !record.Traits.Silent })
}

// retract has the chosen effects of this peer undone, as far as it can alone.
func (c *Engine) retract(p *instance, chosen func(branch.ID, *effect) bool) {
	g := c.graphOf(p)
	if g == nil {
		return
	}
	type stray struct {
		id branch.ID
		at branch.Time
	}
	var strays []stray
	scan(c, p.key(partEffect), func(key string, record *effect) {
		// An undo that has begun is finished, whatever its step says.
		begun := record.Stage == undoing && (record.Traits.Undoable || record.Traits.Prepared)
		if id := idAtEnd(key); chosen(id, record) && (begun || retractable(g, g.Nodes[record.Node], record.Traits)) {
			strays = append(strays, stray{id, record.At})
		}
	})
	slices.SortFunc(strays, func(a, b stray) int { return cmp.Compare(a.at, b.at) })
	var ids []branch.ID
	for _, s := range strays {
		if x := c.claimOf(p, s.id); x != nil && x.State == claimQueued {
			c.unclaim(p, s.id) // it was never called
			c.store.Delete(p.keyOf(partEffect, s.id))
		} else {
			ids = append(ids, s.id)
		}
	}
	if len(ids) > 0 {
		c.clearUp(p, ids)
	}
}

// clearUp has effects of this peer undone, the last first, outside any journal.
func (c *Engine) clearUp(p *instance, ids []branch.ID) {
	if c.graphOf(p) == nil {
		return
	}
	entries := make([]branch.Entry, len(ids))
	for i, id := range ids {
		record := read[effect](c, p.keyOf(partEffect, id))
		entries[i] = branch.Entry{Node: record.Node, Peer: c.me, Traits: record.Traits}
		record.Stage = undoing
		write(c, p.keyOf(partEffect, id), record)
	}
	c.schedule(c.lodge(p, branch.Janitor(p.graph, c.config.Limits, c.random.Uint64(), ids, entries)))
}

// redirectClaims has probes go straight to a janitor that waits, since no way leads
// there from the branches that made its claims.
func (c *Engine) redirectClaims(r *resident) {
	p := r.instance
	for _, id := range r.Effects() {
		if x := c.claimOf(p, id); x != nil && (x.Branch != r.Branch || x.Epoch != p.Epoch) {
			x.Branch, x.Epoch = r.Branch, p.Epoch
			write(c, x.key(), x)
			c.nudge(x)
		}
	}
}

// retractable reports whether a provider can take back an effect of n without
// the journal of its process.
func retractable(g *graph.Graph, n *graph.Node, traits branch.Traits) bool {
	return traits.Prepared || traits.Undoable && !n.Keep && len(n.Covers) == 0 && g.Process().Extent.Has(n)
}
