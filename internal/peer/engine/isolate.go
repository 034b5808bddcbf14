package engine

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// An agent waits for another process at the provider where the two have met,
// since only that one knows how they stand. There are three such waits: for a
// call to be let through, for a predecessor to end, and for successors to be
// undone.

// mayConflict reports whether a known provider orders any call of g.
func (c *Engine) mayConflict(g *graph.Graph) bool {
	return len(c.ordered) > 0 && slices.ContainsFunc(g.Nodes, func(n *graph.Node) bool { return n.Op == graph.OpCall && c.ordered[n.Step.Target] })
}

// irreversible reports whether a call must wait until its process can no longer
// be rolled back by another. Undo steps count as that: they could meet the very
// undo that they make way for.
func irreversible(n *graph.Node, service Service) bool {
	return n.Prepares || len(n.Covers) > 0 || !service.ReadOnly && (!service.Undo || service.Protected || n.Keep)
}

// queue gives a task that is about to begin its claim.
func (c *Engine) queue(r *resident, task *branch.Task, service Service, input map[string]any) error {
	p, n := r.instance, r.Graph.Nodes[task.Node]
	x, err := c.newClaim(n.Step.Target, service.Conflicts, input)
	if err != nil {
		return err
	}
	// A read leaves an entry too, whose undo only gives up its claim.
	if task.Claimed, task.Queued = true, true; task.ReadOnly {
		task.ReadOnly, task.Silent, task.Undoable = false, true, true
	}
	isolation := r.Isolate()
	sure := task.Silent || retractable(r.Graph, n, task.Traits) && !r.Graph.Definition.RollbackDeclared &&
		!slices.ContainsFunc(n.Scopes, func(s *graph.Scope) bool { return s.Once })
	x.Process, x.Effect, x.Branch, x.Node, x.Epoch, x.Prepared = p.id, task.Effect, r.Branch, n.Index, p.Epoch, task.Prepared
	x.Reopened = p.reopened()
	x.Repairs = !r.Graph.Process().Extent.Has(n)
	x.Strict = !sure || irreversible(n, service) || isolation.Wary || x.Repairs
	// Undo steps would undo it behind its provider's back, so nothing may build on it.
	if x.Locks = len(n.Covers) > 0 && !task.Silent; !x.Locks && branch.LockOf(n) != nil {
		x.Locks, isolation.Locks = true, append(isolation.Locks, branch.Claim{Peer: c.me, Effect: task.Effect, Node: n.Index})
	}
	x.Came = c.tick(x.resource)
	c.place(p, x)
	return nil
}

// letThrough gives a queued task its place in the order, or says why it waits.
func (c *Engine) letThrough(r *resident) *wait {
	p, task := r.instance, r.Task
	if x := c.claimOf(p, task.Effect); x != nil {
		// The other may wait for a branch that was given up, which is undone only once this process has ended.
		waived := x.Repairs && r.Abandoning && r.berth.SearchPause == lastSearch
		if y := c.obstacle(x); y != nil && !waived {
			return c.waitFor(r, x, y)
		}
		x.Place, x.State = c.tick(x.resource), claimCalling
		// An undo step is never taken back, so it owes nothing to those that it has passed.
		if c.place(p, x); !x.Repairs && c.before(x) != nil {
			r.Isolation.Debts = append(r.Isolation.Debts, branch.Claim{Peer: c.me, Effect: x.Effect, Node: x.Node})
		}
	}
	task.Queued = false
	return nil
}

// clearDebt goes to where a debt was made, and waits there until it is none.
func (c *Engine) clearDebt(r *resident, debt branch.Claim) *wait {
	n := r.Graph.Nodes[debt.Node]
	switch {
	case debt.Peer == c.me:
	case c.inReach(debt.Peer), slices.Contains(c.afar(r), c.cards[debt.Peer]):
		return c.goTo(r, debt.Peer, n)
	default:
		w := waitAt(n, topicPeer, "only %s, which %s, knows whether the processes before this one have ended", c.label(debt.Peer), c.absence(debt.Peer))
		w.row.Needs = debt.Peer
		return w
	}
	if x := c.claimOf(r.instance, debt.Effect); x != nil {
		if y := c.before(x); y != nil {
			return c.waitFor(r, x, y)
		}
	}
	r.Acquit(debt.Effect)
	return nil
}

func (c *Engine) waitFor(r *resident, x, y *claim) *wait {
	why := "to end, which came before it"
	switch {
	case y.State == claimQueued:
		why = "to take its turn"
	case y.State == claimUndoing:
		why = "to undo its call"
	case y.State == claimCalling:
		why = "to finish its call"
	case y.Locks || y.Prepared:
		why = "to release its lock"
	}
	w := waitAt(r.Graph.Nodes[x.Node], y.resource.topic(), "waiting for process %s %s on the key %q", y.Process, why, y.Key)
	w.row.Other, w.row.Key = y.Process, y.Key
	if y.State != claimCalling {
		w.blocker = x.edgeTo(y)
	}
	return w
}

