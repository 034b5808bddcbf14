package engine

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
)

// An effect that no journal has any more is undone by its provider alone, with an agent made for that: a
// janitor. It happens after a fence, and when a call is answered after its undo.

// fenceEnded stops what is left here of a process that has ended after giving up a branch, and has its
// effects undone. The end is sent on to every peer that an agent went to from here. It takes the same
// links as the agents did, so it catches up with the lost one.
func (e *Engine) fenceEnded(p *registry.Process, end letter.End) {
	for _, peer := range p.SentTo {
		e.post(peer, letter.Letter{Process: p.ID, End: &end})
	}
	for _, r := range p.Residents() {
		e.remove(r)
	}
	e.claims.Revive(p.ID) // they were retired if its last holder has called it completed
	e.retract(p, func(_ ident.ID, record *provider.Effect) bool {
		return record.Stage <= provider.Undoing && !record.Traits.Silent
	})
}

// retract has a janitor undo those of the chosen effects that this provider can take back alone.
func (e *Engine) retract(p *registry.Process, chosen func(ident.ID, *provider.Effect) bool) {
	g := p.Graph()
	if g == nil {
		return
	}
	type stray struct {
		id ident.ID
		at steady.Time
	}
	var strays []stray
	p.Effects(func(id ident.ID, record *provider.Effect) {
		// An undo that has begun is finished, even if its step is one that no provider would undo alone.
		begun := record.Stage == provider.Undoing && (record.Traits.Undoable || record.Traits.Prepared)
		if chosen(id, record) && (begun || retractable(g, g.Nodes[record.Node], record.Traits)) {
			strays = append(strays, stray{id, record.At})
		}
	})
	slices.SortFunc(strays, func(a, b stray) int { return cmp.Compare(a.at, b.at) })
	var ids []ident.ID
	for _, s := range strays {
		if x := e.claims.Get(p.ID, s.id); x != nil && x.State == isolation.Queued {
			e.claims.Drop(p.ID, s.id) // it was never called
			p.DropEffect(s.id)
		} else {
			ids = append(ids, s.id)
		}
	}
	if len(ids) > 0 {
		e.startJanitor(p, ids)
	}
}

// startJanitor has effects of this peer undone, the last first, outside any journal.
func (e *Engine) startJanitor(p *registry.Process, ids []ident.ID) {
	if p.Graph() == nil {
		return
	}
	entries := make([]journal.Entry, len(ids))
	for i, id := range ids {
		record := p.Effect(id)
		entries[i] = journal.Entry{Node: record.Node, Peer: e.me, Traits: record.Traits}
		record.Stage = provider.Undoing
		p.SetEffect(id, record)
	}
	e.schedule(p.Lodge(branch.Janitor(p.Graph(), e.config.Limits, e.random.Uint64(), ids, entries)))
}

// redirectClaims points the claims of a waiting janitor's effects at the janitor. Probes look for the
// branch that a claim names, and no note leads from the branches that made the calls to the janitor.
func (e *Engine) redirectClaims(r *registry.Resident) {
	p := r.Process
	for _, id := range r.Effects() {
		if x := e.claims.Get(p.ID, id); x != nil && (x.Branch != r.Branch || x.Epoch != p.Epoch) {
			e.claims.Amend(p.ID, id, func(x *isolation.Claim) { x.Branch, x.Epoch = r.Branch, p.Epoch })
		}
	}
}

// retractable reports whether a provider can take back an effect of n without
// the journal of its process.
func retractable(g *graph.Graph, n *graph.Node, traits journal.Traits) bool {
	return traits.Prepared || traits.Undoable && !n.Keep && len(n.Covers) == 0 && g.Process().Extent.Has(n)
}
