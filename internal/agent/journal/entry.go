package journal

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// An Kind says what a journal entry stands for.
type Kind uint8

// The kinds of entry.
const (
	Effect  Kind = iota // what a service did
	Marker              // nothing: it gives many predecessors one name
	Opening             // Scope, which has undo steps, has begun
	Closing             // Scope, which has undo steps, has succeeded
	Script              // the undo steps of Scope
	Folded              // past rounds of a loop, left behind at Peer
)

// A Fate is what has become of an entry.
type Fate uint8

// The fates.
const (
	Standing Fate = iota
	Doomed        // it will be undone; how is known once every clone is back
	Due           // for Verb
	Lent          // to a clone, for Verb
	Undone        // it stays, to order the entries around it
	Left          // standing for good
)

// Traits are what the journal must know of an effect. Its input and output
// stay with its provider.
type Traits struct {
	Undoable bool `cbor:"20,keyasint,omitempty"`
	Prepared bool `cbor:"21,keyasint,omitempty"` // and not yet committed
	Confirms bool `cbor:"22,keyasint,omitempty"` // its service wants to hear that it is final
	Doubtful bool `cbor:"23,keyasint,omitempty"` // it may not have happened
	Claimed  bool `cbor:"24,keyasint,omitempty"` // its provider orders it among those of other processes
	Silent   bool `cbor:"25,keyasint,omitempty"` // it only read, so its undo needs no call
}

// An Entry is a node of the causal graph that recovery walks backwards.
type Entry struct {
	Kind   Kind       `cbor:"1,keyasint,omitempty"`
	Node   int        `cbor:"2,keyasint,omitempty"`
	Peer   ident.Peer `cbor:"3,keyasint,omitempty"`
	After  []ident.ID `cbor:"4,keyasint,omitempty"`
	Rounds []int      `cbor:"5,keyasint,omitempty"` // of the loops and eaches around Node
	Traits

	Fate  Fate   `cbor:"6,keyasint,omitempty"`
	Verb  Verb   `cbor:"7,keyasint,omitempty"`
	Fault string `cbor:"8,keyasint,omitempty"` // why Verb waits for a person
	Tries int    `cbor:"9,keyasint,omitempty"` // how often a person has said to try again

	Scope  int                `cbor:"10,keyasint,omitempty"`
	Values map[int]wire.Value `cbor:"11,keyasint,omitempty"` // what the undo steps read
	User   string             `cbor:"12,keyasint,omitempty"` // who answered an ask
	Why    string             `cbor:"13,keyasint,omitempty"` // what to tell them
	Signal *Signal            `cbor:"14,keyasint,omitempty"` // that an await has taken
	// Outlived is one more than the outermost scope whose rerun has left it
	// standing. It stays so until all of that scope is backed out.
	Outlived int `cbor:"15,keyasint,omitempty"`
}

// InRound reports whether e was made in the given round of the loops and
// eaches around a scope.
func (e *Entry) InRound(rounds []int) bool {
	return len(e.Rounds) >= len(rounds) && slices.Equal(e.Rounds[:len(rounds)], rounds)
}

// Kept is something that the process leaves behind although it wanted it gone.
type Kept struct {
	Node   int         `cbor:"1,keyasint,omitempty"`
	Peer   ident.Peer  `cbor:"2,keyasint,omitempty"`
	Reason string      `cbor:"3,keyasint,omitempty"`
	Effect bool        `cbor:"4,keyasint,omitempty"` // its key is that of an effect
	Code   reason.Code `cbor:"5,keyasint,omitempty"`
}

// A Signal is data for an await step. It is in one place at a time, like an
// agent, and so is delivered once. The root keeps those that come early; a
// clone that waits says so in a report, and is sent one.
type Signal struct {
	Name string     `cbor:"1,keyasint"`
	Data wire.Value `cbor:"2,keyasint"`
}

// Final reports whether an effect of n is beyond a partial undo.
func (t Traits) Final(n *graph.Node) bool {
	return !t.Silent && !t.Prepared && (!t.Undoable || n.Keep || n.Prepares)
}
