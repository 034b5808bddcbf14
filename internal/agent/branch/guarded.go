package branch

import (
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

// Guarded is what an agent keeps because its process has a guard.
type Guarded struct {
	Guard ident.Peer `cbor:"1,keyasint,omitempty"` // zero until it has been found
	Epoch uint64     `cbor:"2,keyasint,omitempty"`
	// Orders counts the orders that it has had from its parent, and LastOrder is the
	// highest of their numbers. By these the guard tells whether the checkpoints of a
	// parent and a clone fit together.
	Orders    uint64 `cbor:"3,keyasint,omitempty"`
	LastOrder uint64 `cbor:"4,keyasint,omitempty"`
	Signals   uint64 `cbor:"5,keyasint,omitempty"` // how many the guard has given the root
}

// TakeOver turns a checkpoint into an agent of a new epoch. holder is the peer that had
// the original. The agent's parent and clones must be taken over on the same peer. It
// returns the effects in its journal, which the fence must spare.
func (a *Agent) TakeOver(epoch, salt uint64, holder ident.Peer) (effects []ident.ID) {
	here := a.Here.Peer
	a.NewEpoch(salt)
	a.Guarded.Epoch, a.Bound, a.TurnedAwayBy, a.SyncPoint, a.News = epoch, 0, nil, here, true
	if a.Role != Root {
		a.Return = here
	}
	for _, c := range a.Clones.All() {
		c.Sent = here
	}
	switch t := a.Task; {
	case t == nil:
	case t.Verb.Begins() && t.Asked:
		// The lost holder has asked for a permit, so it may have made the call.
		if t.Lost == 0 {
			t.Lost = holder
		}
		t.Doubtful, t.Open, t.Wake = true, 0, 0
	default:
		// A follow-up is simply repeated. A call that needed no permit is undone by the
		// fence, if it was made, and its step runs again.
		a.Task = nil
	}
	return a.Effects()
}

// Effects returns the ids of the effects in the journal, in order.
func (a *Agent) Effects() (effects []ident.ID) {
	for id, e := range a.Journal.All() {
		if e.Kind == journal.Effect {
			effects = append(effects, id)
		}
	}
	return effects
}
