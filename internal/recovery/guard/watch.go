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
	Fence    Fence                 `cbor:"4,keyasint"`           // that of the current epoch, for peers that the guard learns of late
	Due      steady.Time           `cbor:"5,keyasint,omitempty"` // when it takes over, unless it hears more
	// Silent has, for each holder that the guard has given up, the number of the letter with its fence. A
	// holder that acknowledges that letter has shown that it is alive.
	Silent map[ident.Peer]uint64 `cbor:"10,keyasint,omitempty"`
	// Doublings is how often the guard has doubled its patience, on hearing from a holder that it had
	// given up. Corrected is the epoch in which it last did so, since it does so only once in each.
	Doublings uint8  `cbor:"11,keyasint,omitempty"`
	Corrected uint64 `cbor:"12,keyasint,omitempty"`
	// Retired says that the guard no longer takes over by itself: the process has been abandoned or
	// reopened, or the guard has been restored and its checkpoints may be stale.
	Retired bool `cbor:"6,keyasint,omitempty"`

	// Abandoned says that a person has abandoned the process, and that the guard has begun a last epoch
	// for that. The agents of that epoch send no checkpoints.
	Abandoned bool `cbor:"13,keyasint,omitempty"`

	// These are the requests of people, which the guard repeats to the root so that a takeover loses none.
	// A signal is kept until an adopted checkpoint shows it.
	Cancelled bool             `cbor:"7,keyasint,omitempty"`
	Signals   []journal.Signal `cbor:"8,keyasint,omitempty"`
	Passed    uint64           `cbor:"9,keyasint,omitempty"` // how many signals came before those

	// These last for one batch. Unsettled says that the watch is to be looked at again, and
	// Prompt that the root is then to be sent the requests which it has not shown yet.
	Unsettled bool `cbor:"-"`
	Prompt    bool `cbor:"-"`
}

// A Fence tells a peer that an epoch has begun, and which effects it has inherited.
type Fence struct {
	Keeps []ident.ID `cbor:"1,keyasint,omitempty"` // sorted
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
