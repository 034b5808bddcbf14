package isolation

import (
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

// An Edge is a claim of one process that another waits for.
type Edge struct {
	Process string   `cbor:"1,keyasint"`
	Effect  ident.ID `cbor:"2,keyasint,omitempty"`
	Branch  ident.ID `cbor:"3,keyasint,omitempty"`
	Node    int      `cbor:"4,keyasint,omitempty"`
	Epoch   uint64   `cbor:"5,keyasint,omitempty"`
	Key     string   `cbor:"6,keyasint,omitempty"`
	Queued  bool     `cbor:"7,keyasint,omitempty"`

	From ident.ID `cbor:"8,keyasint,omitempty"` // the waiter's own claim
	// Undoing says that the wait is for an undo, or is that of one. Such a wait mostly
	// ends by itself, so it is searched for a cycle only once it has lasted.
	Undoing bool `cbor:"9,keyasint,omitempty"`
}

// EdgeTo returns the edge of x waiting for y.
func (x *Claim) EdgeTo(y *Claim) *Edge {
	return &Edge{
		Process: y.Process, Effect: y.Effect, Branch: y.Branch, Node: y.Node, Epoch: y.Epoch, Key: y.Key, Queued: y.State == Queued,
		From: x.Effect, Undoing: x.State == Undoing || y.State == Undoing,
	}
}

// A Probe follows the waits from one agent, and lists the processes on its way.
type Probe struct {
	ID    uint64 `cbor:"1,keyasint"`
	Stops []Stop `cbor:"2,keyasint"` // the first is its sender, and the last is being looked at
	// Lasting says that its sender has waited longer than an undo usually takes.
	Lasting bool `cbor:"3,keyasint,omitempty"`
}

// A Stop is one process on a probe's way, with the edge that leads to it.
type Stop struct {
	Edge
	// Owner is the agent that could take the edge's call back, if there is one. Crosses
	// says that the process has since done something that cannot be undone.
	Owner      *branch.Location `cbor:"10,keyasint,omitempty"`
	Crosses    bool             `cbor:"11,keyasint,omitempty"`
	Waiter     branch.Location  `cbor:"12,keyasint"`           // the agent that waits for the next stop
	HasYielded bool             `cbor:"13,keyasint,omitempty"` // the process has given way before
}

// A Remedy is a way to break a cycle. The lower, the less it costs.
type Remedy int

// The remedies.
const (
	Overtake  Remedy = iota // the victim is only queued, and the one behind it goes first
	RollBack                // the victim takes back its call, and makes it again later
	Stalemate               // neither can be done, so the victim waits for a person
)

// A Choice says how to break a cycle.
type Choice struct {
	Remedy Remedy
	Victim Stop
	// Before is the process that waits for the victim, and After the one that it waits for.
	Before, After Stop
}

// Break chooses the cheapest remedy for a cycle, and among equals the youngest
// victim. So the oldest process gives way only if no younger one can, and in the end
// gets through. The choice does not depend on the stop at which the list begins.
//
// A process that has given way before does not overtake. It is queued behind the
// one that it made way for, and passing that would bring back the same cycle.
func Break(cycle []Stop) Choice {
	at := func(i int) Choice {
		v := Choice{Remedy: Stalemate, Victim: cycle[i], Before: cycle[(i+len(cycle)-1)%len(cycle)], After: cycle[(i+1)%len(cycle)]}
		switch {
		case v.Victim.Queued && !v.Before.HasYielded:
			v.Remedy = Overtake
		case v.Victim.Owner != nil && !v.Victim.Crosses:
			v.Remedy = RollBack
		}
		return v
	}
	best := at(0)
	for i := range cycle {
		if v := at(i); v.Remedy < best.Remedy || v.Remedy == best.Remedy && v.Victim.Process > best.Victim.Process {
			best = v
		}
	}
	return best
}
