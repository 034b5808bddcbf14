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

// A Letter is one message about a process. Besides the process, the branch and the last group of fields,
// one field is set, which gives the letter its kind.
type Letter struct {
	Process string   `cbor:"1,keyasint,omitempty"`
	Branch  ident.ID `cbor:"2,keyasint,omitempty"` // the agent that it carries or is for; zero is the root

	Handover *Handover     `cbor:"3,keyasint,omitempty"`
	Refusal  *Refusal      `cbor:"4,keyasint,omitempty"`
	Merge    *Merge        `cbor:"5,keyasint,omitempty"`
	Order    *Order        `cbor:"6,keyasint,omitempty"`
	Progress *Progress     `cbor:"7,keyasint,omitempty"`
	Outcome  *Outcome      `cbor:"8,keyasint,omitempty"`
	End      *End          `cbor:"9,keyasint,omitempty"`
	Notice   *Notice       `cbor:"10,keyasint,omitempty"`
	Inquiry  bool          `cbor:"11,keyasint,omitempty"` // asks home for the status
	Status   *agent.Status `cbor:"12,keyasint,omitempty"` // answers an inquiry
	EndQuery bool          `cbor:"24,keyasint,omitempty"` // asks whether the process has ended
	Unknown  bool          `cbor:"26,keyasint,omitempty"` // answers that the sender has no record of the process

	Checkpoint *guard.Checkpoint `cbor:"13,keyasint,omitempty"` // for the guard
	Request    *Order            `cbor:"14,keyasint,omitempty"` // a person's order, for the guard
	Fence      *guard.Fence      `cbor:"15,keyasint,omitempty"`

	Unlock ident.ID `cbor:"16,keyasint,omitempty"` // an effect whose transaction has ended, and whose key is to be unlocked
	Pin    bool     `cbor:"21,keyasint,omitempty"` // asks a provider to keep the records of a process that is to be reopened
	Pinned *Pinned  `cbor:"22,keyasint,omitempty"`
	Revoke string   `cbor:"23,keyasint,omitempty"` // has home undo the process, since the one named here is being undone

	Bulletin *monitor.Bulletin `cbor:"40,keyasint,omitempty"` // for a monitor; it alone is about no process

	// Timeless has the letter count in whatever epoch its receiver is in. Its sender may not know the
	// process, and so not its epoch, or it is for a janitor, which outlives epochs.
	Timeless bool `cbor:"17,keyasint,omitempty"`
	// Origin comes with a hand-over and with the first checkpoint. Its
	// definition is in the same frame, or has crossed the link before.
	Origin *origin.Origin      `cbor:"18,keyasint,omitempty"`
	Trace  *tracecontext.Trace `cbor:"25,keyasint,omitempty"` // with the origin
	Epoch  uint64              `cbor:"19,keyasint,omitempty"` // that of the process at the sender, when the letter was written
	// Skew is what to add to the sender's times to get the receiver's. The receiver sets it.
	Skew steady.Time `cbor:"20,keyasint,omitempty"`
}

// A Handover gives the receiver custody of an agent. In the outbox it has only
// Version: the rest is filled in, as it is sent, from what the sender keeps.
type Handover struct {
	Version uint64   `cbor:"1,keyasint,omitempty"`
	Agent   wire.Raw `cbor:"3,keyasint,omitempty"`
}

// A Refusal gives custody back: the receiver of the hand-over with that version has never run the agent,
// and never will.
type Refusal struct {
	Version uint64 `cbor:"1,keyasint,omitempty"`
	Reason  string `cbor:"2,keyasint,omitempty"`
}

// A Merge brings a parent its clone, or the report of a clone that is still running.
type Merge struct {
	Agent    wire.Raw `cbor:"1,keyasint"`
	Returned bool     `cbor:"2,keyasint,omitempty"` // the clone has finished, and this is no mere report
}

