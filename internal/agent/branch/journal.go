package branch

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// RoundsAt returns the round of every loop and each around n, outermost first.
func (a *Agent) RoundsAt(n *graph.Node) []int {
	if n.Body.Depth == 0 {
		return nil
	}
	rounds := make([]int, n.Body.Depth)
	copy(rounds, a.Rounds)
	for holder := n.Body.Holder; holder != nil && a.Owns(holder); holder = holder.Body.Holder {
		if v := a.Visits.Get(holder.Index); v != nil && holder.Op == graph.OpLoop {
			rounds[holder.Body.Depth] = v.Round
		}
	}
	return rounds
}

// Append adds an entry under a new id.
func (a *Agent) Append(e journal.Entry) ident.ID {
	id := a.NewID()
	a.Journal.Put(id, e)
	return id
}

// StandIn adds a marker that is to take the place of id in the order.
func (a *Agent) StandIn(id ident.ID, marker journal.Entry) ident.ID {
	a.Journal.Put(standIn(id), marker)
	return standIn(id)
}

// standIn returns the id of the marker that stands in for id. It is derived and not
// drawn, so that entries which were away in a folded segment can find it.
func standIn(id ident.ID) ident.ID { return ident.Scatter(uint64(id), 2) }

// IsCommitting reports whether a step has yet to end its commit.
func (a *Agent) IsCommitting() bool { return a.Journal.IsFinalising() || len(a.committing) > 0 }

// Keep leaves an entry standing for good, and lists it as kept.
func (a *Agent) Keep(id ident.ID, code reason.Code, why string) {
	e := a.Journal.Mark(id, journal.Left, "")
	e.Fault = ""
	a.Kept.Put(id, journal.Kept{Node: e.Node, Peer: e.Peer, Reason: Clip(why), Code: code, Effect: e.Kind == journal.Effect})
	a.Tell(Event{Node: e.Node, Kind: WasKept, Peer: e.Peer, Note: why})
}

// join returns one entry that follows all of ids, or zero if there are none. It adds a
// marker only if they are several.
func (a *Agent) join(n *graph.Node, ids []ident.ID) ident.ID {
	slices.Sort(ids)
	ids = slices.Compact(ids)
	if ids[0] == 0 {
		ids = ids[1:]
	}
	switch len(ids) {
	case 0:
		return 0
	case 1:
		return ids[0]
	}
	return a.Append(journal.Entry{Kind: journal.Marker, Node: n.Index, After: ids, Rounds: a.RoundsAt(n)})
}

// following returns the After of an entry that follows id, where zero means nothing.
func following(id ident.ID) []ident.ID {
	if id == 0 {
		return nil
	}
	return []ident.ID{id}
}

// markScope adds an Opening or a Closing of s to the journal, with the variables that
// its undo steps read. The entry comes at the node n, whose visit is v.
func (a *Agent) markScope(s *graph.Scope, n *graph.Node, v *Visit, closing bool) {
	e := journal.Entry{Kind: journal.Opening, Node: s.Node.Index, Scope: s.Index, After: following(v.After), Values: a.capture(s.Script.Reads)}
	e.Rounds = a.RoundsAt(n)[:s.Body.Depth]
	if closing {
		e.Kind = journal.Closing
	}
	v.After = a.Append(e)
}

// commit makes the commits due if the transaction that closes at n is ATOMIC, and
// reports whether it is. The decision is stored with the agent, before any provider
// hears of it.
func (a *Agent) commit(n *graph.Node) bool {
	s := n.Closes[slices.IndexFunc(n.Closes, func(s *graph.Scope) bool { return s.Transaction != nil })]
	if !s.Atomic {
		return false
	}
	rounds := a.RoundsAt(n)
	for id, e := range a.Journal.All() {
		if e.Prepared && e.Fate == journal.Standing && s.Members.Has(a.Graph.Nodes[e.Node]) && e.InRound(rounds) {
			a.Journal.Mark(id, journal.Due, journal.Commit)
		}
	}
	a.move(n, Committing)
	return true
}
