package engine

import (
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// A letter is one message about a process. One of its parts is set.
type letter struct {
	Process string    `cbor:"1,keyasint,omitempty"`
	Branch  branch.ID `cbor:"2,keyasint,omitempty"` // the agent that it is, or is for

	Handover *handover `cbor:"3,keyasint,omitempty"`
	Refusal  *turnaway `cbor:"4,keyasint,omitempty"`
	Merge    *merge    `cbor:"5,keyasint,omitempty"`
	Order    *order    `cbor:"6,keyasint,omitempty"`
	Progress *progress `cbor:"7,keyasint,omitempty"`
	Outcome  *outcome  `cbor:"8,keyasint,omitempty"`
	End      *end      `cbor:"9,keyasint,omitempty"`
	Notice   *notice   `cbor:"10,keyasint,omitempty"`
	Inquiry  bool      `cbor:"11,keyasint,omitempty"` // asks home for the status
	Status   *Status   `cbor:"12,keyasint,omitempty"`
	Doubt    bool      `cbor:"24,keyasint,omitempty"` // asks whether it has ended
	Unknown  bool      `cbor:"26,keyasint,omitempty"` // answers that there is no record of it

	Checkpoint *checkpoint `cbor:"13,keyasint,omitempty"`
	Plea       *order      `cbor:"14,keyasint,omitempty"` // for the guard
	Fence      *fence      `cbor:"15,keyasint,omitempty"`

	Unlock branch.ID `cbor:"16,keyasint,omitempty"`
	Pin    bool      `cbor:"21,keyasint,omitempty"`
	Pinned *pinned   `cbor:"22,keyasint,omitempty"`
	Revoke string    `cbor:"23,keyasint,omitempty"` // a process that it depends on, and that is being undone

	Bulletin *bulletin `cbor:"40,keyasint,omitempty"` // it alone is about no process

	// Timeless says that its sender may not know the process, and so not its epoch.
	Timeless bool `cbor:"17,keyasint,omitempty"`
	// Origin comes with a hand-over and with the first checkpoint. Its
	// definition is in the same frame, or has crossed the link before.
	Origin *origin `cbor:"18,keyasint,omitempty"`
	Trace  *Trace  `cbor:"25,keyasint,omitempty"` // with the origin
	Epoch  uint64  `cbor:"19,keyasint,omitempty"`
	// Skew turns the sender's times into the receiver's, which sets it.
	Skew branch.Time `cbor:"20,keyasint,omitempty"`
}

// A handover gives the receiver custody of an agent. In the outbox it has only
// Version: the rest is filled in, as it is sent, from what the sender keeps.
type handover struct {
	Version uint64   `cbor:"1,keyasint,omitempty"`
	Agent   wire.Raw `cbor:"3,keyasint,omitempty"`
}

// A turnaway gives custody back: the receiver of that handover has never run
// the agent, and never will.
type turnaway struct {
	Version uint64 `cbor:"1,keyasint,omitempty"`
	Reason  string `cbor:"2,keyasint,omitempty"`
}

// A merge is a clone, or its report, for its parent.
type merge struct {
	Agent    wire.Raw `cbor:"1,keyasint"`
	Returned bool     `cbor:"2,keyasint,omitempty"`
}

// An order follows an agent from note to note until it finds it.
type order struct {
	Kind   orderKind      `cbor:"1,keyasint,omitempty"`
	Scopes []int          `cbor:"2,keyasint,omitempty"`
	Token  branch.ID      `cbor:"3,keyasint,omitempty"`
	Signal *branch.Signal `cbor:"4,keyasint,omitempty"`
	Hops   int            `cbor:"5,keyasint,omitempty"`
	Inner  bool           `cbor:"6,keyasint,omitempty"` // it is not, or no longer, a person's request
	Number uint64         `cbor:"7,keyasint,omitempty"` // among a parent's orders to a clone
	Serial uint64         `cbor:"8,keyasint,omitempty"` // among a guard's signals to the root
	Redo   *branch.Redo   `cbor:"10,keyasint,omitempty"`
	Probe  *probe         `cbor:"11,keyasint,omitempty"`
	Wide   bool           `cbor:"12,keyasint,omitempty"` // it is for whichever clone has the effect
	Reason string         `cbor:"13,keyasint,omitempty"`
	Verb   Verb           `cbor:"9,keyasint,omitempty"`
	Parent *whereabouts   `cbor:"14,keyasint,omitempty"` // of a clone that is told to abandon
}

type orderKind uint8

const (
	orderRecall orderKind = iota
	orderCancel
	orderRetry
	orderSkip
	orderAbandon
	orderSignal
	orderLocate // asks for a row, and may be lost
	orderPermit
	orderProbe // may be lost too
	orderRedo
	orderPush
	orderStalemate
	orderForsake // the clone that Token names has not come where it was sent
)

// question reports whether the order changes nothing, and so needs no custody.
func (o *order) question() bool { return o.Kind == orderLocate || o.Kind == orderProbe }

// progress tells home what an agent has done and is doing.
type progress struct {
	Row    *row           `cbor:"1,keyasint,omitempty"`
	Events []branch.Event `cbor:"2,keyasint,omitempty"`
	Kept   []kept         `cbor:"3,keyasint,omitempty"` // by a janitor, of which the outcome knows nothing
}

// An outcome tells home how a process has ended.
type outcome struct {
	State   State           `cbor:"1,keyasint,omitempty"`
	Data    wire.Value      `cbor:"2,keyasint"`
	Cause   *branch.Failure `cbor:"3,keyasint,omitempty"`
	Kept    []kept          `cbor:"4,keyasint,omitempty"`
	Events  []branch.Event  `cbor:"5,keyasint,omitempty"`
	Remains wire.Raw        `cbor:"7,keyasint,omitempty"` // of a completed process
	// Abandoned says that this lineage knew that a branch was given up.
	Abandoned bool `cbor:"6,keyasint,omitempty"`
	// Hearsay says that a restored home has made it up from a member's end.
	Hearsay bool `cbor:"8,keyasint,omitempty"`
}

type kept struct {
	ID branch.ID `cbor:"10,keyasint,omitempty"`
	branch.Kept
}

// An end tells a peer that a process is over, and starts its retention time.
type end struct {
	State State `cbor:"1,keyasint,omitempty"`
	// Fenced says that a branch was given up. Its agents are stopped wherever
	// they turn up, and every provider undoes what still stands with it.
	Fenced bool `cbor:"2,keyasint,omitempty"`
}
