package engine

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

// maxLocateHops ends a question that two stale notes would pass back and forth.
const maxLocateHops = 64

// route brings a merge or an order to its agent. If the agent has left, an order follows its note. If it
// has yet to come, the letter is kept as its mail.
func (e *Engine) route(p *registry.Process, l *letter.Letter) {
	if p != nil && p.Ended != "" && len(p.Residents()) == 0 {
		e.answerForEnded(p, l)
		return
	}
	if r := p.Resident(l.Branch); r != nil {
		e.obey(r, l)
		return
	}
	// A parent never leaves its sync point while a clone is out. So a merge that misses it is early or
	// obsolete, and only orders follow notes.
	if p != nil && l.Order != nil {
		if n := p.Note(l.Branch); n != nil {
			e.follow(p, l, n)
			return
		}
	}
	if l.Order != nil && (l.Order.IsQuestion() || l.Timeless) {
		return
	}
	if o := l.Order; o != nil && o.Parent != nil {
		// An abandon has come for a clone that is not here. The peer that forked it may have been lost
		// before it could hand it over, so the parent is told to stop waiting for it.
		e.post(o.Parent.Peer, letter.Letter{Process: l.Process, Branch: o.Parent.Branch, Order: &letter.Order{Kind: letter.OrderGiveUpClone, Token: l.Branch}, Timeless: true})
	}
	returned := l.Merge != nil && l.Merge.Returned
	if p == nil {
		// It may be for a process long forgotten, so it does not stay for ever.
		p = e.processes.Create(l.Process)
		p.Epoch = l.Epoch
		p.ExpireAfterRetention()
	}
	// A clone that has returned waits for its parent however long that takes. The exception is a home that
	// does not know its own process: it was restored, and the parent is lost.
	if returned && p.Ended == "" && (p.Known() || e.homeOf(p.ID) != e.me) {
		p.SetExpiry(0)
	}
	p.KeepMail(l)
}

// follow sends an order after an agent that has left.
func (e *Engine) follow(p *registry.Process, l *letter.Letter, n *registry.Note) {
	o := l.Order
	switch lost := !e.network.InReach(n.To); {
	case n.Returned && (o.Kind == letter.OrderSignal || o.Kind == letter.OrderCancel || o.Kind == letter.OrderRedo):
		// The clone has merged into its parent, which takes the order instead. The order's number counted
		// between those two, so it is cleared.
		o.Number = 0
		e.post(n.To, letter.Letter{Process: p.ID, Branch: n.Parent, Order: o})
	case o.Kind == letter.OrderProbe:
		onward := *o
		onward.Hops++
		if n.Returned {
			l.Branch = n.Parent
		}
		if onward.Hops < maxCycle {
			e.sendLossy(n.To, letter.Letter{Process: p.ID, Branch: l.Branch, Order: &onward})
		}
	case o.Kind == letter.OrderLocate && (lost || n.Returned):
		if !n.Row.Gone {
			e.postcard(p.Origin.Home, letter.Letter{Process: p.ID, Progress: &letter.Progress{Row: &n.Row}})
		}
	case n.Returned:
		// Any other order is void once its clone has returned.
	case o.Kind == letter.OrderLocate:
		o.Hops++
		if o.Hops < maxLocateHops {
			e.postcard(n.To, *l)
		}
	case o.Kind == letter.OrderAbandon && lost && !n.Row.Gone:
		e.giveUp(p, l, n)
	case e.detour(p, l, n): // it has sent the order another way
	default:
		e.post(n.To, letter.Letter{Process: p.ID, Branch: l.Branch, Order: o})
	}
}

