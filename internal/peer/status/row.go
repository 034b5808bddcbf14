package status

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// A Row says where one branch is and what it waits for.
type Row struct {
	Branch  ident.ID    `cbor:"1,keyasint,omitempty"`
	Version uint64      `cbor:"2,keyasint,omitempty"` // the agent's; of two rows of a branch, the higher is the later
	Peer    ident.Peer  `cbor:"3,keyasint,omitempty"` // the peer that wrote the row
	Node    int         `cbor:"4,keyasint,omitempty"`
	Reason  string      `cbor:"5,keyasint,omitempty"`
	Toward  ident.Peer  `cbor:"6,keyasint,omitempty"`  // the peer that the branch has been handed to, if it is on its way
	Needs   ident.Peer  `cbor:"7,keyasint,omitempty"`  // a peer that it waits for to come in reach
	Token   ident.ID    `cbor:"8,keyasint,omitempty"`  // what a person's retry or skip would apply to
	Faulted bool        `cbor:"9,keyasint,omitempty"`  // it waits for a person to decide
	Gone    bool        `cbor:"10,keyasint,omitempty"` // the branch has finished or was turned away, so the row is not shown
	Unbound bool        `cbor:"13,keyasint,omitempty"` // its step has found no provider yet
	Until   int64       `cbor:"15,keyasint,omitempty"` // when its sleep ends, in Unix milliseconds
	Janitor bool        `cbor:"14,keyasint,omitempty"` // it is a janitor, and so may outlive its process
	Dropped bool        `cbor:"19,keyasint,omitempty"` // it was held, and a person has dropped it
	Code    reason.Code `cbor:"20,keyasint,omitempty"` // Reason, for programs

	// Other is another process that the branch waits for, and Key the key on which their calls conflict.
	Other string `cbor:"17,keyasint,omitempty"`
	Key   string `cbor:"18,keyasint,omitempty"`
	// Sent lists some of the peers that its clones went to first.
	Sent []ident.Peer `cbor:"16,keyasint,omitempty"`

	Cause *branch.Failure `cbor:"11,keyasint,omitempty"` // why the process is being undone, if it is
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
