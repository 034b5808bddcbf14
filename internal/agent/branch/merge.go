package branch

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// Merge takes in a clone's report or, if it has returned, the clone itself. Anything
// from a clone that is no longer out is ignored, and so is a report that a later one has
// overtaken.
func (a *Agent) Merge(c *Agent, returned bool) {
	record := a.Clones.Get(c.Branch)
	if record == nil || record.Role != c.Role || !returned && c.Version <= record.Version {
		return
	}
	record = a.Clones.Edit(c.Branch)
	record.Version, record.Wants = c.Version, c.Wants
	a.News = a.News || len(c.Wants) > 0
	a.Clock, a.LastAt = max(a.Clock, c.Clock), max(a.LastAt, c.LastAt)
	a.Abandoning = a.Abandoning || c.Abandoning
	for _, f := range c.Failures {
		// The failure of a dismissed bid matters only if it fails the whole process.
		if !record.Dismissed || f.Origin == a.Graph.Process().Index {
			a.addFailure(f)
		}
	}
	if returned {
		a.Clones.Delete(c.Branch)
		a.inherit(c, record)
	}
	a.mergeIsolation(c, record, returned)
	switch {
	case c.Role == Branch:
		a.mergeScopes(c, record, returned)
		a.mergeBoard(c, record)
		a.mergeVisits(c, record, returned)
		// The clone may have been recalled after the last item of an each came back to it,
		// and before it collected them.
		for key, item := range c.Items.All() {
			a.Items.Put(key, *item)
		}
	case c.Role == Worker && !record.Dismissed:
		a.mergeScopes(c, record, false)
		if returned {
			a.takeItem(c, record)
		}
	case c.Role == Scripted && returned:
		script := a.Journal.Mark(record.Entries[0], journal.Undone, "")
		// The entries that the undo steps replaced keep their own order, so this one need
		// order nothing. If it did, entries that were still with a clone when it was
		// placed could close a cycle through it.
		script.After = nil
		steps := "the undo steps of " + a.Graph.Scopes[script.Scope].Name
		if c.skippedUndoStep() {
			a.Tell(Event{Node: script.Node, Kind: WasKept, Note: "not all of " + steps + " were done"})
		} else {
			a.Tell(Event{Node: script.Node, Kind: WasUndone, Note: "by " + steps})
		}
	}
}

// skippedUndoStep reports whether a has gone on without one of its undo steps. Such a
// step is the only thing that is listed as kept without a peer.
func (a *Agent) skippedUndoStep() bool {
	for _, k := range a.Kept.All() {
		if k.Peer == 0 {
			return true
		}
	}
	return false
}

// inherit takes over the journal and the other duties of a returned clone.
func (a *Agent) inherit(c *Agent, record *Clone) {
	// bugpoint: inherit-journal
	lent, unfolded := map[ident.ID]bool{}, false
	for _, id := range record.Entries {
		e := a.Journal.Get(id)
		lent[id], unfolded = true, unfolded || e != nil && e.Kind == journal.Folded
	}
	for id, e := range c.Journal.All() {
		own := a.Journal.Get(id)
		// A sweeper makes no entries of its own, but may have unfolded some.
		added := own == nil && (c.Role != Sweeper || unfolded)
		followedUp := own != nil && own.Fate == journal.Lent && lent[id]
		switch {
		case c.Role == Scripted:
			// What undo steps do is never undone, but may want confirming.
			if e.Confirms && e.Fate != journal.Undone {
				e.Fate, e.After = journal.Left, nil
				a.Journal.Put(id, *e)
			}
		case added, followedUp:
			a.Journal.Put(id, *e)
			if record.Dismissed {
				a.reject(a.Graph.Nodes[record.First].Body.Holder, id)
			}
		}
	}
	for id, k := range c.Kept.All() {
		a.Kept.Put(id, *k)
	}
	for _, s := range c.Signals.All() {
		a.Accept(*s)
	}
	if c.Role != Scripted {
		for key, answer := range c.Answers.All() {
			a.Answers.Put(key, *answer)
		}
	}
	for _, peer := range c.Touched {
		a.Touch(peer)
	}
	a.Unreported = append(a.Unreported, c.Unreported...)
	if c.Known {
		a.Tell(Event{Kind: Returned, Branch: c.Branch})
	}
}

