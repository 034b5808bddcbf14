package branch

import (
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// An EntryKind says what a journal entry stands for.
type EntryKind uint8

// The kinds of entry.
const (
	Effect  EntryKind = iota // what a service did
	Marker                   // nothing: it gives many predecessors one name
	Opening                  // Scope, which has undo steps, has begun
	Closing                  // Scope, which has undo steps, has succeeded
	Script                   // the undo steps of Scope
	Archive                  // past rounds of a loop, left behind at Peer
)

// A Fate is what has become of an entry.
type Fate uint8

// The fates.
const (
	Standing Fate = iota
	Held          // it will be undone; how is known once every clone is back
	Due           // for Verb
	Lent          // to a clone, for Verb
	Undone        // it stays, to order the entries around it
	Left          // standing for good
)

// Traits are what the journal must know of an effect. Its input and output
// stay with its provider.
type Traits struct {
	Undoable bool `cbor:"20,keyasint,omitempty"`
	Prepared bool `cbor:"21,keyasint,omitempty"` // and not yet committed
	Confirms bool `cbor:"22,keyasint,omitempty"` // its service wants to hear that it is final
	Doubtful bool `cbor:"23,keyasint,omitempty"` // it may not have happened
	Claimed  bool `cbor:"24,keyasint,omitempty"` // its provider orders it among those of other processes
	Silent   bool `cbor:"25,keyasint,omitempty"` // it only read, so its undo needs no call
}

// An Entry is a node of the causal graph that recovery walks backwards.
type Entry struct {
	Kind   EntryKind `cbor:"1,keyasint,omitempty"`
	Node   int       `cbor:"2,keyasint,omitempty"`
	Peer   Peer      `cbor:"3,keyasint,omitempty"`
	After  []ID      `cbor:"4,keyasint,omitempty"`
	Rounds []int     `cbor:"5,keyasint,omitempty"` // of the loops and eaches around Node
	Traits

	Fate  Fate   `cbor:"6,keyasint,omitempty"`
	Verb  Verb   `cbor:"7,keyasint,omitempty"`
	Fault string `cbor:"8,keyasint,omitempty"` // why Verb waits for a person
	Tries int    `cbor:"9,keyasint,omitempty"` // how often a person has said to try again

	Scope  int                `cbor:"10,keyasint,omitempty"`
	Values map[int]wire.Value `cbor:"11,keyasint,omitempty"` // what the undo steps read
	User   string             `cbor:"12,keyasint,omitempty"` // who answered an ask
	Why    string             `cbor:"13,keyasint,omitempty"` // what to tell them
	Signal *Signal            `cbor:"14,keyasint,omitempty"` // that an await has taken
	// Outlived is one more than the outermost scope whose rerun has left it
	// standing. It stays so until all of that scope is backed out.
	Outlived int `cbor:"15,keyasint,omitempty"`
}

// Kept is something that the process leaves behind although it wanted it gone.
type Kept struct {
	Node   int         `cbor:"1,keyasint,omitempty"`
	Peer   Peer        `cbor:"2,keyasint,omitempty"`
	Reason string      `cbor:"3,keyasint,omitempty"`
	Effect bool        `cbor:"4,keyasint,omitempty"` // its key is that of an effect
	Code   reason.Code `cbor:"5,keyasint,omitempty"`
}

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
func (a *Agent) Append(e Entry) ID {
	id := a.NewID()
	a.putEntry(id, e)
	return id
}

// StandIn adds a marker that is to take the place of id in the order.
func (a *Agent) StandIn(id ID, marker Entry) ID {
	a.putEntry(standIn(id), marker)
	return standIn(id)
}

// standIn is derived, so that entries which are away in a segment can find it.
func standIn(id ID) ID { return scatter(uint64(id), 2) }

func (a *Agent) putEntry(id ID, e Entry) {
	if old := a.Journal.Get(id); old != nil {
		a.count(id, old, -1)
	}
	a.Journal.Put(id, e)
	a.count(id, &e, 1)
}

// Mark changes the fate of an entry.
func (a *Agent) Mark(id ID, fate Fate, verb Verb) *Entry {
	e := a.Journal.Edit(id)
	a.count(id, e, -1)
	e.Fate, e.Verb = fate, verb
	a.count(id, e, 1)
	return e
}

func (a *Agent) count(id ID, e *Entry, change int) {
	switch {
	case e.Fate < Held || e.Fate > Lent:
	case e.Verb == Undo:
		a.undos += change
	case change > 0:
		put(&a.due, id, e.Verb)
	default:
		delete(a.due, id)
	}
}

// HasChores reports whether any entry is still to be followed up.
func (a *Agent) HasChores() bool { return a.undos > 0 || len(a.due) > 0 }

// Finalising returns the entries whose commit or confirmation is not over.
func (a *Agent) Finalising() []ID { return slices.Sorted(maps.Keys(a.due)) }

// IsFinalising reports whether there are any.
func (a *Agent) IsFinalising() bool { return len(a.due) > 0 }

// IsCommitting reports whether a step has yet to end its commit.
func (a *Agent) IsCommitting() bool { return len(a.due) > 0 || len(a.committing) > 0 }

// Keep leaves an entry standing for good, and lists it.
func (a *Agent) Keep(id ID, code reason.Code, why string) {
	e := a.Mark(id, Left, "")
	e.Fault = ""
	a.Kept.Put(id, Kept{Node: e.Node, Peer: e.Peer, Reason: Clip(why), Code: code, Effect: e.Kind == Effect})
	a.Tell(Event{Node: e.Node, Kind: WasKept, Peer: e.Peer, Note: why})
}

// join returns one entry that follows all of ids.
func (a *Agent) join(n *graph.Node, ids []ID) ID {
	slices.Sort(ids)
	if ids = slices.Compact(ids); ids[0] == 0 {
		ids = ids[1:]
	}
	switch len(ids) {
	case 0:
		return 0
	case 1:
		return ids[0]
	}
	return a.Append(Entry{Kind: Marker, Node: n.Index, After: ids, Rounds: a.RoundsAt(n)})
}

func following(id ID) []ID {
	if id == 0 {
		return nil
	}
	return []ID{id}
}

// markScope notes at n, whose visit is v, what the undo steps of s would read.
func (a *Agent) markScope(s *graph.Scope, n *graph.Node, v *Visit, closing bool) {
	e := Entry{Kind: Opening, Node: s.Node.Index, Scope: s.Index, After: following(v.After), Values: a.capture(s.Script.Reads)}
	if e.Rounds = a.RoundsAt(n)[:s.Body.Depth]; closing {
		e.Kind = Closing
	}
	v.After = a.Append(e)
}

// InRound reports whether e was made in the given round of the loops and
// eaches around a scope.
func (e *Entry) InRound(rounds []int) bool {
	return len(e.Rounds) >= len(rounds) && slices.Equal(e.Rounds[:len(rounds)], rounds)
}

// commit decides the ATOMIC transaction that closes at n, and reports whether
// there is anything to wait for. The decision is logged with the agent, before
// any participant hears of it.
func (a *Agent) commit(n *graph.Node) bool {
	s := n.Closes[slices.IndexFunc(n.Closes, func(s *graph.Scope) bool { return s.Transaction != nil })]
	if !s.Atomic {
		return false
	}
	rounds := a.RoundsAt(n)
	for id, e := range a.Journal.All() {
		if e.Prepared && e.Fate == Standing && s.Members.Has(a.Graph.Nodes[e.Node]) && e.InRound(rounds) {
			a.Mark(id, Due, Commit)
		}
	}
	a.move(n, Committing)
	return true
}
