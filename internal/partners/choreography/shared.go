package choreography

import (
	"crypto/sha256"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// Shared holds the state of one model's rules across instances. Keys are at most 34 bytes.
type Shared interface {
	// Get returns nil for a key that has no value.
	Get(key string) []byte
	// Put removes the key if value is nil.
	Put(key string, value []byte)
}

type memory map[string][]byte

func (m memory) Get(key string) []byte { return m[key] }

func (m memory) Put(key string, value []byte) {
	if m[key] = value; value == nil {
		delete(m, key)
	}
}

const (
	defaultStateBytes = 256 << 20
	// keyBytes is about what a key takes, in a map or a store, beside its value.
	keyBytes = 100
)

// A ledger is one rule's part of [Shared], which it keeps within a bound.
//
// A value that finds no room is dropped, and its key would then pass for one that
// was never set. So the ledger marks a gap over 1/65,536 of all keys, that one
// included. A key in a gap is known only while it has a value.
type ledger struct {
	rule string
	id   string // the key of its count of bytes, and the prefix of its gaps
	most int    // the bound, in bytes
}

func newLedger(rule string, most int) ledger {
	return ledger{rule, digestOf(rule), most}
}

func digestOf(text string) string {
	sum := sha256.Sum256([]byte(text))
	return string(sum[:])
}

// place returns where the value of a key is stored.
func (l ledger) place(key string) string { return digestOf(l.rule + "\x00" + key) }

func (l ledger) gapAt(place string) string { return l.id + place[:2] }

func (l ledger) inGap(shared Shared, place string) bool { return shared.Get(l.gapAt(place)) != nil }

// put stores a value, or nil for none, and reports whether there was room.
func (l ledger) put(shared Shared, place string, value []byte) bool {
	var used int
	_ = wire.Unmarshal(shared.Get(l.id), &used) // zero is not stored
	before, after := roomFor(shared.Get(place)), roomFor(value)
	fits := after <= before || after-before <= l.most-used
	if !fits {
		shared.Put(l.gapAt(place), []byte{1})
		value, after = nil, 0
	}
	shared.Put(place, value)
	if used += after - before; used <= 0 {
		shared.Put(l.id, nil)
	} else if after != before {
		shared.Put(l.id, wire.Marshal(used))
	}
	return fits
}

func roomFor(value []byte) int {
	if value == nil {
		return 0
	}
	return keyBytes + len(value)
}

func (l ledger) overflow() *Violation {
	return &Violation{Kind: kindLimit, Message: fmt.Sprintf("the rule %.80q cannot follow its key, having run over its stateBytes (%d)", l.rule, l.most)}
}
