package provider

import (
	"strconv"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// An Effect is a provider's record of what it has been asked to do.
//
// Every call about the effect is made from this record, and calls with the same
// key must say the same: a strict service refuses a repeat that differs.
type Effect struct {
	Node   int            `cbor:"1,keyasint,omitempty"`
	Input  wire.Value     `cbor:"2,keyasint"`
	Output wire.Value     `cbor:"3,keyasint"`
	At     steady.Time    `cbor:"4,keyasint,omitempty"` // when it began, which gives a janitor the order of its undos
	Stage  Stage          `cbor:"5,keyasint,omitempty"`
	Traits journal.Traits `cbor:"6,keyasint"`
	Epoch  uint64         `cbor:"7,keyasint,omitempty"` // that of the process when it began; a later epoch's fence may undo it
	// Committing says that its commit has been asked for, whatever came of that.
	Committing bool `cbor:"8,keyasint,omitempty"`
	// Late says that its do was answered after its undo had begun, so that it may have acted after that.
	Late bool `cbor:"9,keyasint,omitempty"`
}

// A Stage says how far the undo of an effect has come.
type Stage uint8

// The stages of an effect.
const (
	Standing    Stage = iota // it has acted or may have, and no undo has begun
	Undoing                  // its undo or rollback has begun
	Undone                   // its service has done that
	UndoRefused              // its service has refused that
)

// NoteAsked records that a follow-up is about to be sent, and reports whether that is news.
func (e *Effect) NoteAsked(verb journal.Verb) bool {
	switch {
	case (verb == journal.Undo || verb == journal.Rollback) && e.Stage != Undoing:
		e.Stage = Undoing
	case verb == journal.Commit && !e.Committing:
		e.Committing = true
	default:
		return false
	}
	return true
}

// noteAnswer records that the do or the prepare has acted, and reports whether that is
// news. The first output stays, because follow-ups may have carried it already.
func (e *Effect) noteAnswer(output any) bool {
	late := e.Stage != Standing
	if e.Late || !late && (output == nil || e.Output.V != nil) {
		return false
	}
	e.Late = late
	if e.Output.V == nil {
		e.Output.V = output
	}
	return true
}

// Key returns the idempotency key of a call about the effect with that name.
//
// A service answers a key that it knows from memory. So a follow-up gets a new
// one whenever the old answer no longer holds: when a person has had it tried again
// after a refusal, and when the do may have landed after the first undo.
func (e *Effect) Key(name string, verb journal.Verb, tries int) string {
	key := name + "-" + string(verb)
	if e.Late && (verb == journal.Undo || verb == journal.Rollback) {
		key += "-late"
	}
	if tries > 0 {
		key += "-" + strconv.Itoa(tries+1)
	}
	return key
}
