package branch

import (
	"math"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// A Redo is another process's demand to undo an effect and all that has followed from
// it, and to go the same way again.
type Redo struct {
	Effect ident.ID `cbor:"1,keyasint,omitempty"`
	Why    string   `cbor:"2,keyasint,omitempty"`
	// Optional says that the demand is to break a cycle. It lapses unless the effect is
	// [Agent.Reversible].
	Optional bool   `cbor:"3,keyasint,omitempty"`
	For      string `cbor:"4,keyasint,omitempty"` // the process that the victim gives way to
}

// Code says why the process is rolled back.
func (r Redo) Code() reason.Code {
	if r.Optional {
		return reason.Cycle
	}
	return reason.Cascade
}

// Two processes can be such that whichever gives way leads to a new cycle. So a process
// gives way to any one other at most maxYields times, among the last maxYieldedTo times
// that it has given way at all.
const (
	maxYields    = 8
	maxYieldedTo = 32
)

// GiveWay records that the agent is rolled back for redo.
func (i *Isolation) GiveWay(redo Redo) {
	i.HasYielded = true
	if redo.For != "" {
		i.YieldedTo = append(i.YieldedTo[max(0, len(i.YieldedTo)+1-maxYieldedTo):], redo.For)
	}
}

// Yields reports whether the agent would give way to a process once more.
func (i *Isolation) Yields(process string) bool {
	return len(slices.DeleteFunc(slices.Clone(i.YieldedTo), func(other string) bool { return other != process })) < maxYields
}

// shadowKey returns the key of a shadow, which is what a variable held before a node, or
// a loop as a whole, first wrote it. Another process can force a rollback to any step,
// so the values that scopes save are not enough.
func shadowKey(n *graph.Node, variable int) int64 { return int64(n.Index)<<32 | int64(variable) }

// shadow saves a variable that is about to be written at n, for n and for the loops and
// eaches around it. own is false if the write is merged from a clone that began at n,
// which has the shadows of its own nodes.
func (a *Agent) shadow(n *graph.Node, variable int, own bool) {
	if a.Isolation == nil {
		return
	}
	for at := n; at != nil && a.Owns(at); at = at.Body.Holder {
		if key := shadowKey(at, variable); (at == n && own || at != n && at.Repeats()) && a.Shadows.Get(key) == nil {
			a.Shadows.Put(key, a.slotOf(a.Graph.Variables[variable]))
		}
	}
}

// dropShadows forgets the shadows of the nodes first to last.
func (a *Agent) dropShadows(first, last int) {
	if a.Shadows.Len() > 0 && first <= last {
		a.Shadows.DeleteRange(int64(first)<<32, int64(last)<<32|math.MaxInt32)
	}
}

// Tail returns what must run again for an entry to be taken back: the tail of
// its step or, if it was made in a round that is over, of that whole loop. It
// reports whether the variables can be put back as they were.
func (a *Agent) Tail(e *journal.Entry) (_ *graph.Scope, exact bool) {
	n := a.Graph.Nodes[e.Node]
	first := n
	for holder := n.Body.Holder; holder != nil && a.Owns(holder); holder = holder.Body.Holder {
		v, depth := a.Visits.Get(holder.Index), holder.Body.Depth
		current := holder.Op == graph.OpLoop && v != nil && (v.State == Inside || v.State == Leaving) && depth < len(e.Rounds) && v.Round == e.Rounds[depth]
		earlierTry := e.Outlived > 0 && a.Graph.Scopes[e.Outlived-1].Body.Depth <= depth
		if holder.Repeats() && (!current || earlierTry) {
			first = holder
		}
	}
	return a.Graph.Scope(a.Graph.TailOf(first)), first == n || a.Isolation != nil && a.Isolation.Foreseen
}

// redoes reports whether n lies in a tail that is being taken back, so that
// nothing may go on from it.
func (a *Agent) redoes(n *graph.Node) bool {
	return slices.ContainsFunc(a.Backouts, func(b Backout) bool {
		s := a.Graph.Scope(b.By)
		return s.Kind == graph.TailScope && s.Extent.Has(n)
	})
}

// Crosses reports whether taking back a tail would meet an effect that cannot be undone,
// among those in the agent's journal and the call that it is making. Folded rounds count
// as such, since their entries are not at hand.
func (a *Agent) Crosses(tail *graph.Scope) bool {
	rounds := a.RoundsAt(tail.Body.Begin)
	for _, e := range a.Journal.All() {
		n := a.Graph.Nodes[e.Node]
		if e.Fate != journal.Undone && tail.Extent.Has(n) && e.InRound(rounds) && (e.Kind == journal.Folded || e.Kind == journal.Effect && e.Final(n)) {
			return true
		}
	}
	t := a.Task
	return t != nil && t.Verb.Begins() && !t.ReadOnly && !t.Queued && tail.Extent.Has(a.Graph.Nodes[t.Node]) && t.Final(a.Graph.Nodes[t.Node])
}

// Reversible reports whether the agent could take back an effect and run on.
func (a *Agent) Reversible(id ident.ID) bool {
	e := a.Journal.Get(id)
	// A sweeper has markers in place of the effects that it was not lent.
	if e == nil || e.Kind != journal.Effect || e.Fate != journal.Standing || a.Ending || !a.Graph.Process().Extent.Has(a.Graph.Nodes[e.Node]) {
		return false
	}
	// Where undo steps replace an effect's undo, its provider never hears that it is
	// undone, and so keeps its claim.
	tail, exact := a.Tail(e)
	return exact && (e.Silent || len(a.Graph.Nodes[e.Node].Covers) == 0) && !a.Crosses(tail)
}

// noteSignal keeps in the journal a signal that an await has taken. If another process
// rolls the step back, nobody will send the signal a second time.
func (a *Agent) noteSignal(n *graph.Node, s journal.Signal) {
	if a.Isolation != nil {
		a.Append(journal.Entry{Kind: journal.Marker, Node: n.Index, Rounds: a.RoundsAt(n), Signal: &s})
	}
}

// retakeSignals gives back the signals that the steps of a tail have taken.
func (a *Agent) retakeSignals(tail *graph.Scope) {
	rounds := a.RoundsAt(tail.Body.Begin)
	for id, e := range a.Journal.All() {
		if e.Signal != nil && tail.Extent.Has(a.Graph.Nodes[e.Node]) && e.InRound(rounds) {
			a.Accept(*e.Signal)
			a.Journal.Edit(id).Signal = nil
		}
	}
}
