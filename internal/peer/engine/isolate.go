package engine

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/recovery/guard"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
)

// An agent waits for another process at the provider where their calls have met, since only that
// provider has their claims. There are three such waits: for a call to be let through (letThrough), for
// an earlier process to end (clearDebt), and for later calls to be undone (undoLaterFirst).

// topicOf returns the topic of the agents that wait for a list of claims to change.
func topicOf(on isolation.Resource) string { return agenda.TopicClaim + hex.EncodeToString(on[:]) }

// mayConflict reports whether a known provider orders any call of g.
func (e *Engine) mayConflict(g *graph.Graph) bool {
	return slices.ContainsFunc(g.Nodes, func(n *graph.Node) bool { return n.Op == graph.OpCall && e.network.Directory().Isolated(n.Step.Target) })
}

// irreversible reports whether a call must wait until its process can no longer be rolled back. A call
// with undo steps counts too: those steps make calls of their own, which could conflict with the very
// undo that they are to make way for.
func irreversible(n *graph.Node, service directory.Service) bool {
	return n.Prepares || len(n.Covers) > 0 || !service.ReadOnly && (!service.Undo || service.Protected || n.Keep)
}

// queueClaim makes the claim of a task that is about to begin, and puts it in the queue of its key.
func (e *Engine) queueClaim(r *registry.Resident, task *branch.Task, service directory.Service, input map[string]any) error {
	p, n := r.Process, r.Graph.Nodes[task.Node]
	x, err := e.claims.Draft(n.Step.Target, service.Conflicts, input)
	if err != nil {
		return err
	}
	task.Claimed, task.Queued = true, true
	// A read needs a journal entry too, since it can be rolled back. Its undo only gives up its claim.
	if task.ReadOnly {
		task.ReadOnly, task.Silent, task.Undoable = false, true, true
	}
	isolated := r.Isolate()
	redoable := task.Silent || retractable(r.Graph, n, task.Traits) && !r.Graph.Definition.RollbackDeclared &&
		!slices.ContainsFunc(n.Scopes, func(s *graph.Scope) bool { return s.Once })
	x.Process, x.Effect, x.Branch, x.Node, x.Epoch, x.Prepared = p.ID, task.Effect, r.Branch, n.Index, p.Epoch, task.Prepared
	x.Reopened = p.Reopened()
	x.Repairs = !r.Graph.Process().Extent.Has(n)
	x.Strict = !redoable || irreversible(n, service) || isolated.HasYielded || x.Repairs
	// Undo steps would undo the call without its provider knowing, so no other call may build on it. That
	// lock lasts until the process ends, whereas the agent gives up that of a transaction earlier.
	x.Locks = len(n.Covers) > 0 && !task.Silent
	if !x.Locks && branch.LockOf(n) != nil {
		x.Locks, isolated.Locks = true, append(isolated.Locks, branch.ClaimRef{Peer: e.me, Effect: task.Effect, Node: n.Index})
	}
	e.claims.Queue(x)
	return nil
}

// letThrough gives a queued task its place in the order, or says why it waits.
func (e *Engine) letThrough(r *registry.Resident) *wait {
	p, task := r.Process, r.Task
	if x := e.claims.Get(p.ID, task.Effect); x != nil {
		// An undo step of an abandoned process does not wait for ever. The other process may be waiting for
		// the branch that was given up, whose calls are undone only once this process has ended.
		waived := x.Repairs && r.Abandoning && r.Parked.SearchPause == lastSearch
		if y := e.claims.Obstacle(x); y != nil && !waived {
			return e.waitFor(r, x, y)
		}
		e.claims.LetThrough(x)
		// An undo step is never taken back, so it owes nothing to those that it has passed.
		if !x.Repairs && e.claims.Before(x) != nil {
			r.Isolation.Debts = append(r.Isolation.Debts, branch.ClaimRef{Peer: e.me, Effect: x.Effect, Node: x.Node})
		}
	}
	task.Queued = false
	return nil
}