// mergeBoard takes the variables that the clone has written since it was made, unless
// the agent has that write, or a later one, already.
func (a *Agent) mergeBoard(c *Agent, record *Clone) {
	for i, slot := range c.Board.All() {
		if own := a.Board.Get(i); slot.Stamp <= c.Born || own != nil && own.Stamp >= slot.Stamp {
			continue
		}
		if err := a.checkRoom(i, slot.Value.V); err != nil {
			a.Abort(LimitFailure, "the merged variables of "+a.Graph.Nodes[record.First].Name+" are "+err.Error())
			return
		}
		a.shadow(a.Graph.Nodes[record.First], i, false)
		a.putSlot(i, *slot)
	}
}

// mergeScopes takes in what the clone knows of its scopes. One that lies wholly in its
// territory is taken over when it returns. One that it shares with others is combined
// with the agent's record: the sooner deadline and the oldest saved values win.
func (a *Agent) mergeScopes(c *Agent, record *Clone, returned bool) {
	for i, theirs := range c.Scopes.All() {
		s := a.Graph.Scopes[i]
		if first, last := s.Extent.Bounds(); record.First <= first && last <= record.Last {
			if returned {
				a.takeScope(i, *theirs)
			}
			continue
		}
		// A block may have ended on a report, before its last clone was back. Its record
		// is gone then, and must not come back with its deadline.
		if s.Transaction == nil && s.Close != nil && a.settled(s.Close) {
			continue
		}
		ours := a.Scopes.Edit(i)
		ours.Entered, ours.Marked = ours.Entered || theirs.Entered, ours.Marked || theirs.Marked
		ours.Closed = ours.Closed || theirs.Closed
		ours.Deadline = steady.Sooner(ours.Deadline, theirs.Deadline)
		if ours.Closed {
			ours.Deadline = 0
		}
		for v, slot := range theirs.Saved {
			if own := ours.Saved[v]; record.Role == Branch && (own == nil || slot.Stamp < own.Stamp) {
				put(&ours.Saved, v, slot)
			}
		}
		for n, input := range theirs.Inputs {
			put(&ours.Inputs, n, input)
		}
	}
}

// takeScope takes back the record of a scope that a clone held. If a sphere lies within
// the clone but its cascade reaches further, the parent has decided on its retry and
// counted it. The clone's record must not reset that count.
func (a *Agent) takeScope(i int, p Progress) {
	if ours := a.Scopes.Get(i); ours != nil && ours.Tries > p.Tries && slices.ContainsFunc(a.Backouts, func(b Backout) bool { return b.By == i }) {
		p.Tries, p.Failure = ours.Tries, ours.Failure
	}
	a.Scopes.Put(i, p)
}

// mergeVisits takes in the visits of the clone's territory, and lets the nodes outside
// it hear from those that have settled.
func (a *Agent) mergeVisits(c *Agent, record *Clone, returned bool) {
	if returned {
		a.Visits.DeleteRange(record.First, record.Last)
	}
	var settled []*graph.Node
	for i, v := range c.Visits.All() {
		n := a.Graph.Nodes[i]
		if i < record.First || i > record.Last {
			continue
		}
		a.Visits.Put(i, *v)
		if !a.suspended(n) {
			a.activate(n, v)
		}
		if v.State >= Done {
			settled = append(settled, n)
		}
	}
	// Only what lies outside the clone's territory has yet to hear from these.
	outside := func(n *graph.Node) bool { return n.Index < record.First || n.Index > record.Last }
	for _, n := range settled {
		a.forgetClosed(n)
		if holder := n.Body.Holder; n.Op == graph.OpEnd && holder != nil && outside(holder) {
			a.announce(n)
		}
		for _, e := range n.Out {
			if !a.Owns(e.To) {
				a.News = a.News || !e.Quiet
			} else if outside(e.To) {
				a.propagate(e.To)
			}
		}
	}
}

// GiveUpClone stops waiting for a clone, and lists what it may have left behind.
func (a *Agent) GiveUpClone(id ident.ID, why string) {
	c := a.Clones.Get(id)
	a.Clones.Delete(id)
	a.Kept.Put(id, journal.Kept{Node: c.First, Peer: c.Sent, Reason: why, Code: reason.Abandoned})
	a.Tell(Event{Node: c.First, Kind: WasKept, Peer: c.Sent, Note: why})
	a.Tell(Event{Kind: Returned, Branch: id})
	for _, entry := range c.Entries {
		a.Keep(entry, reason.Abandoned, why)
	}
}
