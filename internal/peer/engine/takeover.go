package engine

import (
	"fmt"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
)

// A guard that hears nothing of a branch starts a new epoch from its checkpoints.
// The holders of earlier epochs may be alive, so it fences them: each peer stops
// its old agents, and undoes what they did that the new epoch has not inherited.

// takeOver starts a new epoch here, from a cut.
func (c *Engine) takeOver(p *instance, cut []member) {
	agents, lost := make([]*branch.Agent, len(cut)), map[branch.Peer]bool{}
	for i, m := range cut {
		if !c.inReach(m.Holder) || m.Adopted.Add(p.graph.Definition.Guard.After) <= c.clock.now {
			lost[m.Holder] = true
		}
		a, err := branch.Decode(p.graph, c.config.Limits, c.store.Get(p.checkpointKey(m.branch, m.checkpoint)))
		if err != nil || a.Ward == nil || a.Branch != m.branch {
			c.logf(p.id, m.Holder, "the process cannot be taken over, since a checkpoint is unreadable: %v", err)
			return
		}
		agents[i] = a
	}
	w := p.watch
	c.enterEpoch(p, p.Epoch+1)
	w.Fence = fence{}
	for i, a := range agents {
		m := cut[i]
		a.Shift(m.Skew)
		a.Here = c.here()
		w.Fence.Keeps = append(w.Fence.Keeps, a.TakeOver(p.Epoch, c.random.Uint64(), m.Holder)...)
		if lost[m.Holder] {
			c.listLost(a, m.checkpoint)
		} else if w.Abandoned && m.Holder != c.me {
			// It may be lost as well, and nothing will wait to see that it obeys the fence.
			listHolder(a, m.checkpoint, reason.Abandoned, forsaken)
		}
		for _, peer := range w.Peers {
			a.Touch(peer)
		}
		c.takeIn(p, a)
	}
	slices.Sort(w.Fence.Keeps)
	for _, peer := range w.Peers {
		if c.post(peer, letter{Process: p.id, Fence: &fence{w.Fence.Keeps}}); lost[peer] && peer != c.me {
			put(&w.Silent, peer, c.link(peer).Posted)
		}
	}
	// What was ahead of the cut belongs to the epoch that has ended.
	for _, branchID := range slices.Sorted(maps.Keys(w.Branches)) {
		h := w.Branches[branchID]
		c.discard(p, branchID, h.Latest)
		if h.Latest = nil; h.Adopted == nil {
			delete(w.Branches, branchID)
		} else {
			h.Adopted.Adopted = c.clock.now
		}
	}
}

func (c *Engine) listLost(a *branch.Agent, k *checkpoint) {
	if listHolder(a, k, reason.HolderLost, "its holder was lost, and may have gone on from this step; what it did is undone if it returns") {
		a.Tell(branch.Event{Node: k.Node, Kind: branch.WasRetried, Note: fmt.Sprintf("by its guard, since %s fell silent", c.label(k.Holder))})
	}
}

// listHolder has the outcome name the step from which a holder may have gone on.
// It reports whether there is such a step.
func listHolder(a *branch.Agent, k *checkpoint, code reason.Code, why string) bool {
	if !a.Graph.HasNode(k.Node) || k.Node > a.Last && a.Role != branch.Sweeper {
		return false
	}
	if !a.Ending {
		a.Kept.Put(branch.ID(k.Holder)+branch.ID(k.Node), branch.Kept{Node: k.Node, Peer: k.Holder, Reason: why, Code: code})
	}
	return true
}

// afar returns the absent peers to which a courier may take r. One that its
// guard has given up must first show that it lives, or every epoch would end
// on the way there.
func (c *Engine) afar(r *resident) []*card {
	cards := c.beyondReach()
	if p := r.instance; p.Guard == c.me && p.Epoch > 0 {
		silent := c.watchOf(p).Silent
		cards = slices.DeleteFunc(cards, func(k *card) bool { return c.link(k.peer).Acked.Number < silent[k.peer] })
	}
	return cards
}

// enterEpoch stops the agents of all earlier epochs, and forgets their ways.
func (c *Engine) enterEpoch(p *instance, epoch uint64) {
	p.Epoch, p.Fence = epoch, nil
	c.change(p)
	for _, r := range c.residents(p) {
		if !r.IsJanitor() {
			c.remove(r)
		}
	}
	for _, part := range []string{partMail, partNote, partCopy, partRow} {
		for _, key := range c.store.keys(p.key(part), "", unlimited) {
			if part != partRow || !read[row](c, key).isJanitor() {
				c.store.Delete(key)
			}
		}
	}
	if p.Origin.Home == c.me && p.Guard != c.me && p.Guard != 0 {
		write(c, p.keyOf(partRow, 0), row{Peer: p.Guard, Reason: "taken over by its guard"})
	}
}

// A fence tells a peer that an epoch has begun, and which effects it has inherited.
type fence struct {
	Keeps []branch.ID `cbor:"1,keyasint,omitempty"` // in order
}

// obeyFence undoes what the epochs before one did here past the checkpoint. That
// stays right however late the fence comes, since no later epoch inherits more.
func (c *Engine) obeyFence(p *instance, f *fence, epoch uint64) {
	// bugpoint: obey-fence
	c.retract(p, func(id branch.ID, record *effect) bool {
		_, kept := slices.BinarySearch(f.Keeps, id)
		// The guard has permitted its commit. No journal lists it if it is an undo step's.
		kept = kept || record.Committing
		return record.Epoch < epoch && record.Stage == standing && !kept && !record.Traits.Silent
	})
	if epoch != p.Epoch {
		return
	}
	c.fenceClaims(p, f)
	if p.Origin.Home == c.me && p.Guard != c.me {
		p.Fence = f
		c.change(p)
		// The guard lives after all, and its new epoch has not heard of the abandon.
		if p.Abandoned && p.Ended == "" {
			c.post(p.Guard, letter{Process: p.id, Plea: &order{Kind: orderAbandon}})
		}
	}
}

// outdated strips a letter of an earlier epoch of all that has lost its meaning,
// and reports whether that is everything.
func (l *letter) outdated(epoch uint64) bool {
	if news := l.Progress; news != nil && !news.Row.isJanitor() {
		news.Row = nil
		news.Events = slices.DeleteFunc(news.Events, func(e branch.Event) bool { return e.Kind == branch.Returned })
	}
	if l.End != nil || l.Outcome != nil {
		return l.Epoch/reopening < epoch/reopening
	}
	return l.Handover != nil || l.Refusal != nil || l.Merge != nil || l.Order != nil || l.Pin || l.Pinned != nil || l.Unlock != 0
}
