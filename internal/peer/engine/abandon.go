package engine

import (
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/recovery/guard"
)

// A person abandons a process to stop waiting for a peer that is lost. Home sends the order down the
// tree of agents, each of which gives up the clones that it cannot reach. An agent that was given up may
// still be running, so the process can have two lineages: the original, and the copy that undoes in its
// place. What the original does is fenced when the process ends.

// abandonProcess carries out a person's abandon. Only home may, since it judges between the lineages. A
// repeat after [status.LastResort] ends the process at home alone, because the lost peer may have had
// the very note that would lead the order to a branch.
func (e *Engine) abandonProcess(p *registry.Process, rows []status.Row) error {
	if !p.AtHome() {
		return reject.As(reject.ErrState, "only its home peer, %s, can abandon a branch of process %s", e.network.Label(p.Origin.Home), p.ID)
	}
	if !e.mayBeLost(p, rows) {
		return reject.As(reject.ErrState, "no branch of process %s is known to be out of reach; cancel it, and abandon it if that has not ended it in %s",
			p.ID, value.FormatDuration(status.LastResort))
	}
	if !p.Abandoned {
		p.Abandoned, p.AbandonedAt = true, e.clock.Now()
		p.Change()
	} else if p.AbandonedAt.Add(status.LastResort) <= e.clock.Now() && !status.AnyFaulted(rows) {
		e.endAtHomeAlone(p)
		return nil
	}
	start := e.me
	// A guard has a checkpoint of every branch, so the order goes to it. A guard that is out of reach is
	// not asked, or it would begin to undo on its return, when the process may have completed.
	if p.Guard != 0 && e.network.InReach(p.Guard) {
		e.post(p.Guard, letter.Letter{Process: p.ID, Request: &letter.Order{Kind: letter.OrderAbandon}})
		return nil
	}
	p.Bypassed = p.Guard != 0
	p.Change()
	for _, w := range rows {
		if w.Branch == 0 && e.network.InReach(w.Peer) {
			start = w.Peer
		}
	}
	if start == e.me && p.Resident(0) == nil && p.Note(0) == nil {
		e.endAtHomeAlone(p) // every copy is with the lost guard
		return nil
	}
	e.post(start, letter.Letter{Process: p.ID, Order: &letter.Order{Kind: letter.OrderAbandon}})
	return nil
}

// mayBeLost reports whether home has cause to think that a cancel cannot reach some branch. Home's rows
// may never be brought up to date, so a cancel that has long had no result is cause too.
func (e *Engine) mayBeLost(p *registry.Process, rows []status.Row) bool {
	guardAbsent := p.Guard != 0 && !e.network.InReach(p.Guard)
	cancelledInVain := p.CancelledAt != 0 && p.CancelledAt.Add(status.LastResort) <= e.clock.Now()
	if guardAbsent || cancelledInVain {
		return true
	}
	// A clone that has not reported may be with any peer that is absent.
	absent := len(e.network.Reachable()) < len(e.network.Directory().Peers())
	return slices.ContainsFunc(rows, func(w status.Row) bool {
		return w.Needs != 0 || !e.network.InReach(w.At()) || absent && len(w.Sent) > 0
	})
}

// endAtHomeAlone ends a process at home, and leaves providers to undo what they can alone.
func (e *Engine) endAtHomeAlone(p *registry.Process) {
	const why = "it was abandoned as a whole; each provider undoes its own steps as it hears of that, and undo steps do not run"
	e.conclude(p, &letter.Outcome{
		State: agent.Compensated, Data: wire.Value{V: p.View(e.network).Variables()}, Abandoned: true, Kept: []status.Kept{{Kept: journal.Kept{Reason: why, Code: reason.Abandoned}}},
		Cause: &branch.Failure{Kind: branch.CancelledFailure, Message: "the process was abandoned"},
	})
}

// fenceRivals is called when an abandoned process completes without its guard. The guard may have begun
// other epochs before it was lost, and their agents may be on any peer. So home begins an epoch beyond
// them all, and sends every member a fence that spares only the completed process's effects.
func (e *Engine) fenceRivals(p *registry.Process, result *letter.Outcome) {
	root, err := branch.FromFinalJournal(p.Graph(), e.config.Limits, result.FinalJournal)
	if err != nil {
		return
	}
	const beyondTakeovers = letter.Reopening / 2
	e.enterEpoch(p, p.Epoch|beyondTakeovers)
	inherited := &guard.Fence{Keeps: root.Effects()}
	for _, peer := range e.network.Directory().Peers() {
		e.post(peer, letter.Letter{Process: p.ID, Fence: inherited})
		if peer != e.me {
			e.post(peer, letter.Letter{Process: p.ID, End: &letter.End{State: agent.Completed}})
		}
	}
}

const givenUpReason = "its branch was abandoned; what that did is undone as each provider hears of it"

// abandon cancels r, and makes it and its clones stop waiting for whatever is
// out of reach.
func (e *Engine) abandon(r *registry.Resident) {
	p := r.Process
	r.Abandoning = true
	r.Abort(branch.CancelledFailure, "a branch that was out of reach was abandoned")
	var lost []ident.ID
	for id, clone := range r.Clones.All() {
		onward := letter.Letter{Process: p.ID, Branch: id, Order: &letter.Order{Kind: letter.OrderAbandon}}
		switch n := p.Note(id); {
		case r.SyncPoint != e.me:
			// The clones would return to the sync point, which is the peer that was lost.
			lost = append(lost, id)
		case n != nil && !n.Returned:
			// The clone has left from here, so the order follows this peer's note.
			e.post(e.me, onward)
		case e.network.InReach(clone.Sent):
			onward.Order.Parent = &branch.Location{Peer: e.me, Branch: r.Branch}
			e.post(clone.Sent, onward)
		default:
			lost = append(lost, id)
		}
	}
	for _, id := range lost {
		r.GiveUpClone(id, givenUpReason)
	}
	r.Recovery.Changed()
}

// giveUp takes an abandon for an agent that was handed to a peer which is now lost. It revives the copy
// that was kept with the note. That copy begins no new step, and the original is fenced when the process
// ends.
func (e *Engine) giveUp(p *registry.Process, l *letter.Letter, n *registry.Note) {
	r := e.revive(p, l.Branch, n.Row.Version)
	if r == nil {
		return
	}
	r.NewEpoch(e.random.Uint64())
	why := fmt.Sprintf("its branch was abandoned at %s; what it did from there on %s", e.network.Label(n.To), status.Prospect(e.network, n.To))
	if r.Ending && r.Cause == nil {
		why = fmt.Sprintf("its branch was abandoned at %s, once only confirmations were left", e.network.Label(n.To))
	}
	r.Kept.Put(r.NewID(), journal.Kept{Node: n.Row.Node, Peer: n.To, Reason: why, Code: reason.Abandoned})
	r.Tell(branch.Event{Node: n.Row.Node, Kind: branch.WasKept, Peer: n.To, Note: why})
	if r.Role != branch.Root {
		r.Recovery.Halt(nil)
	}
	e.abandon(r)
}
