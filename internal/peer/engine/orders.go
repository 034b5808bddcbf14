package engine

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// maxLocateHops ends a question that two stale notes would pass back and forth.
const maxLocateHops = 64

// route brings a merge or an order to its agent: here, after it, or into the
// mail that waits for it.
func (c *Engine) route(p *instance, l *letter) {
	if p != nil && p.Ended != "" && len(c.residents(p)) == 0 {
		c.answerForEnded(p, l)
		return
	}
	if r := c.resident(p, l.Branch); r != nil {
		c.obey(r, l)
		return
	}
	// A parent never leaves its post while a clone is out, so a merge is early
	// or obsolete, and there is no point in following the parent.
	if p != nil && l.Order != nil {
		if n := read[note](c, p.keyOf(partNote, l.Branch)); n != nil {
			c.follow(p, l, n)
			return
		}
	}
	if l.Order != nil && (l.Order.question() || l.Timeless) {
		return
	}
	if o := l.Order; o != nil && o.Parent != nil {
		// The peer that forked it may have been lost before it could hand it over.
		c.post(o.Parent.Peer, letter{Process: l.Process, Branch: o.Parent.Branch, Order: &order{Kind: orderForsake, Token: l.Branch}, Timeless: true})
	}
	returned := l.Merge != nil && l.Merge.Returned
	if p == nil {
		// It may be for a process long forgotten, so it does not stay for ever.
		p = c.newInstance(l.Process)
		p.Epoch = l.Epoch
		c.expireAfterRetention(p)
	}
	// It waits for its parent however long that takes, unless this is a home that has forgotten both.
	if returned && p.Ended == "" && (p.known() || c.homeOf(p.id) != c.me) {
		c.setExpiry(p, 0)
	}
	p.Count++
	c.change(p)
	write(c, p.keyOf(partMail, l.Branch)+number(p.Count), l)
}

// follow sends an order after an agent that has left.
func (c *Engine) follow(p *instance, l *letter, n *note) {
	o := l.Order
	switch lost := !c.inReach(n.To); {
	case n.Returned && (o.Kind == orderSignal || o.Kind == orderCancel || o.Kind == orderRedo):
		o.Number = 0
		c.post(n.To, letter{Process: p.id, Branch: n.Parent, Order: o})
	case o.Kind == orderProbe:
		onward := *o
		if onward.Hops++; n.Returned {
			l.Branch = n.Parent
		}
		if onward.Hops < maxCycle {
			c.whisper(n.To, letter{Process: p.id, Branch: l.Branch, Order: &onward})
		}
	case o.Kind == orderLocate && (lost || n.Returned):
		if !n.Row.Gone {
			c.postcard(p.Origin.Home, letter{Process: p.id, Progress: &progress{Row: &n.Row}})
		}
	case n.Returned:
	case o.Kind == orderLocate:
		if o.Hops++; o.Hops < maxLocateHops {
			c.postcard(n.To, *l)
		}
	case o.Kind == orderAbandon && lost && !n.Row.Gone:
		c.giveUp(p, l, n)
	case c.detour(p, l, n):
	default:
		c.post(n.To, letter{Process: p.id, Branch: l.Branch, Order: o})
	}
}

func (c *Engine) obey(r *resident, l *letter) {
	if l.Merge != nil {
		clone, err := branch.Decode(r.Graph, c.config.Limits, l.Merge.Agent)
		if err != nil {
			c.logf(l.Process, 0, "a returning branch was dropped: %v", err)
			return
		}
		clone.Shift(l.Skew)
		r.Merge(clone, l.Merge.Returned)
		r.recovery.Changed()
		c.schedule(r)
		return
	}
	o := l.Order
	if ward := r.Ward; ward != nil && o.Number != 0 {
		ward.Orders, ward.LastOrder = ward.Orders+1, max(ward.LastOrder, o.Number)
	}
	switch o.Kind {
	case orderProbe:
		if o.Probe != nil {
			c.examine(r, *o.Probe)
		}
		return
	case orderRedo:
		if o.Redo != nil {
			c.obeyRedo(r, o)
		}
	case orderPush:
		c.push(r)
	case orderStalemate:
		// A wait that has only just begun may not be the one that the probe saw.
		if b := r.berth.Blocker; b != nil && b.Effect == o.Token && r.berth.SearchPause > firstSearch {
			r.berth.Stalemate = branch.Clip(o.Reason)
		}
	case orderPermit:
		if t := r.Task; t != nil && t.Asked && t.Effect == o.Token && t.Verb == o.Verb {
			t.Granted = true
		}
	case orderLocate:
		c.postcard(r.instance.Origin.Home, letter{Process: l.Process, Progress: &progress{Row: c.withData(r, r.berth.Row)}})
		return
	case orderRecall:
		if !slices.ContainsFunc(o.Scopes, func(i int) bool { return !r.Graph.HasScope(i) }) && r.Role != branch.Root {
			r.recovery.Halt(o.Scopes)
		}
	case orderCancel:
		r.Revoked = r.Revoked || o.Reason != ""
		r.Abort(branch.CancelledFailure, revokedFor(o.Reason, "the process was cancelled"))
	case orderRetry, orderSkip:
		// Home has taken its row for settled, and must hear again if it is not.
		r.berth.Row = row{}
		if o.Token == heldToken && r.berth.Held != "" {
			c.release(r, o.Kind == orderSkip)
		} else if o.Token == stalemateToken {
			c.resolveStalemate(r, o.Kind == orderSkip)
		} else if t := r.Task; t != nil && t.Lost != 0 && t.Effect == o.Token {
			c.decideLostCall(r, o.Kind == orderSkip)
		} else {
			r.recovery.Resolve(o.Token, o.Kind == orderSkip)
			if e := r.Journal.Get(o.Token); e != nil && e.Fate == branch.Left {
				c.unclaim(r.instance, o.Token)
			}
		}
	case orderAbandon:
		c.abandon(r)
	case orderForsake:
		if r.Abandoning && r.Clones.Get(o.Token) != nil {
			r.Forsake(o.Token, forsaken)
			r.recovery.Changed()
		}
	case orderSignal:
		if o.Serial != 0 {
			if r.Ward == nil || o.Serial != r.Ward.Signals+1 {
				return
			}
			r.Ward.Signals++
		}
		if o.Signal != nil {
			r.Accept(*o.Signal)
		}
	default:
		c.logf(l.Process, 0, "an order was dropped: it is of the kind %d, which this release does not have", o.Kind)
	}
	c.schedule(r)
}

// order sends a relative an order. A parent and its clone count those between
// them, which shows the guard whether their checkpoints fit together.
func (c *Engine) order(r *resident, branchID branch.ID, at branch.Peer, o *order) {
	if o.Inner = true; r.guarded() && r.Clones.Get(branchID) != nil {
		clone := r.Clones.Edit(branchID)
		clone.Orders++
		o.Number = clone.Orders
	}
	c.post(at, letter{Process: r.instance.id, Branch: branchID, Order: o})
}
