package status

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// A row says where one branch is and what it waits for.
type Row struct {
	Branch  ident.ID    `cbor:"1,keyasint,omitempty"`
	Version uint64      `cbor:"2,keyasint,omitempty"`
	Peer    ident.Peer  `cbor:"3,keyasint,omitempty"` // whose word this is
	Node    int         `cbor:"4,keyasint,omitempty"`
	Reason  string      `cbor:"5,keyasint,omitempty"`
	Toward  ident.Peer  `cbor:"6,keyasint,omitempty"` // it has been handed to this peer
	Needs   ident.Peer  `cbor:"7,keyasint,omitempty"` // it waits for this one to be in reach
	Token   ident.ID    `cbor:"8,keyasint,omitempty"` // what a person may resolve
	Faulted bool        `cbor:"9,keyasint,omitempty"`
	Gone    bool        `cbor:"10,keyasint,omitempty"` // the branch has returned
	Unbound bool        `cbor:"13,keyasint,omitempty"` // its step has found no provider yet
	Until   int64       `cbor:"15,keyasint,omitempty"` // when its sleep ends, in Unix milliseconds
	Janitor bool        `cbor:"14,keyasint,omitempty"` // it may outlive its process
	Dropped bool        `cbor:"19,keyasint,omitempty"` // it was held, and a person has dropped it
	Code    reason.Code `cbor:"20,keyasint,omitempty"`

	// Other is a process that it waits for, on Key.
	Other string `cbor:"17,keyasint,omitempty"`
	Key   string `cbor:"18,keyasint,omitempty"`
	// Sent lists some of the peers that its clones went to first.
	Sent []ident.Peer `cbor:"16,keyasint,omitempty"`

	Cause *branch.Failure `cbor:"11,keyasint,omitempty"`
	Data  *wire.Value     `cbor:"12,keyasint,omitempty"` // the root's variables
}

// A row's Token is the id of a journal entry or of an effect, or one of these.
const (
	HeldToken      = ^ident.ID(0)  // the agent is held for a person
	StalemateToken = HeldToken - 1 // it is in a cycle that no process can leave
)

// At returns the peer that has the branch, or is to have it next.
func (w Row) At() ident.Peer { return cmp.Or(w.Toward, w.Peer) }

// IsJanitor reports whether a row, which may be nil, is that of a janitor.
func (w *Row) IsJanitor() bool { return w != nil && w.Janitor }

// AnyFaulted reports whether any of the branches waits for a person.
func AnyFaulted(rows []Row) bool {
	return slices.ContainsFunc(rows, func(w Row) bool { return w.Faulted })
}