func (x *claim) edgeTo(y *claim) *edge {
	return &edge{
		Process: y.Process, Effect: y.Effect, Branch: y.Branch, Node: y.Node, Epoch: y.Epoch, Key: y.Key, Queued: y.State == claimQueued,
		From: x.Effect, Undoing: x.State == claimUndoing || y.State == claimUndoing,
	}
}

// maxDoomed bounds the later calls that one look tells to go.
const maxDoomed = 256

// clearAbove has the later conflicting calls of other processes undone before an
// effect is. It returns nil once there are none.
func (c *Engine) clearAbove(r *resident, id branch.ID) *wait {
	p := r.instance
	x := c.claimOf(p, id)
	if x == nil || x.Mode == modeRead {
		return nil
	}
	// An earlier epoch's claim is taken up, or a late fence would have it stand again.
	if x.State != claimUndoing || x.Epoch != p.Epoch {
		if x.State = claimUndoing; x.Epoch != p.Epoch {
			x.Branch, x.Epoch = r.Branch, p.Epoch
		}
		write(c, x.key(), x)
	}
	later := c.after(x, p.reopened(), maxDoomed)
	for _, y := range later {
		if q := c.instance(y.Process); q != nil && (y.Doomed == "" || p.reopened() && y.Doomed != p.id) {
			y.Doomed = p.id
			write(c, y.key(), y)
			if p.reopened() {
				c.post(q.Origin.Home, letter{Process: q.id, Revoke: p.id})
			} else {
				c.demandRedo(q, y)
			}
		}
	}
	if len(later) == 0 {
		return nil
	}
	if r.IsJanitor() {
		c.redirectClaims(r)
	}
	y := later[len(later)-1]
	w := waitAt(r.Graph.Nodes[x.Node], x.resource.topic(), "its undo waits for process %s to undo a later call on the key %q", y.Process, y.Key)
	w.row.Other, w.row.Key, w.blocker = y.Process, y.Key, x.edgeTo(y)
	return w
}

func (c *Engine) demandRedo(q *instance, y *claim) {
	why := fmt.Sprintf("rolled back by process %s, which undid an earlier call on the key %q", y.Doomed, y.Key)
	c.pursue(q, y.Branch, y.Epoch, &order{Kind: orderRedo, Redo: &branch.Redo{Effect: y.Effect, Why: why}})
}

// pursue sends an order after the branch that made a claim here. A new epoch
// breaks the way that it went, and then the order spreads down from the root.
func (c *Engine) pursue(q *instance, branchID branch.ID, epoch uint64, o *order) {
	to := c.me
	if epoch < q.Epoch {
		to, branchID, o.Wide = cmp.Or(q.Guard, q.Origin.Home), 0, true
	}
	if l := (letter{Process: q.id, Branch: branchID, Order: o}); o.Kind == orderProbe {
		c.whisper(to, l)
	} else {
		c.post(to, l)
	}
}

func (c *Engine) obeyRedo(r *resident, o *order) {
	id := o.Redo.Effect
	if r.Journal.Get(id) != nil || r.Task != nil && r.Task.Effect == id {
		if i := r.Isolate(); !slices.Contains(i.Redos, *o.Redo) {
			i.Redos = append(i.Redos, *o.Redo)
		}
		return
	}
	for branchID, clone := range r.Clones.All() {
		if o.Wide && (clone.Role == branch.Branch || clone.Role == branch.Worker) {
			c.order(r, branchID, clone.Sent, &order{Kind: orderRedo, Redo: o.Redo, Wide: true})
		}
	}
}

// fenceClaims brings the claims of earlier epochs in line with a fence.
func (c *Engine) fenceClaims(p *instance, f *fence) {
	for _, x := range c.claimsOf(p) {
		record := read[effect](c, p.keyOf(partEffect, x.Effect))
		_, inherited := slices.BinarySearch(f.Keeps, x.Effect)
		switch {
		case x.Epoch == p.Epoch, record != nil && record.Stage != standing:
		case !inherited && (x.State == claimQueued || record == nil || record.Traits.Silent):
			c.unclaim(p, x.Effect)
		default:
			c.amend(p, x.Effect, func(x *claim) { x.State = claimStanding })
			if x.Doomed != "" {
				c.demandRedo(p, x)
			}
		}
	}
}

// unlock tells providers of the locks whose transactions have ended.
func (c *Engine) unlock(r *resident) {
	for _, lock := range r.Unlocks() {
		c.post(lock.Peer, letter{Process: r.instance.id, Unlock: lock.Effect})
	}
}
