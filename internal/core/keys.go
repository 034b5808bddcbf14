package core

import (
	"encoding/binary"

	"github.com/sojourn-engine/sojourn/internal/agent"
	"github.com/sojourn-engine/sojourn/internal/wire"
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

// The parts of a process. Process ids begin with the time, so what a batch
// writes lies close together, and one range delete forgets a process.
const (
	partAgent      = "a" // branch, number → a whole agent, then its deltas
	partCheckpoint = "c" // branch, version → an agent; at its guard
	partEffect     = "e" // effect → effect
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

// An address names an agent.
type address struct {
	process string
	branch  agent.ID
}

func (at address) key() string { return at.process + number(at.branch) }

// addressAtEnd reads the address with which an index key ends.
func addressAtEnd(key string) address {
	return address{key[len(key)-8-idLength : len(key)-8], agent.ID(numberAt(key, len(key)-8))}
}

// A tracked store knows whether the batch has written anything. Chores that
// are not worth a sync of their own wait for one that has. It also answers for
// the parts of a process that are known to be empty, as most are.
type tracked struct {
	Store
	wrote     bool
	processes map[string]*instance
}

// A partSet has a bit for each part of a process.
type partSet uint32

// partOf returns the process in memory, and the part of it, under which key lies.
func (s *tracked) partOf(key string) (*instance, partSet) {
	const at = len(keyProcess) + idLength
	if len(key) <= at || key[0] != keyProcess[0] {
		return nil, 0
	}
	return s.processes[key[len(keyProcess):at]], 1 << (key[at] - 'a')
}

func (s *tracked) isEmpty(key string) bool {
	p, part := s.partOf(key)
	return p != nil && p.empty&part != 0
}

func (s *tracked) Get(key string) []byte {
	if s.isEmpty(key) {
		return nil
	}
	return s.Store.Get(key)
}

func (s *tracked) Scan(prefix, from string, visit func(string, []byte) bool) {
	if !s.isEmpty(prefix) {
		s.Store.Scan(prefix, from, visit)
	}
}

func (s *tracked) Put(key string, value []byte) {
	if p, part := s.partOf(key); p != nil {
		p.empty &^= part
	}
	s.wrote = true
	s.Store.Put(key, value)
}

func (s *tracked) Delete(key string) {
	s.wrote = true
	s.Store.Delete(key)
}

// keys returns up to limit keys with the prefix, not before from.
func (s *tracked) keys(prefix, from string, limit int) (keys []string) {
	s.Scan(prefix, from, func(key string, _ []byte) bool {
		keys = append(keys, key)
		return len(keys) < limit
	})
	return keys
}

const all = 1<<31 - 1

// read returns the record under key, or nil if there is none or it is damaged.
func read[T any](c *Core, key string) *T {
	data := c.store.Get(key)
	if data == nil {
		return nil
	}
	return decode[T](c, key, data)
}

func decode[T any](c *Core, key string, data []byte) *T {
	record := new(T)
	if err := wire.Unmarshal(data, record); err != nil {
		c.logf("", 0, "the stored record %q is damaged: %v", key, err)
		return nil
	}
	return record
}

// scan visits the records under a prefix.
func scan[T any](c *Core, prefix string, visit func(key string, record *T)) {
	c.store.Scan(prefix, prefix, func(key string, data []byte) bool {
		if record := decode[T](c, key, data); record != nil {
			visit(key, record)
		}
		return true
	})
}

func write[T any](c *Core, key string, record T) { c.store.Put(key, wire.Marshal(record)) }
