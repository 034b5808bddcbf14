package letter

import (
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/origin"
	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
)

// orderNames is indexed by [OrderKind].
var orderNames = [...]string{"recall", "cancel", "retry", "skip", "abandon", "signal", "locate", "permit", "probe", "redo", "push", "stalemate", "give-up"}

// Kind returns the word by which traces and the console know the letter, or "" for
// one that they do not show.
func (l *Letter) Kind() string {
	switch {
	case l.Bulletin != nil:
		return "bulletin"
	case l.Handover != nil && l.Branch == 0:
		return "agent"
	case l.Handover != nil:
		return "clone"
	case l.Merge != nil && l.Merge.Returned:
		return "return"
	case l.Merge != nil:
		return "report"
	case l.Refusal != nil:
		return "refusal"
	case l.Order != nil && int(l.Order.Kind) < len(orderNames):
		return orderNames[l.Order.Kind]
	case l.Checkpoint != nil:
		return "checkpoint"
	case l.Request != nil:
		return "request"
	case l.Fence != nil:
		return "fence"
	case l.Unlock != 0:
		return "unlock"
	case l.Pin:
		return "pin"
	case l.Pinned != nil:
		return "pinned"
	case l.Revoke != "":
		return "revoke"
	case l.Notice != nil:
		return "notice"
	case l.Progress != nil:
		return "progress"
	case l.Outcome != nil:
		return "outcome"
	case l.End != nil:
		return "end"
	case l.EndQuery:
		return "end-query"
	case l.Unknown:
		return "unknown"
	}
	return ""
}

// AsPostcard returns those parts of the letter that may come as a postcard, or nil. A
// postcard may be lost, repeated or out of order, so it can only ask, or tell what a
// status shows.
func (l *Letter) AsPostcard() *Letter {
	if l.Order != nil && !l.Order.IsQuestion() {
		return nil
	}
	return &Letter{
		Process: l.Process, Branch: l.Branch, Epoch: l.Epoch,
		Order: l.Order, Progress: l.Progress, Inquiry: l.Inquiry, Status: l.Status, EndQuery: l.EndQuery, Unknown: l.Unknown,
	}
}

// An Envelope has those fields of a [Letter] that a hand-over uses. The sender decodes every letter in
// its outbox to see whether it must be completed, and this makes that cheap for the other kinds.
type Envelope struct {
	Process  string              `cbor:"1,keyasint,omitempty"`
	Branch   ident.ID            `cbor:"2,keyasint,omitempty"`
	Handover *Handover           `cbor:"3,keyasint,omitempty"`
	Origin   *origin.Origin      `cbor:"18,keyasint,omitempty"`
	Trace    *tracecontext.Trace `cbor:"25,keyasint,omitempty"`
	Epoch    uint64              `cbor:"19,keyasint,omitempty"`
}
