package branch

import (
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/table"
	"github.com/sojourn-engine/sojourn/internal/base/feature"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// A Location says where to find an agent.
type Location struct {
	_      struct{} `cbor:",toarray"`
	Peer   ident.Peer
	Branch ident.ID
}

// A Place is where and when an agent is.
type Place struct {
	Peer  ident.Peer
	Label string // what steps.ID.peer says of this peer
	Now   steady.Time
	Wall  time.Time // for the trail and for sleeps until a date; may be wrong
}

// An Agent runs one branch of a process. Its Head and its tables are stored and travel
// with it. The other fields are supplied by its holder, or derived.
type Agent struct {
	Head
	Board   table.Table[int, Slot]     // by variable; only what has been written
	Visits  table.Table[int, Visit]    // by node
	Scopes  table.Table[int, Progress] // by scope
	Journal journal.Journal
	Kept    table.Table[ident.ID, journal.Kept] // what the outcome will list as kept
	Clones  table.Table[ident.ID, Clone]        // those that are out
	Items   table.Table[int64, Item]            // what the clones of an each or a contest brought
	Signals table.Table[uint64, journal.Signal] // in the order in which they came
	Answers table.Table[uint64, Answer]         // by answerKey
	Shadows table.Table[int64, Slot]            // by shadowKey; only with Isolation

	Graph  *graph.Graph
	Limits process.Limits
	Here   Place // set by the holder before it does anything with the agent

	// These are not stored. The method index rebuilds the lists, which are in the
	// order of the nodes, and boardBytes.
	quick      []*graph.Node // can go on at once, with no clone and no other peer
	busy       []*graph.Node // ready or running, and take time
	committing []*graph.Node // waiting for a commit to end
	behind     []*graph.Node // waiting for nodes that run again; see Visit.Behind
	boardBytes int
	roundEnded *graph.Node // a loop that has just ended a round, for Fold
}

// A Role says what an agent was made for.
type Role uint8

// The roles.
const (
	Root     Role = iota // begins and ends the process
	Branch               // runs its part of a fork
	Worker               // runs the body of an each or a contest for one item
	Sweeper              // follows up the journal entries that it was lent
	Scripted             // runs a list of undo steps
)

// Head is the part of an agent that stays small, and so is written whole in every delta.
type Head struct {
	Branch ident.ID   `cbor:"1,keyasint,omitempty"` // the agent's id; zero for the root
	Role   Role       `cbor:"2,keyasint,omitempty"`
	Parent ident.ID   `cbor:"3,keyasint,omitempty"`
	Return ident.Peer `cbor:"4,keyasint,omitempty"` // the parent's sync point
	First  int        `cbor:"5,keyasint,omitempty"` // the nodes First to Last are its territory
	Last   int        `cbor:"6,keyasint,omitempty"`
	After  ident.ID   `cbor:"7,keyasint,omitempty"` // the parent's entry that all of its work follows
	Rounds []int      `cbor:"8,keyasint,omitempty"` // of the loops and eaches around it
	Born   uint64     `cbor:"9,keyasint,omitempty"` // Clock when it was cloned

	LastID ident.ID `cbor:"10,keyasint,omitempty"` // the latest that NewID has returned
	Clock  uint64   `cbor:"11,keyasint,omitempty"` // a Lamport clock for the board
	LastAt int64    `cbor:"12,keyasint,omitempty"` // the time of its latest event; see Tell
	// Version rises with every move and every report, so that whoever has two accounts of
	// one branch can tell which is the later.
	Version uint64 `cbor:"13,keyasint,omitempty"`

	SyncPoint    ident.Peer   `cbor:"14,keyasint,omitempty"` // where it waits while clones are out
	Bound        ident.Peer   `cbor:"15,keyasint,omitempty"` // the peer that it has chosen for its present step
	TurnedAwayBy []ident.Peer `cbor:"16,keyasint,omitempty"` // the peers that have just refused to take it
	Task         *Task        `cbor:"17,keyasint,omitempty"` // the call that it is making, if any
	Touched      []ident.Peer `cbor:"18,keyasint,omitempty"` // the peers that must hear of the end, sorted

	Failures []Failure `cbor:"19,keyasint,omitempty"` // those that have no verdict yet
	Backouts []Backout `cbor:"20,keyasint,omitempty"` // the verdicts that are being carried out
	// Recalled tells a clone to begin nothing more and return. It finishes the step that
	// is under way, unless that lies in one of the scopes in Halts.
	Recalled bool     `cbor:"21,keyasint,omitempty"`
	Halts    []int    `cbor:"22,keyasint,omitempty"`
	Cause    *Failure `cbor:"23,keyasint,omitempty"` // why the process is being undone
	// Ending says that the outcome is decided, and only confirmations remain.
	Ending bool `cbor:"24,keyasint,omitempty"`
	// Abandoning says that a person has stopped waiting for peers out of reach.
	Abandoning bool `cbor:"25,keyasint,omitempty"`

	Unreported []Event `cbor:"26,keyasint,omitempty"` // the trail that home has yet to hear
	Known      bool    `cbor:"27,keyasint,omitempty"` // home has heard of this branch
	// News says that the parent may have something to learn before the clone returns, so
	// that [Agent.Report] has to look.
	News     bool     `cbor:"28,keyasint,omitempty"`
	Reported bool     `cbor:"29,keyasint,omitempty"` // it has sent its parent a report
	Wants    []string `cbor:"30,keyasint,omitempty"` // in a report: the signals that are awaited

	Guarded   *Guarded   `cbor:"31,keyasint,omitempty"` // only in a guarded process
	Isolation *Isolation `cbor:"32,keyasint,omitempty"` // only in a process that may conflict with others
	// Revoked says that all of the process is to be undone, whatever its rollback key
	// says. It is set when a completed process is reopened, and when the undo of such a
	// process cascades to this one.
	Revoked bool `cbor:"33,keyasint,omitempty"`

	// Features are those that its process was given when it was submitted.
	Features feature.Set `cbor:"34,keyasint,omitempty"`
}

// New returns the root agent of a process, with input on its board.
func New(g *graph.Graph, limits process.Limits, input map[string]any) *Agent {
	a := &Agent{Head: Head{Last: g.Main.End.Index}, Graph: g, Limits: limits}
	for _, v := range g.Data {
		if initial, given := input[v.Name]; given {
			a.Write(v, initial)
		}
	}
	if g.Definition.Guard != nil {
		a.Guarded = &Guarded{}
	}
	a.ready(g.Main.Begin, 0)
	return a
}

// Janitor returns an agent that undoes entries, the last first, and returns to nobody.
// It is for effects that no journal has any more. ids are those of the entries, and the
// agent's own is derived from seed.
func Janitor(g *graph.Graph, limits process.Limits, seed uint64, ids []ident.ID, entries []journal.Entry) *Agent {
	id := ident.Scatter(seed, 1)
	a := &Agent{Head: Head{Branch: id, LastID: id, Role: Sweeper, Last: -1}, Graph: g, Limits: limits}
	for i, e := range entries {
		e.Fate, e.Verb, e.After = journal.Due, journal.Undo, ids[max(0, i-1):i]
		a.Journal.Put(ids[i], e)
	}
	return a
}

// IsJanitor reports whether [Janitor] made the agent.
func (a *Agent) IsJanitor() bool { return a.Role == Sweeper && a.Return == 0 }

// NewID returns an id that nothing else in the process has. Each agent counts
// up from its own branch id, and those are scattered over 64 bits.
func (a *Agent) NewID() ident.ID {
	a.LastID++
	return a.LastID
}

// NewEpoch prepares a copy of an agent to go on in place of the original. It makes the
// copy's ids differ from those that the original may have gone on to use, and its
// Version higher.
func (a *Agent) NewEpoch(salt uint64) {
	a.LastID = ident.Scatter(uint64(a.LastID), salt)
	// The original may have reported many times, but not this many.
	a.Version += 1 << 32
}

// Owns reports whether n lies in the agent's territory.
func (a *Agent) Owns(n *graph.Node) bool { return a.First <= n.Index && n.Index <= a.Last }

// Paused reports whether the agent may begin no step. It either goes forward
// or backs out, never both.
func (a *Agent) Paused() bool {
	return a.Recalled || a.Ending || len(a.Failures) > 0 || len(a.Backouts) > 0
}

// Touch records that peer has something of the process, and so must hear of its end.
func (a *Agent) Touch(peer ident.Peer) {
	if at, found := slices.BinarySearch(a.Touched, peer); !found {
		a.Touched = slices.Insert(a.Touched, at, peer)
	}
}

// index rebuilds all that is derived from the tables.
func (a *Agent) index() {
	a.quick, a.busy, a.committing, a.behind, a.boardBytes = nil, nil, nil, nil, 0
	for i, v := range a.Visits.All() {
		if n := a.Graph.Nodes[i]; !a.suspended(n) {
			a.activate(n, v)
		}
	}
	a.Journal.Recount()
	for _, slot := range a.Board.All() {
		a.boardBytes += value.Size(slot.Value.V)
	}
}

// suspended reports whether n lies in the body of a step that is not running it now. A
// loop in the gap of a transaction, for example, keeps its visits through a retry, but
// must not go on until the members before it have run again.
func (a *Agent) suspended(n *graph.Node) bool {
	for holder := n.Body.Holder; holder != nil && a.Owns(holder); holder = holder.Body.Holder {
		if a.State(holder) != Inside {
			return true
		}
	}
	return false
}
