package engine

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// A person abandons a process to stop waiting for a peer that is lost. Home sends
// the order down the tree of agents, each of which gives up the clones that it
// cannot reach. Whatever those do later is fenced when the process ends.

// abandonProcess is for home alone, which has to judge between the lineages
// that an abandon may leave.
func (c *Engine) abandonProcess(p *instance, rows []row) error {
	if p.Origin.Home != c.me {
		return refuse(ErrState, "only its home peer, %s, can abandon a branch of process %s", c.label(p.Origin.Home), p.id)
	}
	if !c.mayBeLost(p, rows) {
		return refuse(ErrState, "no branch of process %s is known to be out of reach; cancel it, and abandon it if that has not ended it in %s",
			p.id, value.FormatDuration(lastResort))
	}
	if !p.Abandoned {
		p.Abandoned, p.AbandonedAt = true, c.clock.now
		c.change(p)
	} else if p.AbandonedAt.Add(lastResort) <= c.clock.now && !slices.ContainsFunc(rows, func(w row) bool { return w.Faulted }) {
		c.disown(p)
		return nil
	}
	start := c.me
	// A guard has a copy of every branch. One that is lost is not asked, or it
	// would begin to undo on its return, when the process may have completed.
	if p.Guard != 0 && c.inReach(p.Guard) {
		c.post(p.Guard, letter{Process: p.id, Plea: &order{Kind: orderAbandon}})
		return nil
	}
	p.Bypassed = p.Guard != 0
	c.change(p)
	for _, w := range rows {
		if w.Branch == 0 && c.inReach(w.Peer) {
			start = w.Peer
		}
	}
	if start == c.me && c.resident(p, 0) == nil && c.store.Get(p.keyOf(partNote, 0)) == nil {
		c.disown(p) // every copy is with the lost guard
		return nil
	}
	c.post(start, letter{Process: p.id, Order: &order{Kind: orderAbandon}})
	return nil
}

// mayBeLost reports whether home has cause to think that a branch is beyond a
// cancel. Its rows can be out of date for good, so a cancel in vain is cause too.
func (c *Engine) mayBeLost(p *instance, rows []row) bool {
	if p.Guard != 0 && !c.inReach(p.Guard) || p.CancelledAt != 0 && p.CancelledAt.Add(lastResort) <= c.clock.now {
		return true
	}
	// A clone that has not reported may be with any peer that is absent.
	absent := len(c.reachable()) < len(c.cards)
	return slices.ContainsFunc(rows, func(w row) bool {
		return w.Needs != 0 || !c.inReach(cmp.Or(w.Toward, w.Peer)) || absent && len(w.Sent) > 0
	})
}

// lastResort is how long a cancel or an abandon may try to undo a process in
// order. What is lost can be the very link that would lead it to a branch.
const lastResort = 10 * time.Minute

// disown ends a process at home, and leaves providers to undo what they can alone.
func (c *Engine) disown(p *instance) {
	const why = "it was abandoned as a whole; each provider undoes its own steps as it hears of that, and undo steps do not run"
	c.conclude(p, &outcome{
		State: Compensated, Data: wire.Value{V: c.summary(p, true).Data}, Abandoned: true, Kept: []kept{{Kept: branch.Kept{Reason: why, Code: reason.Abandoned}}},
		Cause: &branch.Failure{Kind: branch.CancelledFailure, Message: "the process was abandoned"},
	})
}

// fenceRivals follows a completion that no guard has admitted. The lost guard may
// have begun other epochs, on any peer, so home begins one beyond them all.
func (c *Engine) fenceRivals(p *instance, result *outcome) {
	root, err := branch.Exhume(c.graphOf(p), c.config.Limits, result.Remains)
	if err != nil {
		return
	}
	const beyondTakeovers = reopening / 2
	c.enterEpoch(p, p.Epoch|beyondTakeovers)
	inherited := &fence{root.Effects()}
	for _, peer := range slices.Sorted(maps.Keys(c.cards)) {
		c.post(peer, letter{Process: p.id, Fence: inherited})
		if peer != c.me {
			c.post(peer, letter{Process: p.id, End: &end{State: Completed}})
		}
	}
}

const forsaken = "its branch was abandoned; what that did is undone as each provider hears of it"

// abandon cancels r, and makes it and its clones stop waiting for whatever is
// out of reach.
func (c *Engine) abandon(r *resident) {
	p := r.instance
	r.Abandoning = true
	r.Abort(branch.CancelledFailure, "a branch that was out of reach was abandoned")
	var lost []branch.ID
	for id, clone := range r.Clones.All() {
		onward := letter{Process: p.id, Branch: id, Order: &order{Kind: orderAbandon}}
		switch n := read[note](c, p.keyOf(partNote, id)); {
		case r.Post != c.me:
			// They would return to the post, which is what was lost.
			lost = append(lost, id)
		case n != nil && !n.Returned:
			c.post(c.me, onward)
		case c.inReach(clone.Sent):
			onward.Order.Parent = &whereabouts{Peer: c.me, Branch: r.Branch}
			c.post(clone.Sent, onward)
		default:
			lost = append(lost, id)
		}
	}
	for _, id := range lost {
		r.Forsake(id, forsaken)
	}
	r.recovery.Changed()
}

// giveUp goes on from the copy of an agent whose next holder is lost. The copy
// only ever undoes, and the original is fenced when the process ends.
func (c *Engine) giveUp(p *instance, l *letter, n *note) {
	r := c.revive(p, l.Branch, n.Row.Version)
	if r == nil {
		return
	}
	r.NewEpoch(c.random.Uint64())
	why := fmt.Sprintf("its branch was abandoned at %s; what it did from there on %s", c.label(n.To), c.prospect(n.To))
	if r.Ending && r.Cause == nil {
		why = fmt.Sprintf("its branch was abandoned at %s, once only confirmations were left", c.label(n.To))
	}
	r.Kept.Put(r.NewID(), branch.Kept{Node: n.Row.Node, Peer: n.To, Reason: why, Code: reason.Abandoned})
	r.Tell(branch.Event{Node: n.Row.Node, Kind: branch.WasKept, Peer: n.To, Note: why})
	if r.Role != branch.Root {
		r.recovery.Halt(nil)
	}
	c.abandon(r)
}