// obey gives an agent that is here a merge or an order.
func (e *Engine) obey(r *registry.Resident, l *letter.Letter) {
	if l.Merge != nil {
		clone, err := branch.Decode(r.Graph, e.config.Limits, l.Merge.Agent)
		if err != nil {
			e.logf(l.Process, 0, "a returning branch was dropped: %v", err)
			return
		}
		clone.Shift(l.Skew)
		r.Merge(clone, l.Merge.Returned)
		r.Recovery.Changed()
		e.schedule(r)
		return
	}
	o := l.Order
	if guarding := r.Guarded; guarding != nil && o.Number != 0 {
		guarding.Orders, guarding.LastOrder = guarding.Orders+1, max(guarding.LastOrder, o.Number)
	}
	switch o.Kind {
	case letter.OrderProbe:
		if o.Probe != nil {
			e.examine(r, *o.Probe)
		}
		return
	case letter.OrderRedo:
		if o.Redo != nil {
			e.obeyRedo(r, o)
		}
	case letter.OrderPush:
		e.push(r)
	case letter.OrderStalemate:
		// A wait that has only just begun may not be the one that the probe saw.
		if b := r.Parked.Blocker; b != nil && b.Effect == o.Token && r.Parked.SearchPause > firstSearch {
			r.Parked.Stalemate = branch.Clip(o.Reason)
		}
	case letter.OrderPermit:
		if t := r.Task; t != nil && t.Asked && t.Effect == o.Token && t.Verb == o.Verb {
			t.Granted = true
		}
	case letter.OrderLocate:
		e.postcard(r.Process.Origin.Home, letter.Letter{Process: l.Process, Progress: &letter.Progress{Row: e.withData(r, r.Parked.Row)}})
		return
	case letter.OrderRecall:
		if !slices.ContainsFunc(o.Scopes, func(i int) bool { return !r.Graph.HasScope(i) }) && r.Role != branch.Root {
			r.Recovery.Halt(o.Scopes)
		}
	case letter.OrderCancel:
		r.Revoked = r.Revoked || o.Reason != ""
		r.Abort(branch.CancelledFailure, revokedFor(o.Reason, "the process was cancelled"))
	case letter.OrderRetry, letter.OrderSkip:
		// Home has cleared the fault in its row. Forgetting the row here has it sent again if the fault
		// stays.
		r.Parked.Row = status.Row{}
		if o.Token == status.HeldToken && r.Parked.Held != "" {
			e.release(r, o.Kind == letter.OrderSkip)
		} else if o.Token == status.StalemateToken {
			e.resolveStalemate(r, o.Kind == letter.OrderSkip)
		} else if t := r.Task; t != nil && t.Lost != 0 && t.Effect == o.Token {
			e.decideLostCall(r, o.Kind == letter.OrderSkip)
		} else {
			r.Recovery.Resolve(o.Token, o.Kind == letter.OrderSkip)
			// An effect that a person has left standing no longer holds up other processes.
			if entry := r.Journal.Get(o.Token); entry != nil && entry.Fate == journal.Left {
				e.claims.Drop(r.Process.ID, o.Token)
			}
		}
	case letter.OrderAbandon:
		e.abandon(r)
	case letter.OrderGiveUpClone:
		if r.Abandoning && r.Clones.Get(o.Token) != nil {
			r.GiveUpClone(o.Token, givenUpReason)
			r.Recovery.Changed()
		}
	case letter.OrderSignal:
		// The guard repeats a signal until a checkpoint shows it, so only the next in line is taken.
		if o.Serial != 0 {
			if r.Guarded == nil || o.Serial != r.Guarded.Signals+1 {
				return
			}
			r.Guarded.Signals++
		}
		if o.Signal != nil {
			r.Accept(*o.Signal)
		}
	default:
		e.logf(l.Process, 0, "an order was dropped: it is of the kind %d, which this release does not have", o.Kind)
	}
	e.schedule(r)
}

// order sends an order from r to one of its clones. Under a guard, parent and clone both count these
// orders, which shows the guard whether their checkpoints fit together.
func (e *Engine) order(r *registry.Resident, cloneID ident.ID, at ident.Peer, o *letter.Order) {
	o.Inner = true
	if guarded(r) && r.Clones.Get(cloneID) != nil {
		clone := r.Clones.Edit(cloneID)
		clone.Orders++
		o.Number = clone.Orders
	}
	e.post(at, letter.Letter{Process: r.Process.ID, Branch: cloneID, Order: o})
}

// The stages of a signal's detour, kept in its Hops so that it makes only one.
const (
	detourToHome = 1 + iota
	detourFromHome
)

// detour brings a person's signal to a root whose notes lead through a removed
// peer, where letters are dropped. Home has heard where the root has gone since.
// It reports whether it has sent the signal on.
func (e *Engine) detour(p *registry.Process, l *letter.Letter, n *registry.Note) bool {
	o, home := *l.Order, p.Origin.Home
	if o.Kind != letter.OrderSignal || o.Inner || l.Branch != 0 || o.Hops == detourFromHome {
		return false
	}
	var to ident.Peer
	switch isCut := e.network.Removed(n.To); {
	case home != e.me && isCut && o.Hops == 0:
		to, o.Hops = home, detourToHome
	case home == e.me && (isCut || o.Hops == detourToHome):
		for _, w := range p.Rows() {
			if w.Branch == 0 {
				to, o.Hops = w.At(), detourFromHome
			}
		}
	}
	if to != 0 {
		e.post(to, letter.Letter{Process: p.ID, Order: &o})
	}
	return to != 0
}
