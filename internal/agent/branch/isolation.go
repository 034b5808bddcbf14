package branch

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// Isolation is what an agent keeps because its process calls services that
// declare conflicts. Any other process has none.
type Isolation struct {
	// Foreseen says that the agent has had this record since the process was submitted,
	// so that its shadows reach back to the beginning of every loop.
	Foreseen bool `cbor:"1,keyasint,omitempty"`
	// HasYielded says that the process has been rolled back at least once. From then on
	// it waits for its predecessors before a call, and not after.
	HasYielded bool `cbor:"2,keyasint,omitempty"`
	// Debts are the calls that came after those of a process that had not ended.
	// Until that has, they may have to be taken back.
	Debts     []ClaimRef `cbor:"3,keyasint,omitempty"`
	Locks     []ClaimRef `cbor:"4,keyasint,omitempty"` // held until their transactions end
	Redos     []Redo     `cbor:"5,keyasint,omitempty"` // the demands that it has yet to act on
	YieldedTo []string   `cbor:"6,keyasint,omitempty"` // the latest processes that it has given way to, with repeats
}

// A ClaimRef names the claim of one of the process's calls, at its provider.
type ClaimRef struct {
	_      struct{} `cbor:",toarray"`
	Peer   ident.Peer
	Effect ident.ID
	Node   int
}

// Isolate returns the agent's isolation, which it makes if there is none.
func (a *Agent) Isolate() *Isolation {
	if a.Isolation == nil {
		a.Isolation = &Isolation{}
	}
	return a.Isolation
}

// Debts returns the debts that the agent knows of.
func (a *Agent) Debts() []ClaimRef {
	if a.Isolation == nil {
		return nil
	}
	return a.Isolation.Debts
}

// ClearDebt forgets a debt.
func (a *Agent) ClearDebt(effect ident.ID) {
	if i := a.Isolation; i != nil {
		i.Debts = slices.DeleteFunc(i.Debts, func(d ClaimRef) bool { return d.Effect == effect })
	}
}

// Owed returns a debt that must be cleared before the agent goes on from where
// it has come to rest, or nil. Only the present round of a loop and the present
// item of an each can be taken back precisely, so no debt outlives those.
func (a *Agent) Owed() *ClaimRef {
	if a.Paused() {
		return nil
	}
	for i, d := range a.Debts() {
		n := a.Graph.Nodes[d.Node]
		if a.Role == Root || a.Role == Worker && a.Owns(n) || slices.ContainsFunc(a.quick, a.awaitsDebts) {
			return &a.Isolation.Debts[i]
		}
	}
	return nil
}

// awaitsDebts reports whether n is a loop that cannot end its round, because a call in
// it is still a debt.
func (a *Agent) awaitsDebts(n *graph.Node) bool {
	return n.Op == graph.OpLoop && a.State(n) == Leaving &&
		slices.ContainsFunc(a.Debts(), func(d ClaimRef) bool { return n.Index < d.Node && d.Node <= n.Span() })
}

// LockOf returns the outermost transaction with "isolation: lock" that has n as a
// member, or nil. The key of the call stays locked until that one ends.
func LockOf(n *graph.Node) *graph.Scope {
	for _, s := range slices.Backward(n.Scopes) {
		if s.Transaction != nil && s.Transaction.Isolation == "lock" && s.Members.Has(n) {
			return s
		}
	}
	return nil
}

// Unlocks returns the locks whose transactions have ended, and forgets them.
func (a *Agent) Unlocks() (free []ClaimRef) {
	if a.Isolation == nil {
		return nil
	}
	a.Isolation.Locks = slices.DeleteFunc(a.Isolation.Locks, func(l ClaimRef) bool {
		if s := LockOf(a.Graph.Nodes[l.Node]); s != nil {
			if p := a.Scopes.Get(s.Index); p != nil && !p.Closed && !p.GivenUp {
				return false
			}
		}
		free = append(free, l)
		return true
	})
	return free
}

// forClone returns what a clone starts with. Undo steps cannot be rolled back,
// so they take no debts and answer for none.
func (i *Isolation) forClone(role Role) *Isolation {
	if i == nil || role == Sweeper || role == Scripted {
		return nil
	}
	return &Isolation{Foreseen: i.Foreseen, HasYielded: i.HasYielded, YieldedTo: slices.Clone(i.YieldedTo), Debts: slices.Clone(i.Debts)}
}

// mergeIsolation takes in the isolation of a clone or of its report. Only the debts of
// the clone's own territory count. The others are copies from the fork, which the parent
// may have cleared since.
func (a *Agent) mergeIsolation(c *Agent, record *Clone, returned bool) {
	theirs := c.Isolation
	if theirs == nil || c.Role == Scripted {
		return
	}
	ours := a.Isolate()
	ours.HasYielded = ours.HasYielded || theirs.HasYielded
	if len(theirs.YieldedTo) >= len(ours.YieldedTo) {
		ours.YieldedTo = theirs.YieldedTo
	}
	for _, d := range theirs.Debts {
		if record.First <= d.Node && d.Node <= record.Last && !slices.Contains(ours.Debts, d) {
			ours.Debts = append(ours.Debts, d)
		}
	}
	if !returned {
		return
	}
	ours.Locks, ours.Redos = append(ours.Locks, theirs.Locks...), append(ours.Redos, theirs.Redos...)
	if c.Role == Branch {
		for key, slot := range c.Shadows.All() {
			a.Shadows.Put(key, *slot)
		}
	}
}