// clearDebt takes the agent to the provider of a debt, and waits there until the processes whose calls
// came before it have ended.
func (e *Engine) clearDebt(r *registry.Resident, debt branch.ClaimRef) *wait {
	n := r.Graph.Nodes[debt.Node]
	switch {
	case debt.Peer == e.me:
	case e.network.InReach(debt.Peer), slices.Contains(e.byCourier(r), e.network.Card(debt.Peer)):
		return e.goTo(r, debt.Peer, n)
	default:
		w := waitAt(n, agenda.TopicPeer, "only %s, which %s, knows whether the processes before this one have ended", e.network.Label(debt.Peer), status.Absence(e.network, debt.Peer))
		w.row.Needs = debt.Peer
		return w
	}
	if x := e.claims.Get(r.Process.ID, debt.Effect); x != nil {
		if y := e.claims.Before(x); y != nil {
			return e.waitFor(r, x, y)
		}
	}
	r.ClearDebt(debt.Effect)
	return nil
}

// waitFor describes the wait of claim x for claim y, which belongs to another process.
func (e *Engine) waitFor(r *registry.Resident, x, y *isolation.Claim) *wait {
	why := "to end, which came before it"
	switch {
	case y.State == isolation.Queued:
		why = "to take its turn"
	case y.State == isolation.Undoing:
		why = "to undo its call"
	case y.State == isolation.Calling:
		why = "to finish its call"
	case y.Locks || y.Prepared:
		why = "to release its lock"
	}
	w := waitAt(r.Graph.Nodes[x.Node], topicOf(y.Resource()), "waiting for process %s %s on the key %q", y.Process, why, y.Key)
	w.row.Other, w.row.Key = y.Process, y.Key
	// An open call waits for no process, so no cycle runs through it and no probe is needed.
	if y.State != isolation.Calling {
		w.blocker = x.EdgeTo(y)
	}
	return w
}

// maxYielding bounds how many later calls undoLaterFirst tells to give way at a time.
const maxYielding = 256

// undoLaterFirst has the later conflicting calls of other processes undone before an effect is. It
// returns nil once there are none. Those processes are rolled back, or undone altogether if this one has
// been reopened.
func (e *Engine) undoLaterFirst(r *registry.Resident, id ident.ID) *wait {
	p := r.Process
	x := e.claims.Get(p.ID, id)
	if x == nil || x.Mode == isolation.Read {
		return nil
	}
	// A claim of an earlier epoch is moved to this one. Otherwise a fence that comes late would mark it as
	// standing again, and another process could follow a call that is being undone.
	if x.State != isolation.Undoing || x.Epoch != p.Epoch {
		x.State = isolation.Undoing
		if x.Epoch != p.Epoch {
			x.Branch, x.Epoch = r.Branch, p.Epoch
		}
		e.claims.Save(x)
	}
	later := e.claims.After(x, p.Reopened(), maxYielding)
	for _, y := range later {
		if q := e.processes.Get(y.Process); q != nil && (y.YieldsTo == "" || p.Reopened() && y.YieldsTo != p.ID) {
			y.YieldsTo = p.ID
			e.claims.Save(y)
			if p.Reopened() {
				e.post(q.Origin.Home, letter.Letter{Process: q.ID, Revoke: p.ID})
			} else {
				e.demandRedo(q, y)
			}
		}
	}
	if len(later) == 0 {
		return nil
	}
	if r.IsJanitor() {
		e.redirectClaims(r)
	}
	y := later[len(later)-1]
	w := waitAt(r.Graph.Nodes[x.Node], topicOf(x.Resource()), "its undo waits for process %s to undo a later call on the key %q", y.Process, y.Key)
	w.row.Other, w.row.Key, w.blocker = y.Process, y.Key, x.EdgeTo(y)
	return w
}

