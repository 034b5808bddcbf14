package guard

import (
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
)

// MaxDoublings bounds how often a guard that was too hasty doubles its patience.
const MaxDoublings = 4

// A Watch is a guard's record of a process.
type Watch struct {
	// Begun says that home has appointed this guard. Without that, checkpoints
	// may be stragglers of a process that has ended and been forgotten.
	Begun    bool                  `cbor:"1,keyasint,omitempty"`
	Branches map[ident.ID]*History `cbor:"2,keyasint,omitempty"`
	Peers    []ident.Peer          `cbor:"3,keyasint,omitempty"` // all that have held a branch, in any epoch
	Fence    Fence                 `cbor:"4,keyasint"`
	Due      steady.Time           `cbor:"5,keyasint,omitempty"`
	// Silent has, for each holder that it has given up, the number of the
	// letter with the fence.
	Silent map[ident.Peer]uint64 `cbor:"10,keyasint,omitempty"`
	// Doublings lengthen its patience. The last was made in the epoch Corrected.
	Doublings uint8  `cbor:"11,keyasint,omitempty"`
	Corrected uint64 `cbor:"12,keyasint,omitempty"`
	// Retired says that it starts no further epoch unless a person asks.
	Retired bool `cbor:"6,keyasint,omitempty"`

	// Abandoned says that one has. The agents of that epoch send no checkpoints.
	Abandoned bool `cbor:"13,keyasint,omitempty"`

	// What people have asked for, until an adopted checkpoint shows it.
	Cancelled bool             `cbor:"7,keyasint,omitempty"`
	Signals   []journal.Signal `cbor:"8,keyasint,omitempty"`
	Passed    uint64           `cbor:"9,keyasint,omitempty"` // the signals before those

	// These last for one batch. Unsettled says that the watch is to be looked at again, and
	// Prompt that the root is then to be sent the requests which it has not shown yet.
	Unsettled bool `cbor:"-"`
	Prompt    bool `cbor:"-"`
}

// A Fence tells a peer that an epoch has begun, and which effects it has inherited.
type Fence struct {
	Keeps []ident.ID `cbor:"1,keyasint,omitempty"` // in order
}

// Track begins the history of a branch.
func (w *Watch) Track(branch ident.ID) {
	if w.Branches == nil {
		w.Branches = map[ident.ID]*History{}
	}
	w.Branches[branch] = &History{}
}

// GiveUp notes a holder that has fallen silent, with the number of the letter that has its fence.
func (w *Watch) GiveUp(holder ident.Peer, letter uint64) {
	if w.Silent == nil {
		w.Silent = map[ident.Peer]uint64{}
	}
	w.Silent[holder] = letter
}
