package engine

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

const heldRestored = "this home folder was restored or copied, so this may be an old copy of a branch that has gone on; " +
	"resolve --retry runs it, and --skip drops it"

// quarantine deals with proof that this store is not the one that the peer on l
// has been talking to: it is a restored backup, or a copy. Every agent that was
// here at the start may exist elsewhere too, and is held for a person.
func (c *Engine) quarantine(l *link, f *frame) {
	c.logf("", l.peer, "this home folder was restored from a backup, or is a copy: a peer remembers messages that it does not. Its older agents are held; see sojourn status")
	if f.Acked.Number > l.Taken.Number {
		l.Taken = f.Acked
	}

	// What is left in the outbox may or may not have been sent by the other
	// copy. Agents come back to be held; other letters are safe to repeat.
	var unsent []letter
	for _, key := range c.store.keys(keyOutbox+number(l.peer), "", unlimited) {
		var body letter
		entry := read[posted](c, key)
		if c.store.Delete(key); entry != nil && entry.Mark.Number > l.Acked.Number && wire.Unmarshal(entry.Letter, &body) == nil {
			unsent = append(unsent, body)
		}
	}
	if f.Taken.Number >= l.Acked.Number {
		l.Acked = f.Taken
	}
	l.Posted, l.tidied, l.dirty = l.Acked.Number, l.Acked.Number, true
	l.rewind()
	for _, body := range unsent {
		p := c.instance(body.Process)
		if body.Handover == nil || p == nil || p.Run == c.run {
			c.post(l.peer, body)
		} else {
			c.revive(p, body.Branch, body.Handover.Version)
		}
	}
	c.HoldOlder()
}

// HoldOlder holds for a person the agents of every process that was here at the
// start, and the undecided transactions, and asks which processes have ended. A
// driver that knows its store to be a backup calls it in the first batch.
func (c *Engine) HoldOlder() {
	c.holdOlderTransactions()
	members := c.unpolled()
	for _, id := range c.processIDs("", unlimited) {
		if p := c.instance(id); p != nil && p.Run != c.run {
			if p.Guard == c.me {
				c.unsettle(p).Retired = true
			}
			for _, r := range c.residents(p) {
				r.berth.Held = heldRestored
				c.schedule(r)
			}
			c.poll(p, members)
			c.dropStale(p)
		}
	}
}

const heldUnguarded = "its home, which was its guard, does not know the process, so this may be an old copy of a branch that has gone on; " +
	"resolve --retry runs it with no guard, and --skip drops it"

// holdUnguarded holds the agents of a process that its home, which is also its
// guard, has forgotten. Nobody is left who could say which epoch counts.
func (c *Engine) holdUnguarded(from branch.Peer, p *instance) {
	if !p.known() || from != p.Origin.Home || from != p.Guard {
		return
	}
	for _, r := range c.residents(p) {
		if r.guarded() {
			r.Ward, r.whole, r.berth.Held = nil, 0, heldUnguarded
			c.schedule(r)
		}
	}
	p.Guard = 0
	c.change(p)
}

// contain keeps a panic in one process from taking down the peer. Decoding
// checks an agent's numbers but cannot check its sense, and it may come from a
// member with a fault. It is to be deferred.
func (c *Engine) contain(process string, r *resident) {
	cause := recover()
	if cause == nil {
		return
	}
	// A store that finds itself damaged says so by panicking, to its driver.
	if _, ours := cause.(runtime.Error); !ours || c.config.Strict {
		panic(cause)
	}
	if _, memory := cause.(interface{ Addr() uintptr }); memory {
		panic(cause)
	}
	c.logf(process, 0, "a branch or a message makes no sense: %v", cause)
	if r != nil && !r.gone {
		r.berth.Held = fmt.Sprintf("this branch makes no sense (%v); resolve --skip drops it", cause)
		c.park(r, hold(r))
	}
}

func hold(r *resident) wait {
	return wait{row: row{Node: cmp.Or(r.berth.Row.Node, r.First), Reason: r.berth.Held, Code: reason.Held, Faulted: true, Token: heldToken}}
}

// heldToken is what an order names to resolve a held agent.
const heldToken = ^branch.ID(0)

// release applies a person's decision to a held agent.
func (c *Engine) release(r *resident, drop bool) {
	if r.berth.Held = ""; !drop {
		return
	}
	c.remove(r)
	p := r.instance
	// Another copy would wait for ever for a guard that took the process for ended.
	mayGuardAnother := p.Guard == c.me && len(c.cards) > 1
	if r.Role == branch.Root && p.Origin.Home == c.me && !mayGuardAnother {
		c.writeOff(p, r.Data(r.Graph.Data), r.Untold)
		return
	}
	if !r.IsJanitor() {
		// It waits for another copy, which may be anywhere or nowhere: Needs lets home abandon it.
		w := c.rowOf(r, row{Node: hold(r).row.Node, Reason: droppedReason, Dropped: true, Needs: c.me})
		c.post(p.Origin.Home, letter{Process: p.id, Progress: &progress{Row: c.withData(r, w)}})
	}
	if len(c.residents(p)) == 0 && p.Origin.Home != c.me {
		c.expireAfterRetention(p)
	}
}

// writeOff ends a process at home, and undoes nothing.
func (c *Engine) writeOff(p *instance, data map[string]any, events []branch.Event) {
	lost := branch.Kept{Peer: c.me, Reason: "this copy was dropped; what the process went on to do is not known here"}
	c.conclude(p, &outcome{
		State: Compensated, Data: wire.Value{V: data}, Kept: []kept{{Kept: lost}}, Events: events,
		Cause: &branch.Failure{Kind: branch.CancelledFailure, Message: lost.Reason},
	})
}

const droppedReason = "a held copy was dropped here; unless the branch has gone on elsewhere, resolve --abandon undoes the rest"

// noteDropped shows at home that a branch was dropped where it was last heard of.
// The row keeps its version, which an old copy does not know, so that any news of
// another copy replaces it.
func (c *Engine) noteDropped(p *instance, dropped row) {
	rows := c.rows(p)
	switch i := slices.IndexFunc(rows, func(w row) bool { return w.Branch == dropped.Branch }); {
	case i < 0 && dropped.Peer == c.me: // home keeps no row of a branch that it holds
	case i < 0 || cmp.Or(rows[i].Toward, rows[i].Peer) != dropped.Peer:
		return
	default:
		dropped.Version, dropped.Data = rows[i].Version, rows[i].Data
	}
	write(c, p.keyOf(partRow, dropped.Branch), dropped)
	c.touch(p)
}

// rootless reports whether the only root that home knows of has been dropped.
func (c *Engine) rootless(p *instance, rows []row) bool {
	return p.Origin.Home == c.me && slices.ContainsFunc(rows, func(w row) bool { return w.Branch == 0 && w.Dropped })
}
