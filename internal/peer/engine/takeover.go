package engine

import (
	"fmt"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/recovery/guard"
)

// A guard that hears nothing of a branch starts a new epoch from its checkpoints.
// The holders of earlier epochs may be alive, so it fences them: each peer stops
// its old agents, and undoes what they did that the new epoch has not inherited.

// takeOver starts a new epoch here, with the agents of a cut, and sends every enrolled peer the fence.
func (e *Engine) takeOver(p *registry.Process, cut []guard.Member) {
	agents, lost := make([]*branch.Agent, len(cut)), map[ident.Peer]bool{}
	for i, m := range cut {
		if !e.network.InReach(m.Holder) || m.Adopted.Add(p.Graph().Definition.Guard.After) <= e.clock.Now() {
			lost[m.Holder] = true
		}
		a, err := branch.Decode(p.Graph(), e.config.Limits, e.db.Get(checkpointKey(p, m.Branch, m.Checkpoint)))
		if err != nil || a.Guarded == nil || a.Branch != m.Branch {
			e.logf(p.ID, m.Holder, "the process cannot be taken over, since a checkpoint is unreadable: %v", err)
			return
		}
		agents[i] = a
	}
	w := p.Watch()
	e.enterEpoch(p, p.Epoch+1)
	w.Fence = guard.Fence{}
	for i, a := range agents {
		m := cut[i]
		a.Shift(m.Skew)
		a.Here = e.processes.Here()
		w.Fence.Keeps = append(w.Fence.Keeps, a.TakeOver(p.Epoch, e.random.Uint64(), m.Holder)...)
		if lost[m.Holder] {
			e.listLost(a, m.Checkpoint)
		} else if w.Abandoned && m.Holder != e.me {
			// This holder may be lost as well, and an abandoned process will not wait to see it obey the
			// fence.
			listHolder(a, m.Checkpoint, reason.Abandoned, givenUpReason)
		}
		for _, peer := range w.Peers {
			a.Touch(peer)
		}
		e.takeIn(p, a)
	}
	slices.Sort(w.Fence.Keeps)
	for _, peer := range w.Peers {
		e.post(peer, letter.Letter{Process: p.ID, Fence: &guard.Fence{Keeps: w.Fence.Keeps}})
		if lost[peer] && peer != e.me {
			w.GiveUp(peer, e.network.Backlog(peer).Posted)
		}
	}
	// Checkpoints ahead of the cut belong to the epoch that has ended. The adopted ones count as fresh, so
	// that the new epoch gets the guard's whole patience.
	for _, id := range slices.Sorted(maps.Keys(w.Branches)) {
		h := w.Branches[id]
		e.discard(p, id, h.Latest)
		h.Latest = nil
		if h.Adopted == nil {
			delete(w.Branches, id)
		} else {
			h.Adopted.Adopted = e.clock.Now()
		}
	}
}

// listLost records in the outcome and the trail that the holder of a checkpoint was lost.
func (e *Engine) listLost(a *branch.Agent, k *guard.Checkpoint) {
	if listHolder(a, k, reason.HolderLost, "its holder was lost, and may have gone on from this step; what it did is undone if it returns") {
		a.Tell(branch.Event{Node: k.Node, Kind: branch.WasRetried, Note: fmt.Sprintf("by its guard, since %s fell silent", e.network.Label(k.Holder))})
	}
}

// listHolder has the outcome name the step from which a holder may have gone on.
// It reports whether there is such a step.
func listHolder(a *branch.Agent, k *guard.Checkpoint, code reason.Code, why string) bool {
	if !a.Graph.HasNode(k.Node) || k.Node > a.Last && a.Role != branch.Sweeper {
		return false
	}
	if !a.Ending {
		a.Kept.Put(ident.ID(k.Holder)+ident.ID(k.Node), journal.Kept{Node: k.Node, Peer: k.Holder, Reason: why, Code: code})
	}
	return true
}

// byCourier returns the absent peers to which a courier may take r. A holder that the guard has given up
// is left out until it has acknowledged its fence. Otherwise each new epoch would send the agent to the
// same lost peer, and end on the way there.
func (e *Engine) byCourier(r *registry.Resident) []*directory.Card {
	cards := e.network.ByCourier()
	if p := r.Process; p.Guard == e.me && p.Epoch > 0 {
		silent := p.Watch().Silent
		cards = slices.DeleteFunc(cards, func(k *directory.Card) bool { return e.network.Backlog(k.Peer()).Acked < silent[k.Peer()] })
	}
	return cards
}

// enterEpoch stops the agents of earlier epochs, and drops what says where they went. Janitors go on,
// since what they undo belongs to no epoch's journal.
func (e *Engine) enterEpoch(p *registry.Process, epoch uint64) {
	p.Epoch, p.Fence = epoch, nil
	p.Change()
	for _, r := range p.Residents() {
		if !r.IsJanitor() {
			e.remove(r)
		}
	}
	p.DropWhereabouts()
	if p.AtHome() && p.Guard != e.me && p.Guard != 0 {
		p.SetRow(status.Row{Peer: p.Guard, Reason: "taken over by its guard"})
	}
}

// obeyFence undoes the effects that earlier epochs made here, and that the fence's epoch has not
// inherited. That stays right however late the fence comes, since no later epoch inherits more of them.
func (e *Engine) obeyFence(p *registry.Process, f *guard.Fence, epoch uint64) {
	// bugpoint: obey-fence
	e.retract(p, func(id ident.ID, record *provider.Effect) bool {
		_, kept := slices.BinarySearch(f.Keeps, id)
		// An effect whose commit was asked for stays, since the guard has permitted that. The fence alone
		// would not spare that of an undo step, which no journal lists.
		kept = kept || record.Committing
		return record.Epoch < epoch && record.Stage == provider.Standing && !kept && !record.Traits.Silent
	})
	if epoch != p.Epoch {
		return
	}
	e.fenceClaims(p, f)
	if p.AtHome() && p.Guard != e.me {
		p.Fence = f
		p.Change()
		// The guard lives after all, and its new epoch has not heard of the abandon.
		if p.Abandoned && p.Ended == "" {
			e.post(p.Guard, letter.Letter{Process: p.ID, Request: &letter.Order{Kind: letter.OrderAbandon}})
		}
	}
}
