package letter

import (
	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/peer/origin"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
	"github.com/sojourn-engine/sojourn/internal/recovery/guard"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
	"github.com/sojourn-engine/sojourn/recovery"
)

// A Letter is one message about a process. One of its parts is set.
type Letter struct {
	Process string   `cbor:"1,keyasint,omitempty"`
	Branch  ident.ID `cbor:"2,keyasint,omitempty"` // the agent that it is, or is for

	Handover *Handover     `cbor:"3,keyasint,omitempty"`
	Refusal  *Refusal      `cbor:"4,keyasint,omitempty"`
	Merge    *Merge        `cbor:"5,keyasint,omitempty"`
	Order    *Order        `cbor:"6,keyasint,omitempty"`
	Progress *Progress     `cbor:"7,keyasint,omitempty"`
	Outcome  *Outcome      `cbor:"8,keyasint,omitempty"`
	End      *End          `cbor:"9,keyasint,omitempty"`
	Notice   *Notice       `cbor:"10,keyasint,omitempty"`
	Inquiry  bool          `cbor:"11,keyasint,omitempty"` // asks home for the status
	Status   *agent.Status `cbor:"12,keyasint,omitempty"`
	EndQuery bool          `cbor:"24,keyasint,omitempty"` // asks whether it has ended
	Unknown  bool          `cbor:"26,keyasint,omitempty"` // answers that there is no record of it

	Checkpoint *guard.Checkpoint `cbor:"13,keyasint,omitempty"`
	Request    *Order            `cbor:"14,keyasint,omitempty"` // for the guard
	Fence      *guard.Fence      `cbor:"15,keyasint,omitempty"`

	Unlock ident.ID `cbor:"16,keyasint,omitempty"`
	Pin    bool     `cbor:"21,keyasint,omitempty"`
	Pinned *Pinned  `cbor:"22,keyasint,omitempty"`
	Revoke string   `cbor:"23,keyasint,omitempty"` // a process that it depends on, and that is being undone

	Bulletin *monitor.Bulletin `cbor:"40,keyasint,omitempty"` // it alone is about no process

	// Timeless says that its sender may not know the process, and so not its epoch.
	Timeless bool `cbor:"17,keyasint,omitempty"`
	// Origin comes with a hand-over and with the first checkpoint. Its
	// definition is in the same frame, or has crossed the link before.
	Origin *origin.Origin      `cbor:"18,keyasint,omitempty"`
	Trace  *tracecontext.Trace `cbor:"25,keyasint,omitempty"` // with the origin
	Epoch  uint64              `cbor:"19,keyasint,omitempty"`
	// Skew turns the sender's times into the receiver's, which sets it.
	Skew steady.Time `cbor:"20,keyasint,omitempty"`
}

// A Handover gives the receiver custody of an agent. In the outbox it has only
// Version: the rest is filled in, as it is sent, from what the sender keeps.
type Handover struct {
	Version uint64   `cbor:"1,keyasint,omitempty"`
	Agent   wire.Raw `cbor:"3,keyasint,omitempty"`
}

// A Refusal gives custody back: the receiver of that handover has never run
// the agent, and never will.
type Refusal struct {
	Version uint64 `cbor:"1,keyasint,omitempty"`
	Reason  string `cbor:"2,keyasint,omitempty"`
}

// A Merge is a clone, or its report, for its parent.
type Merge struct {
	Agent    wire.Raw `cbor:"1,keyasint"`
	Returned bool     `cbor:"2,keyasint,omitempty"`
}

// An Order follows an agent from note to note until it finds it.
type Order struct {
	Kind   OrderKind        `cbor:"1,keyasint,omitempty"`
	Scopes []int            `cbor:"2,keyasint,omitempty"`
	Token  ident.ID         `cbor:"3,keyasint,omitempty"`
	Signal *journal.Signal  `cbor:"4,keyasint,omitempty"`
	Hops   int              `cbor:"5,keyasint,omitempty"`
	Inner  bool             `cbor:"6,keyasint,omitempty"` // it is not, or no longer, a person's request
	Number uint64           `cbor:"7,keyasint,omitempty"` // among a parent's orders to a clone
	Serial uint64           `cbor:"8,keyasint,omitempty"` // among a guard's signals to the root
	Redo   *branch.Redo     `cbor:"10,keyasint,omitempty"`
	Probe  *isolation.Probe `cbor:"11,keyasint,omitempty"`
	Wide   bool             `cbor:"12,keyasint,omitempty"` // it is for whichever clone has the effect
	Reason string           `cbor:"13,keyasint,omitempty"`
	Verb   journal.Verb     `cbor:"9,keyasint,omitempty"`
	Parent *branch.Location `cbor:"14,keyasint,omitempty"` // of a clone that is told to abandon
}

type OrderKind uint8

const (
	OrderRecall OrderKind = iota
	OrderCancel
	OrderRetry
	OrderSkip
	OrderAbandon
	OrderSignal
	OrderLocate // asks for a row, and may be lost
	OrderPermit
	OrderProbe // may be lost too
	OrderRedo
	OrderPush
	OrderStalemate
	OrderGiveUpClone // the clone that Token names has not come where it was sent
)

// IsQuestion reports whether the order changes nothing, and so needs no custody.
func (o *Order) IsQuestion() bool { return o.Kind == OrderLocate || o.Kind == OrderProbe }

// Progress tells home what an agent has done and is doing.
type Progress struct {
	Row    *status.Row    `cbor:"1,keyasint,omitempty"`
	Events []branch.Event `cbor:"2,keyasint,omitempty"`
	Kept   []status.Kept  `cbor:"3,keyasint,omitempty"` // by a janitor, of which the outcome knows nothing
}

// An Outcome tells home how a process has ended.
type Outcome struct {
	State        agent.State     `cbor:"1,keyasint,omitempty"`
	Data         wire.Value      `cbor:"2,keyasint"`
	Cause        *branch.Failure `cbor:"3,keyasint,omitempty"`
	Kept         []status.Kept   `cbor:"4,keyasint,omitempty"`
	Events       []branch.Event  `cbor:"5,keyasint,omitempty"`
	FinalJournal wire.Raw        `cbor:"7,keyasint,omitempty"` // of a completed process
	// Abandoned says that this lineage knew that a branch was given up.
	Abandoned bool `cbor:"6,keyasint,omitempty"`
	// Secondhand says that a restored home has made it up from a member's end.
	Secondhand bool `cbor:"8,keyasint,omitempty"`
}

// An end tells a peer that a process is over, and starts its retention time.
type End struct {
	State agent.State `cbor:"1,keyasint,omitempty"`
	// Fenced says that a branch was given up. Its agents are stopped wherever
	// they turn up, and every provider undoes what still stands with it.
	Fenced bool `cbor:"2,keyasint,omitempty"`
}

// A Notice waits for its user until it is dismissed, or for the retention time.
type Notice struct {
	Name    string      `cbor:"1,keyasint,omitempty"`
	Step    string      `cbor:"2,keyasint,omitempty"`
	User    string      `cbor:"3,keyasint,omitempty"`
	Reason  string      `cbor:"4,keyasint,omitempty"`
	Expires steady.Time `cbor:"5,keyasint,omitempty"`
}

// Pinned is a provider's answer.
type Pinned struct {
	Missing    bool                 `cbor:"1,keyasint,omitempty"`
	Dependants []recovery.Dependant `cbor:"2,keyasint,omitempty"`
}
