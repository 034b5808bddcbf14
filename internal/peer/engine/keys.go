package engine

import (
	"encoding/binary"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// The store's keys. Numbers in them are eight bytes, big-endian.
const (
	keyClock      = "c" // → clockAnchor
	keySelf       = "s" // → self
	keyCensus     = "a" // → the number of agents here
	keyCard       = "m" // peer → signedCard
	keyLink       = "l" // peer → ledger
	keyOutbox     = "o" // peer, number → posted
	keyTicket     = "b" // from, to → carried
	keyParcel     = "g" // from, to → parcel
	keyClaim      = "i" // resource, process, effect → claim
	keyPastClaim  = "j" // resource, place, process → claim
	keyDefinition = "d" // hash → the encoded definition
	keyUsers      = "f" // hash → the number of processes that use it
	keySubmission = "k" // hash of the key → process
	keyNotice     = "n" // process, effect → notice
	keyTimer      = "w" // time, timerKind, process, branch → nothing
	keyTopic      = "q" // topic, 0, process, branch → nothing
	keyProcess    = "p" // process, then one of the parts below
)

// The keys of the transactions that this peer coordinates for partners.
const (
	keyTransaction = "t"  // transaction → filing
	keyParticipant = "v"  // transaction, number → participant
	keyInstance    = "ei" // hash of a choreography and an instance, transaction → nothing
	keyOpen        = "eo" // → the number of transactions that have not ended
)

// The store's keys for sensors and monitors.
const (
	keyUnaddressed = "yu" // peer's name, 0, time, stage → a report for a peer that is not known yet
	keyMonitor     = "ym" // choreography, 0, then the monitor's own
)

// The parts of a process. Process ids begin with the time, so what a batch
// writes lies close together, and one range delete forgets a process.
const (
	partAgent      = "a" // branch, number → a whole agent, then its deltas
	partCheckpoint = "c" // branch, version → an agent; at its guard
	partEffect     = "e" // effect → effect
	partInput      = "g" // → what it was submitted with; at home
	partHeader     = "h" // → header
	partClaim      = "i" // effect → claimRef
	partKept       = "k" // effect → kept, by a janitor; at home
	partMail       = "m" // branch, number → a letter that came before its agent
	partNote       = "n" // branch → note
	partOutcome    = "o" // → outcome; at home, and before that the data as the root left
	partRow        = "r" // branch → row; at home
	partSegment    = "s" // entry → past rounds of a loop
	partTrail      = "t" // number → events; at home
	partRevocation = "u" // → revocation; at home
	partWatch      = "w" // → watch; at its guard
	partCopy       = "z" // branch → the agent as it left
)

func number[N ~uint64 | ~int64 | ~int](n N) string {
	var bytes [8]byte
	binary.BigEndian.PutUint64(bytes[:], uint64(n))
	return string(bytes[:])
}

func numberAt(key string, at int) uint64 { return binary.BigEndian.Uint64([]byte(key[at : at+8])) }

// idAtEnd reads the branch or the effect with which a key ends.
func idAtEnd(key string) branch.ID { return branch.ID(numberAt(key, len(key)-8)) }

// An address names an agent.
type address struct {
	process string
	branch  branch.ID
}

func (at address) key() string { return at.process + number(at.branch) }

// addressAtEnd reads the address with which an index key ends.
func addressAtEnd(key string) address {
	return address{key[len(key)-8-idLength : len(key)-8], idAtEnd(key)}
}
