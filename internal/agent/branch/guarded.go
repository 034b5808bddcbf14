package branch

import (
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

// A Guarded is what an agent of a guarded process has to do with its guard.
type Guarded struct {
	Guard ident.Peer `cbor:"1,keyasint,omitempty"` // zero until it has been found
	Epoch uint64     `cbor:"2,keyasint,omitempty"`
	// How many of its parent's orders it has had, and the highest of them.
	Orders    uint64 `cbor:"3,keyasint,omitempty"`
	LastOrder uint64 `cbor:"4,keyasint,omitempty"`
	Signals   uint64 `cbor:"5,keyasint,omitempty"` // that the guard has given the root
}

// TakeOver makes a checkpoint, which holder had, an agent of a new epoch. All
// its relatives must start from the same peer. It returns the effects that it
// answers for.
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
		if t.Lost == 0 {
			t.Lost = holder
		}
		t.Doubtful, t.Open, t.Wake = true, 0, 0
	default:
		// A follow-up is simply repeated. Any other call is fenced.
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
