package journal

import (
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/table"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

// A Journal has entries by id, and keeps count of those that need a follow-up: an
// undo, a commit or a confirmation. So the Fate and the Verb of an entry change only
// through [Journal.Mark]. The zero value is empty.
type Journal struct {
	table.Table[ident.ID, Entry]

	undos      int               // entries that are on their way to being undone
	finalising map[ident.ID]Verb // those on their way to being committed or confirmed
}

// Put sets an entry.
func (j *Journal) Put(id ident.ID, e Entry) {
	if old := j.Get(id); old != nil {
		j.count(id, old, -1)
	}
	j.Table.Put(id, e)
	j.count(id, &e, +1)
}

// Mark changes the fate of an entry, and returns it for further changes.
func (j *Journal) Mark(id ident.ID, fate Fate, verb Verb) *Entry {
	e := j.Edit(id)
	j.count(id, e, -1)
	e.Fate, e.Verb = fate, verb
	j.count(id, e, +1)
	return e
}

// Recount works out the counts again, after entries have been decoded or deleted.
func (j *Journal) Recount() {
	j.undos, j.finalising = 0, nil
	for id, e := range j.All() {
		j.count(id, e, +1)
	}
}

// count adds an entry to the counts of pending follow-ups if change is +1, and takes it
// out if change is -1.
func (j *Journal) count(id ident.ID, e *Entry, change int) {
	switch {
	case e.Fate < Doomed || e.Fate > Lent:
	case e.Verb == Undo:
		j.undos += change
	case change < 0:
		delete(j.finalising, id)
	case j.finalising == nil:
		j.finalising = map[ident.ID]Verb{id: e.Verb}
	default:
		j.finalising[id] = e.Verb
	}
}

// HasFollowUps reports whether any entry is still to be followed up.
func (j *Journal) HasFollowUps() bool { return j.undos > 0 || j.IsFinalising() }

// Finalising returns the entries whose commit or confirmation is not over.
func (j *Journal) Finalising() []ident.ID { return slices.Sorted(maps.Keys(j.finalising)) }

// IsFinalising reports whether any commit or confirmation is not over.
func (j *Journal) IsFinalising() bool { return len(j.finalising) > 0 }

// LeadingTo follows ids back through a journal that is a part of a larger one, and
// returns the entries outside it at which those paths leave it.
func (j *Journal) LeadingTo(ids []ident.ID) (outside []ident.ID) {
	for seen := map[ident.ID]bool{}; len(ids) > 0; ids = ids[1:] {
		switch id, e := ids[0], j.Get(ids[0]); {
		case seen[id]:
		case e == nil:
			outside = append(outside, id)
		default:
			ids = append(ids, e.After...)
		}
		seen[ids[0]] = true
	}
	return outside
}

// FollowedFromOutside reports whether an entry that is not chosen directly follows one
// that is. Entries that are undone do not count, on either side. The rounds of a loop
// can be followed so when the loop stands, or runs again, after a back-out.
func (j *Journal) FollowedFromOutside(chosen func(ident.ID, *Entry) bool) bool {
	isChosen := func(id ident.ID) bool {
		e := j.Get(id)
		return e != nil && e.Fate != Undone && chosen(id, e)
	}
	for id, e := range j.All() {
		if !chosen(id, e) && e.Fate != Undone && slices.ContainsFunc(e.After, isChosen) {
			return true
		}
	}
	return false
}
