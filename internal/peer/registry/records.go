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

// A Header is what a peer knows of a process as a whole. It has no origin if only letters for the
// process have come so far, and no agent.
type Header struct {
	Origin     origin.Origin       `cbor:"1,keyasint"`
	Name       string              `cbor:"2,keyasint,omitempty"`
	Run        uint32              `cbor:"3,keyasint,omitempty"`  // the run of the engine that first saw the process
	Created    int64               `cbor:"4,keyasint,omitempty"`  // Unix milliseconds
	SentTo     []ident.Peer        `cbor:"5,keyasint,omitempty"`  // the peers that must hear if it is fenced, such as those that its agents went to
	Count      uint64              `cbor:"6,keyasint,omitempty"`  // the last number given to a record of its mail or its trail
	Ended      agent.State         `cbor:"7,keyasint,omitempty"`  // empty until this peer has heard of its end
	Fenced     bool                `cbor:"8,keyasint,omitempty"`  // it has ended with a branch given up, so none of its agents is admitted
	Expires    steady.Time         `cbor:"9,keyasint,omitempty"`  // when this peer forgets it; zero for never
	EndQueryAt steady.Time         `cbor:"18,keyasint,omitempty"` // when to ask home whether it has ended
	Trace      *tracecontext.Trace `cbor:"19,keyasint,omitempty"`
	// Restored says that this peer was restored from a backup in which the process had not ended.
	Restored bool `cbor:"23,keyasint,omitempty"`

	Guard ident.Peer `cbor:"14,keyasint,omitempty"` // zero if it has none
	Epoch uint64     `cbor:"15,keyasint,omitempty"` // the latest that this peer has heard of

	// The rest is known only at home.
	Submission  string `cbor:"10,keyasint,omitempty"` // the hash of the key that it was submitted with
	TrailLength int    `cbor:"11,keyasint,omitempty"` // how many events its stored trail has
	Abandoned   bool   `cbor:"12,keyasint,omitempty"` // a person has abandoned it
	Left        bool   `cbor:"16,keyasint,omitempty"` // its root has left home, and its variables are stored apart
	RevokedBy   string `cbor:"17,keyasint,omitempty"` // a process that it depends on, and that is being undone
	EndedAt     int64  `cbor:"13,keyasint,omitempty"` // Unix milliseconds

	AbandonedAt steady.Time `cbor:"20,keyasint,omitempty"` // when a person first abandoned it
	CancelledAt steady.Time `cbor:"21,keyasint,omitempty"` // when it was first cancelled here
	// Fence is the fence that began this epoch. Home passes it on, in case the guard is lost before it has
	// reached every holder.
	Fence *guard.Fence `cbor:"22,keyasint,omitempty"`
	// Bypassed says that an abandon has gone ahead without the guard.
	Bypassed bool `cbor:"24,keyasint,omitempty"`
}

// Reopened reports whether the process had completed, and has been taken up again to be undone.
func (h *Header) Reopened() bool { return h.Epoch >= letter.Reopening }

// A Parking is what a holder keeps beside an agent: what that waits for, and the state of its timers. It
// does not travel with the agent.
type Parking struct {
	Wake  steady.Time `cbor:"1,keyasint,omitempty"` // when it runs again at the latest; zero for never
	Topic string      `cbor:"2,keyasint,omitempty"` // the news that wakes it, if any
	Row   status.Row  `cbor:"3,keyasint"`
	// ReportAt is when home is to hear of Row and of the trail so far.
	ReportAt  steady.Time `cbor:"4,keyasint,omitempty"`
	Held      string      `cbor:"5,keyasint,omitempty"` // why it may not run without a person
	ShunUntil steady.Time `cbor:"6,keyasint,omitempty"` // when it may again try a peer that has turned it away
	Refusal   string      `cbor:"7,keyasint,omitempty"` // the reason that peer gave

	BeatAt     steady.Time `cbor:"8,keyasint,omitempty"`  // when its guard is due a heartbeat
	Checkpoint uint64      `cbor:"9,keyasint,omitempty"`  // a hash of the agent as the guard was last sent it
	Letter     uint64      `cbor:"10,keyasint,omitempty"` // the number of the letter with that checkpoint

	Blocker     *isolation.Edge `cbor:"11,keyasint,omitempty"` // another process's claim that it waits for
	SearchAt    steady.Time     `cbor:"12,keyasint,omitempty"` // when it sends its next probe
	SearchPause time.Duration   `cbor:"13,keyasint,omitempty"` // the pause before that probe, which doubles as the wait lasts
	Stalemate   string          `cbor:"14,keyasint,omitempty"` // if set, why it waits for a person to break a cycle
}

// A Note says where an agent went from here. Beside it is kept a copy of the
// agent as it left, in case that peer turns it away or is given up for lost.
type Note struct {
	To  ident.Peer `cbor:"1,keyasint"`
	Row status.Row `cbor:"2,keyasint"`
	// Returned says that the agent is a clone that has finished, and has gone to merge into Parent.
	Returned bool     `cbor:"3,keyasint,omitempty"`
	Parent   ident.ID `cbor:"4,keyasint,omitempty"`
}

// A Decision is how a request to undo a completed process stands.
type Decision struct {
	Decided    bool                 `cbor:"1,keyasint,omitempty"` // the undo has begun, or has been refused
	Refusal    string               `cbor:"2,keyasint,omitempty"` // why it is not undone
	Dependants []recovery.Dependant `cbor:"3,keyasint,omitempty"`
}

// A Revocation is home's record of a request to undo a completed process.
type Revocation struct {
	Decision
	Cascade  bool         `cbor:"10,keyasint,omitempty"` // its dependants are to be undone too
	By       string       `cbor:"11,keyasint,omitempty"` // the process whose cascade it is part of; empty if a person asked
	Pinned   []ident.Peer `cbor:"12,keyasint,omitempty"` // the peers that were sent a pin
	Awaited  []ident.Peer `cbor:"13,keyasint,omitempty"` // those of them that have yet to answer
	Deadline steady.Time  `cbor:"14,keyasint,omitempty"` // when home stops waiting for them
}