// An Order follows an agent from note to note until it finds it.
type Order struct {
	Kind   OrderKind        `cbor:"1,keyasint,omitempty"`
	Scopes []int            `cbor:"2,keyasint,omitempty"` // of a recall: the scopes whose work is not even to be finished
	Token  ident.ID         `cbor:"3,keyasint,omitempty"` // the effect, entry or clone that it is about; see [status.Row.Token]
	Signal *journal.Signal  `cbor:"4,keyasint,omitempty"`
	Hops   int              `cbor:"5,keyasint,omitempty"` // how many notes a question has followed, or the stage of a signal's detour
	Inner  bool             `cbor:"6,keyasint,omitempty"` // it comes from a parent or has been to the guard, so it is not passed to the guard
	Number uint64           `cbor:"7,keyasint,omitempty"` // its place among a parent's orders to a clone, under a guard
	Serial uint64           `cbor:"8,keyasint,omitempty"` // its place among a guard's signals to the root
	Redo   *branch.Redo     `cbor:"10,keyasint,omitempty"`
	Probe  *isolation.Probe `cbor:"11,keyasint,omitempty"`
	Wide   bool             `cbor:"12,keyasint,omitempty"` // of a redo: it spreads to the clones, since any may have the effect
	Reason string           `cbor:"13,keyasint,omitempty"` // the text of a stalemate, or the process whose undo has caused a cancel
	Verb   journal.Verb     `cbor:"9,keyasint,omitempty"`  // of a permit: the call that is allowed
	Parent *branch.Location `cbor:"14,keyasint,omitempty"` // of an abandon: whom to tell if the clone is not there
}

// An OrderKind says what an order asks of its agent.
type OrderKind uint8

// The kinds of order. Their numbers are part of the peer protocol.
const (
	OrderRecall      OrderKind = iota // a parent tells its clone to begin nothing more, and to return
	OrderCancel                       // stop, and undo the process
	OrderRetry                        // a person has what Token names tried again
	OrderSkip                         // a person has what Token names passed over
	OrderAbandon                      // cancel, and stop waiting for peers that are out of reach
	OrderSignal                       // take Signal
	OrderLocate                       // send home a row; it may be lost
	OrderPermit                       // the guard allows the call that Token and Verb name
	OrderProbe                        // look at Probe and pass it on; it may be lost
	OrderRedo                         // roll back a call for another process, and make it again
	OrderPush                         // go ahead of the other queued calls, to break a cycle
	OrderStalemate                    // fault, since no process in the cycle can give way
	OrderGiveUpClone                  // the clone that Token names has not come where it was sent
)

// IsQuestion reports whether the order changes nothing, and so may travel as a postcard.
func (o *Order) IsQuestion() bool { return o.Kind == OrderLocate || o.Kind == OrderProbe }

// Progress tells home what an agent has done and is doing.
type Progress struct {
	Row    *status.Row    `cbor:"1,keyasint,omitempty"`
	Events []branch.Event `cbor:"2,keyasint,omitempty"`
	Kept   []status.Kept  `cbor:"3,keyasint,omitempty"` // what a janitor could not undo, which the outcome does not list
}

// An Outcome tells home how a process has ended.
type Outcome struct {
	State        agent.State     `cbor:"1,keyasint,omitempty"`
	Data         wire.Value      `cbor:"2,keyasint"`           // the variables at the end
	Cause        *branch.Failure `cbor:"3,keyasint,omitempty"` // why it was compensated
	Kept         []status.Kept   `cbor:"4,keyasint,omitempty"`
	Events       []branch.Event  `cbor:"5,keyasint,omitempty"` // the part of the trail that home has yet to hear
	FinalJournal wire.Raw        `cbor:"7,keyasint,omitempty"` // of a completed process, so that it can be reopened
	// Abandoned says that the root which sent it knew of an abandon. Without it, the outcome of an
	// abandoned process comes from the lineage that was given up.
	Abandoned bool `cbor:"6,keyasint,omitempty"`
	// Secondhand says that a restored home has made the outcome up, from an end that a member remembered.
	Secondhand bool `cbor:"8,keyasint,omitempty"`
}

// An End tells a peer that a process is over, and starts its retention time.
type End struct {
	State agent.State `cbor:"1,keyasint,omitempty"`
	// Fenced says that a branch was given up. The agents of the process are stopped wherever they turn up,
	// and every provider undoes the effects that it can take back alone.
	Fenced bool `cbor:"2,keyasint,omitempty"`
}

// A Notice tells a user that their answer has been undone. It waits until it is dismissed, or for the
// retention time.
type Notice struct {
	Name    string      `cbor:"1,keyasint,omitempty"` // of the process
	Step    string      `cbor:"2,keyasint,omitempty"`
	User    string      `cbor:"3,keyasint,omitempty"`
	Reason  string      `cbor:"4,keyasint,omitempty"`
	Expires steady.Time `cbor:"5,keyasint,omitempty"` // set by the peer that stores it
}

// A Pinned is a provider's answer to a pin.
type Pinned struct {
	Missing    bool                 `cbor:"1,keyasint,omitempty"` // the provider no longer has the records of the process
	Dependants []recovery.Dependant `cbor:"2,keyasint,omitempty"` // the processes with a later conflicting call there
}
