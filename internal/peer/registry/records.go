package registry

import (
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/origin"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
	"github.com/sojourn-engine/sojourn/internal/recovery/guard"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
	"github.com/sojourn-engine/sojourn/recovery"
)

// A Header is what a peer knows of a process as a whole. Where only letters for
// it have come so far, it has no origin.
type Header struct {
	Origin     origin.Origin       `cbor:"1,keyasint"`
	Name       string              `cbor:"2,keyasint,omitempty"`
	Run        uint32              `cbor:"3,keyasint,omitempty"` // that which first saw it
	Created    int64               `cbor:"4,keyasint,omitempty"` // Unix milliseconds
	SentTo     []ident.Peer        `cbor:"5,keyasint,omitempty"` // where its agents went from here
	Count      uint64              `cbor:"6,keyasint,omitempty"` // numbers its mail and its trail
	Ended      agent.State         `cbor:"7,keyasint,omitempty"`
	Fenced     bool                `cbor:"8,keyasint,omitempty"`
	Expires    steady.Time         `cbor:"9,keyasint,omitempty"`
	EndQueryAt steady.Time         `cbor:"18,keyasint,omitempty"`
	Trace      *tracecontext.Trace `cbor:"19,keyasint,omitempty"`
	// Restored says that it had not ended in a backup from which this peer was restored.
	Restored bool `cbor:"23,keyasint,omitempty"`

	Guard ident.Peer `cbor:"14,keyasint,omitempty"`
	Epoch uint64     `cbor:"15,keyasint,omitempty"` // the latest that it has heard of

	// The rest is known at home.
	Submission  string `cbor:"10,keyasint,omitempty"` // under keySubmission
	TrailLength int    `cbor:"11,keyasint,omitempty"` // events in it
	Abandoned   bool   `cbor:"12,keyasint,omitempty"`
	Left        bool   `cbor:"16,keyasint,omitempty"` // its root has
	RevokedBy   string `cbor:"17,keyasint,omitempty"` // a process that it depends on, and that is being undone
	EndedAt     int64  `cbor:"13,keyasint,omitempty"`

	AbandonedAt steady.Time `cbor:"20,keyasint,omitempty"`
	CancelledAt steady.Time `cbor:"21,keyasint,omitempty"` // the first time that a person did so here
	// Fence began this epoch. Home passes it on, should the guard be lost first.
	Fence *guard.Fence `cbor:"22,keyasint,omitempty"`
	// Bypassed says that an abandon has gone ahead without the guard.
	Bypassed bool `cbor:"24,keyasint,omitempty"`
}

// Reopened reports whether the process had completed, and has been taken up again to be undone.
func (h *Header) Reopened() bool { return h.Epoch >= letter.Reopening }

// A Parking says how an agent is parked.
type Parking struct {
	Wake  steady.Time `cbor:"1,keyasint,omitempty"`
	Topic string      `cbor:"2,keyasint,omitempty"`
	Row   status.Row  `cbor:"3,keyasint"`
	// ReportAt is when home is to hear of Row and of the trail so far.
	ReportAt  steady.Time `cbor:"4,keyasint,omitempty"`
	Held      string      `cbor:"5,keyasint,omitempty"` // why it may not run without a person
	ShunUntil steady.Time `cbor:"6,keyasint,omitempty"` // when to try a peer that turned it away
	Refusal   string      `cbor:"7,keyasint,omitempty"` // why that peer did

	BeatAt     steady.Time `cbor:"8,keyasint,omitempty"`  // when its guard is to hear from it again
	Checkpoint uint64      `cbor:"9,keyasint,omitempty"`  // a hash of what that heard last
	Letter     uint64      `cbor:"10,keyasint,omitempty"` // and the number of that letter

	Blocker     *isolation.Edge `cbor:"11,keyasint,omitempty"` // another process's claim that it waits for
	SearchAt    steady.Time     `cbor:"12,keyasint,omitempty"`
	SearchPause time.Duration   `cbor:"13,keyasint,omitempty"`
	Stalemate   string          `cbor:"14,keyasint,omitempty"`
}

// A Note says where an agent went from here. Beside it is kept a copy of the
// agent as it left, in case that peer turns it away or is given up for lost.
type Note struct {
	To  ident.Peer `cbor:"1,keyasint"`
	Row status.Row `cbor:"2,keyasint"`
	// Returned says that it has gone back into Parent.
	Returned bool     `cbor:"3,keyasint,omitempty"`
	Parent   ident.ID `cbor:"4,keyasint,omitempty"`
}

// A Decision is how a request to undo a completed process stands.
type Decision struct {
	Decided    bool                 `cbor:"1,keyasint,omitempty"`
	Refusal    string               `cbor:"2,keyasint,omitempty"` // why it is not undone
	Dependants []recovery.Dependant `cbor:"3,keyasint,omitempty"`
}

// A Revocation is home's record of a request to undo a completed process.
type Revocation struct {
	Decision
	Cascade  bool         `cbor:"10,keyasint,omitempty"`
	By       string       `cbor:"11,keyasint,omitempty"` // the process whose undo it is part of
	Pinned   []ident.Peer `cbor:"12,keyasint,omitempty"`
	Awaited  []ident.Peer `cbor:"13,keyasint,omitempty"`
	Deadline steady.Time  `cbor:"14,keyasint,omitempty"`
}