// demandRedo tells process q to take back the call of its claim y, and to make it again later.
func (e *Engine) demandRedo(q *registry.Process, y *isolation.Claim) {
	why := fmt.Sprintf("rolled back by process %s, which undid an earlier call on the key %q", y.YieldsTo, y.Key)
	e.sendToClaimant(q, y.Branch, y.Epoch, &letter.Order{Kind: letter.OrderRedo, Redo: &branch.Redo{Effect: y.Effect, Why: why}})
}

// sendToClaimant sends an order after the branch that made a claim here. A new epoch drops the notes
// that led to that branch, so the order for an older claim goes to the root and spreads down from there.
func (e *Engine) sendToClaimant(q *registry.Process, target ident.ID, epoch uint64, o *letter.Order) {
	to := e.me
	if epoch < q.Epoch {
		to, target, o.Wide = cmp.Or(q.Guard, q.Origin.Home), 0, true
	}
	if l := (letter.Letter{Process: q.ID, Branch: target, Order: o}); o.Kind == letter.OrderProbe {
		e.sendLossy(to, l)
	} else {
		e.post(to, l)
	}
}

// obeyRedo has an agent roll back the effect that the order names. An agent that does not have the
// effect passes a wide order on to its clones.
func (e *Engine) obeyRedo(r *registry.Resident, o *letter.Order) {
	id := o.Redo.Effect
	if r.Journal.Get(id) != nil || r.Task != nil && r.Task.Effect == id {
		if i := r.Isolate(); !slices.Contains(i.Redos, *o.Redo) {
			i.Redos = append(i.Redos, *o.Redo)
		}
		return
	}
	for target, clone := range r.Clones.All() {
		if o.Wide && (clone.Role == branch.Branch || clone.Role == branch.Worker) {
			e.order(r, target, clone.Sent, &letter.Order{Kind: letter.OrderRedo, Redo: o.Redo, Wide: true})
		}
	}
}

// fenceClaims brings the claims of earlier epochs in line with a fence. A claim goes if the new epoch
// has not inherited it and it has nothing to undo. The others stand, unless their undo has begun. A
// demand to give way is repeated, since the agent that had it has been stopped.
func (e *Engine) fenceClaims(p *registry.Process, f *guard.Fence) {
	for _, x := range e.claims.Of(p.ID) {
		record := p.Effect(x.Effect)
		_, inherited := slices.BinarySearch(f.Keeps, x.Effect)
		switch {
		case x.Epoch == p.Epoch, record != nil && record.Stage != provider.Standing:
		case !inherited && (x.State == isolation.Queued || record == nil || record.Traits.Silent):
			e.claims.Drop(p.ID, x.Effect)
		default:
			e.claims.Amend(p.ID, x.Effect, func(x *isolation.Claim) { x.State = isolation.Standing })
			if x.YieldsTo != "" {
				e.demandRedo(p, x)
			}
		}
	}
}

// unlock tells providers of the locks whose transactions have ended.
func (e *Engine) unlock(r *registry.Resident) {
	for _, lock := range r.Unlocks() {
		e.post(lock.Peer, letter.Letter{Process: r.Process.ID, Unlock: lock.Effect})
	}
}

// retireClaims frees the keys of a process that has ended. The claims of a completed one are kept aside,
// to find its dependants if it is reopened.
func (e *Engine) retireClaims(p *registry.Process) {
	for _, x := range e.claims.Of(p.ID) {
		record := p.Effect(x.Effect)
		inJournal := func(r *registry.Resident) bool { return r.Journal.Get(x.Effect) != nil }
		switch {
		case record != nil && record.Stage == provider.Undoing:
			// A janitor is at work on it.
		case record != nil && record.Stage == provider.UndoRefused && slices.ContainsFunc(p.Residents(), inJournal):
			// A janitor waits for a person to decide about it.
		case p.Ended == agent.Completed && x.Place != 0:
			e.claims.Retire(x)
		default:
			e.claims.Drop(p.ID, x.Effect)
		}
	}
}
