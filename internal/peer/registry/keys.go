package registry

import (
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
)

const (
	keyCensus     = "a" // → the number of agents here
	keySubmission = "k" // hash of a submission's key → process
	keyProcess    = "p" // process, then a Part
)

// A Part is one kind of record of a process. Ids of processes begin with the time,
// so what a batch writes lies close together, and one range of keys is all of a process.
type Part string

// The parts. Each is a small letter, which [partSet] relies on.
const (
	partAgent      Part = "a" // branch, number → a whole agent, then its deltas
	PartCheckpoint Part = "c" // branch, version → an agent; at its guard
	partEffect     Part = "e" // effect → provider.Effect
	partInput      Part = "g" // → what it was submitted with; at home
	partHeader     Part = "h" // → Header
	partClaim      Part = "i" // effect → where package isolation has its claim
	partKept       Part = "k" // effect → status.Kept, by a janitor; at home
	partMail       Part = "m" // branch, number → a letter that came before its agent
	partNote       Part = "n" // branch → Note
	partOutcome    Part = "o" // → letter.Outcome; at home, and before that the data as the root left
	partRow        Part = "r" // branch → status.Row; at home
	PartSegment    Part = "s" // entry → past rounds of a loop
	partTrail      Part = "t" // number → events; at home
	partRevocation Part = "u" // → Revocation; at home
	partWatch      Part = "w" // → guard.Watch; at its guard
	partCopy       Part = "z" // branch → the agent as it left
)

// Key returns the key of a part, or the prefix of its keys.
func (p *Process) Key(part Part) string { return keyProcess + p.ID + string(part) }

// KeyOf returns that for one branch or effect.
func (p *Process) KeyOf(part Part, id ident.ID) string {
	return keyProcess + p.ID + string(part) + kv.Number(id)
}

// ClaimIndex returns the prefix under which the claims of a process are noted.
func ClaimIndex(process string) string { return keyProcess + process + string(partClaim) }

// A partSet has a bit for each part of a process.
type partSet uint32

// A shortcut store answers for the parts of a process that are known to be empty. Most
// are, in a process that has begun in this run, and a look in the store is not free.
type shortcut struct {
	kv.Store
	table *Table
}

// Shortcut returns store with that knowledge. All writes must go through it.
func (t *Table) Shortcut(store kv.Store) kv.Store { return shortcut{store, t} }

// owner returns the process in memory under which a key lies, and the part of it.
func (t *Table) owner(key string) (*Process, partSet) {
	const at = len(keyProcess) + ident.ProcessLength
	if len(key) <= at || key[0] != keyProcess[0] {
		return nil, 0
	}
	return t.processes[key[len(keyProcess):at]], 1 << (key[at] - 'a')
}

func (s shortcut) isEmpty(key string) bool {
	p, part := s.table.owner(key)
	return p != nil && p.empty&part != 0
}

func (s shortcut) Get(key string) []byte {
	if s.isEmpty(key) {
		return nil
	}
	return s.Store.Get(key)
}

func (s shortcut) Scan(prefix, from string, visit func(string, []byte) bool) {
	if !s.isEmpty(prefix) {
		s.Store.Scan(prefix, from, visit)
	}
}

func (s shortcut) Put(key string, value []byte) {
	if p, part := s.table.owner(key); p != nil {
		p.empty &^= part
	}
	s.Store.Put(key, value)
}
