package branch

import (
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// An EventKind says what happened.
type EventKind uint8

// The kinds of event.
const (
	WasDone EventKind = iota
	WasFailed
	WasSkipped
	WasUndone
	WasKept
	WasPrepared
	WasCommitted
	WasRolledBack
	WasConfirmed
	WasFaulted
	WasRetried

	// These serve the status, and are no part of the trail that people read.
	Began    // a first step of the transaction Scope has begun, with Values
	Returned // the clone Branch is back, or has been given up
)

var eventNames = [...]string{
	"done", "failed", "skipped", "undone", "kept", "prepared", "committed", "rolled-back", "confirmed", "faulted", "retried",
}

// String returns the kind's name in a trail, or "" if it is not shown.
func (k EventKind) String() string {
	if int(k) < len(eventNames) {
		return eventNames[k]
	}
	return ""
}

// An Event is one line of a process's trail. Nothing is decided by it.
type Event struct {
	Node    int                `cbor:"1,keyasint,omitempty"`
	Kind    EventKind          `cbor:"2,keyasint,omitempty"`
	Peer    ident.Peer         `cbor:"3,keyasint,omitempty"`
	At      int64              `cbor:"4,keyasint,omitempty"` // Unix microseconds
	Note    string             `cbor:"5,keyasint,omitempty"`
	Branch  ident.ID           `cbor:"6,keyasint,omitempty"`
	Scope   int                `cbor:"7,keyasint,omitempty"`
	Values  map[int]wire.Value `cbor:"8,keyasint,omitempty"`
	Expired bool               `cbor:"9,keyasint,omitempty"`  // it failed because time was up
	Code    reason.Code        `cbor:"10,keyasint,omitempty"` // of a rollback
}

// Tell adds an event to the trail, as happening now and, unless it says
// otherwise, here. Its time is after that of its causes, whatever the clocks of
// their peers said.
func (a *Agent) Tell(e Event) {
	a.LastAt = max(a.LastAt+1, a.Here.Wall.UnixMicro())
	e.At, e.Note = a.LastAt, Clip(e.Note)
	if e.Peer == 0 {
		e.Peer = a.Here.Peer
	}
	a.Unreported = append(a.Unreported, e)
}
