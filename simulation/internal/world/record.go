package world

import (
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
	"github.com/sojourn-engine/sojourn/simulation/internal/traffic"
)

// A Record is what a run leaves for the checkers and for people.
type Record struct {
	Setup     *Setup
	Processes []Process
	Effects   []*Effect // in the order of their first calls
	Trace     []Event   // only if asked for
	Digest    uint64    // of every write, frame, call, log and status

	Faults   map[string]int // by kind, as they took effect
	Lost     []string       // the peers that have gone down for good
	Letters  map[string]int // by kind; a letter that is repeated counts once
	Events   int            // that the world has played
	Frames   int
	Bytes    int // on the wire
	Syncs    int
	Written  int                 // bytes, to all disks
	Leftover map[string][]string // by peer: keys that outlived the retention time
	// The actions that took place, and by number the rules that decided a call.
	Performed map[*Action]bool
	Obeyed    map[int]bool
	// Complaints are panics, and what peers logged that none should have to.
	Complaints []string

	Restores []*Restoration
	Membership
	Findings []Finding
	Looks    int                // that the observer has had
	Verified *traffic.Judgement // against which the monitor was held, if it was
}

// A Process is how one submission went.
type Process struct {
	ID        string             // empty if it was never acknowledged
	Trace     tracecontext.Trace // that its calls must carry
	Status    agent.Status
	Reasons   status.Reasons // as of the last look at Status
	Ended     bool           // by the end of the budget
	EndedAt   int            // the moment at which its home peer last said so
	Duration  time.Duration
	Cancelled bool
	Abandoned bool
	Reopened  bool // after it had completed
	TakenOver bool // by its guard
	Retried   bool // a person had something tried again
	Skipped   bool // a person accepted something as not undone
	Aftermath
}

// An Effect is a service's own account of one attempt at a step.
type Effect struct {
	Name, Process, Step string
	Peer                string
	Service             Service
	Input               map[string]any
	Calls               []*Call

	Applied   bool // by a do or a prepare
	Prepared  bool // and neither committed nor rolled back
	Reversed  bool // undone or rolled back since it was applied
	Confirmed bool
	// The moments at which the service did the first and the third of those.
	AppliedAt, ReversedAt int
	cancelled             bool // an undo has come, perhaps before the do
}

// Stands reports whether the effect is there in the world.
func (e *Effect) Stands() bool { return e.Applied && !e.Reversed && !e.Service.ReadOnly }

// A Call is one request to a service. Its moments are numbers in one sequence
// for the whole run, and zero if they never came.
type Call struct {
	Verb     journal.Verb
	Key      string
	Peer     string
	Input    map[string]any
	Output   any // as a follow-up was told it
	Trace    tracecontext.Trace
	Sent     int
	Answered int // the peer has heard Result
	Result   provider.Result
	At       time.Duration
	Took     time.Duration // until it was answered
}

// An Event is one line of a trace.
type Event struct {
	At   time.Duration
	Peer string
	// Kind is submit, letter, call, answer, fault, heal, request, log or end.
	Kind    string
	To      string // a letter's receiver
	Process int    // in Setup.Processes, or -1
	Step    string
	// What is a letter's kind, a call's verb, an answer's outcome, an action's
	// kind or a settled state.
	What string
	Key  string // of a call or an answer
	Note string
}
