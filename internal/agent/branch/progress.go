package branch

import (
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// Progress is an agent's record of one scope.
type Progress struct {
	Entered  bool        `cbor:"1,keyasint,omitempty"` // one of its steps has begun
	Closed   bool        `cbor:"2,keyasint,omitempty"` // it is a transaction, and has ended
	Marked   bool        `cbor:"3,keyasint,omitempty"` // the journal has an Opening for this try
	GivenUp  bool        `cbor:"4,keyasint,omitempty"` // it has failed, and its members count as skipped
	Deadline steady.Time `cbor:"5,keyasint,omitempty"` // zero while its clock is not running
	// Tries counts the failures that it has absorbed. For alternatives it is
	// the first one not yet tried.
	Tries    int          `cbor:"6,keyasint,omitempty"`
	Failure  *Failure     `cbor:"7,keyasint,omitempty"` // the last of them
	Refusers []ident.Peer `cbor:"8,keyasint,omitempty"` // the providers that have refused, for a forward retry
	// Saved has the variables that members have overwritten, as they were before, and
	// Inputs what the first calls of a transaction were given, by node. With these a
	// retry starts as the first try did.
	Saved  map[int]*Slot      `cbor:"9,keyasint,omitempty"`
	Inputs map[int]wire.Value `cbor:"10,keyasint,omitempty"`
}

func (p Progress) copied() Progress {
	p.Saved, p.Inputs, p.Refusers = maps.Clone(p.Saved), maps.Clone(p.Inputs), slices.Clone(p.Refusers)
	return p
}

// Holds reports whether all of s lies in the territory, so that this agent
// decides what its failure leads to.
func (a *Agent) Holds(s *graph.Scope) bool {
	first, last := s.Extent.Bounds()
	return a.First <= first && last <= a.Last && (a.Role == Root || s.Kind != graph.ProcessScope)
}

// givenUp reports whether n lies in a scope that has failed and is being skipped.
func (a *Agent) givenUp(n *graph.Node) bool {
	return slices.ContainsFunc(n.Scopes, func(s *graph.Scope) bool {
		p := a.Scopes.Get(s.Index)
		return p != nil && p.GivenUp
	})
}

// enterScopes records that n begins, in the scopes around it that have a time limit or
// undo steps or are transactions.
func (a *Agent) enterScopes(n *graph.Node) {
	for _, s := range n.Scopes {
		// A node that only gives structure enters no scope but its own: the end of a block
		// is reached even if the block was skipped.
		if n.Step == nil && s.Node != n || s.Limit == 0 && s.Script == nil && s.Transaction == nil {
			continue
		}
		if s.Transaction != nil && slices.Contains(s.Entries, n) {
			a.Tell(Event{Node: n.Index, Kind: Began, Scope: s.Index, Values: a.startSet(n)})
		}
		if p := a.Scopes.Get(s.Index); p == nil || !p.Entered {
			a.startClock(s).Entered = true
		}
		if s.Transaction != nil && s.Script != nil && !a.Scopes.Get(s.Index).Marked {
			a.Scopes.Edit(s.Index).Marked = true
			a.markScope(s, n, a.Visits.Edit(n.Index), false)
		}
	}
}

// maxStartSet bounds, in bytes, what the trail carries for the sake of status.
const maxStartSet = 4 << 10

// startSet returns the variables with which n begins a transaction, for the status to
// show, as far as they fit in maxStartSet.
func (a *Agent) startSet(n *graph.Node) (values map[int]wire.Value) {
	size := 0
	for _, v := range n.Uses {
		held := a.Value(v)
		size += value.Size(held)
		if held != nil && size <= maxStartSet {
			put(&values, v.Index, wire.Value{V: held})
		}
	}
	return values
}

// closeScopes starts the clocks that run from n, which has just settled, and ends the
// scopes that end with it.
func (a *Agent) closeScopes(n *graph.Node, v *Visit) {
	for _, s := range n.Opens {
		a.startClock(s)
	}
	for _, s := range n.Closes {
		if p := a.Scopes.Get(s.Index); p != nil && p.Entered && s.Script != nil && v.State == Done {
			a.markScope(s, n, v, true)
		}
	}
	a.forgetClosed(n)
}

// forgetClosed drops what is known of the scopes that end at n. A transaction
// stays on record, since one that overlaps it may run its members again.
func (a *Agent) forgetClosed(n *graph.Node) {
	for _, s := range n.Closes {
		if s.Transaction == nil {
			a.Scopes.Delete(s.Index)
		} else if a.Scopes.Get(s.Index) != nil {
			p := a.Scopes.Edit(s.Index)
			p.Closed, p.Deadline = true, 0
		}
	}
}
