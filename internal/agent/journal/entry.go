package journal

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// A Kind says what a journal entry stands for.
type Kind uint8

// The kinds of entry.
const (
	Effect  Kind = iota // a call that has acted or may have, or a person's answer
	Marker              // no work: it orders other entries, as at a join
	Opening             // the beginning of Scope, which has undo steps
	Closing             // the end of Scope, which has undo steps
	Script              // the undo steps of Scope, which a back-out has decided to run
	Folded              // the past rounds of a loop, whose entries are stored at Peer
)

// A Fate is what has become of an entry. An entry that is undone usually goes from
// Standing to Due to Undone. The code compares fates by their order.
type Fate uint8

// The fates.
const (
	Standing Fate = iota // no follow-up is pending
	Doomed               // it is being backed out, but how is known only once the clones are back
	Due                  // it needs the follow-up that Verb names
	Lent                 // a clone has been sent to make that follow-up
	Undone               // it stays in the journal only to order the entries around it
	Left                 // it is kept or confirmed, and no back-out touches it
)

// Traits are what the journal must know of an effect. Its input and output
// stay with its provider.
type Traits struct {
	Undoable bool `cbor:"20,keyasint,omitempty"` // its service has an undo
	Prepared bool `cbor:"21,keyasint,omitempty"` // it is prepared, and not yet committed
	Confirms bool `cbor:"22,keyasint,omitempty"` // its service wants a confirmation when the process ends
	Doubtful bool `cbor:"23,keyasint,omitempty"` // the call is in doubt
	Claimed  bool `cbor:"24,keyasint,omitempty"` // it has a claim, because its service declares conflicts
	Silent   bool `cbor:"25,keyasint,omitempty"` // it only read, so undoing it drops its claim and calls nothing
}

// An Entry is one record in a journal. After makes the entries a graph, which a back-out
// walks from its end.
type Entry struct {
	Kind   Kind       `cbor:"1,keyasint,omitempty"`
	Node   int        `cbor:"2,keyasint,omitempty"` // the node of the process at which it was made
	Peer   ident.Peer `cbor:"3,keyasint,omitempty"` // where its follow-ups must be made
	After  []ident.ID `cbor:"4,keyasint,omitempty"` // the entries that it directly follows
	Rounds []int      `cbor:"5,keyasint,omitempty"` // the round or item of each loop and each around Node, outermost first
	Traits

	Fate  Fate   `cbor:"6,keyasint,omitempty"`
	Verb  Verb   `cbor:"7,keyasint,omitempty"` // the follow-up that is pending, if any
	Fault string `cbor:"8,keyasint,omitempty"` // why that follow-up waits for a person
	Tries int    `cbor:"9,keyasint,omitempty"` // how often a person has said to try again

	Scope  int                `cbor:"10,keyasint,omitempty"` // of an Opening, a Closing or a Script
	Values map[int]wire.Value `cbor:"11,keyasint,omitempty"` // the variables that the undo steps read
	User   string             `cbor:"12,keyasint,omitempty"` // who answered an ask
	Why    string             `cbor:"13,keyasint,omitempty"` // what to tell that user when the answer is undone
	Signal *Signal            `cbor:"14,keyasint,omitempty"` // the signal that an await has taken
	// Outlived is set on an effect of an earlier try of a sphere with "backout: rerun",
	// which runs again without undoing. It is one more than the index of the outermost
	// such scope, so that zero means none. A back-out of only a part of that scope spares
	// the effect.
	Outlived int `cbor:"15,keyasint,omitempty"`
}

// InRound reports whether e was made in the given rounds of the outer loops and eaches
// around it. Its rounds of any loops further in do not matter.
func (e *Entry) InRound(rounds []int) bool {
	return len(e.Rounds) >= len(rounds) && slices.Equal(e.Rounds[:len(rounds)], rounds)
}

// Kept describes something that stands although the process wanted it gone: an effect,
// an undo step that was skipped, or whatever an abandoned clone has done.
type Kept struct {
	Node   int         `cbor:"1,keyasint,omitempty"`
	Peer   ident.Peer  `cbor:"2,keyasint,omitempty"`
	Reason string      `cbor:"3,keyasint,omitempty"`
	Effect bool        `cbor:"4,keyasint,omitempty"` // the id under which it is listed is that of an effect
	Code   reason.Code `cbor:"5,keyasint,omitempty"`
}

// A Signal is data for an await step. It is in one place at a time, like an
// agent, and so is delivered once. The root keeps those that come early; a
// clone that waits says so in a report, and is sent one.
type Signal struct {
	Name string     `cbor:"1,keyasint"`
	Data wire.Value `cbor:"2,keyasint"`
}

// Final reports whether an effect of n with these traits could not be taken back so that
// n may run again. That is so if its service has no undo, if its step keeps it, or if an
// ATOMIC transaction has committed it.
func (t Traits) Final(n *graph.Node) bool {
	return !t.Silent && !t.Prepared && (!t.Undoable || n.Keep || n.Prepares)
}
