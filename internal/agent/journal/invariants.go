package journal

import (
	"cmp"
	"errors"
	"fmt"
)

// Valid returns the first invariant that the journal or one of its entries breaks.
//
//  1. It is acyclic: no entry follows itself, however indirectly. A back-out undoes
//     an entry only after all that follow it, so it would never reach those on a cycle.
//  2. The counts of the entries that are still to be followed up agree with the
//     entries. An agent that undercounts would end with work left to do.
func (j *Journal) Valid() error {
	for id, e := range j.All() {
		if err := e.valid(); err != nil {
			return fmt.Errorf("%w (entry %x)", err, id)
		}
	}
	return cmp.Or(j.validOrder(), j.validCounts())
}

// validOrder checks invariant 1 by taking away entries that nothing follows, as a
// back-out does, until none is left. An entry may also follow one that another
// agent has, which cannot be seen from here.
func (j *Journal) validOrder() error {
	rows := j.Rows()
	followers := make([]int, len(rows))
	for _, r := range rows {
		for _, before := range r.Value.After {
			if at, found := j.Find(before); found {
				followers[at]++
			}
		}
	}
	free := make([]int, 0, len(rows))
	for at, count := range followers {
		if count == 0 {
			free = append(free, at)
		}
	}
	for i := 0; i < len(free); i++ {
		for _, before := range rows[free[i]].Value.After {
			if at, found := j.Find(before); found {
				followers[at]--
				if followers[at] == 0 {
					free = append(free, at)
				}
			}
		}
	}
	if len(free) < len(rows) {
		return fmt.Errorf("journal 1: %d entries of the journal lie on a cycle or before one", len(rows)-len(free))
	}
	return nil
}

// validCounts checks invariant 2.
func (j *Journal) validCounts() error {
	undos, others := 0, 0
	for id, e := range j.All() {
		switch {
		case e.Verb == "":
		case e.Verb == Undo:
			undos++
		case j.finalising[id] != e.Verb:
			return fmt.Errorf("journal 2: the %s of entry %x is not counted", e.Verb, id)
		default:
			others++
		}
	}
	if undos != j.undos || others != len(j.finalising) {
		return fmt.Errorf("journal 2: it counts %d undos and %d other follow-ups, and has %d and %d", j.undos, len(j.finalising), undos, others)
	}
	return nil
}

// valid returns the first invariant that the entry breaks.
//
//  1. It has a Verb if and only if it is Doomed, Due or Lent.
//  2. That is Undo, or Commit if it is Prepared, or Confirm if it Confirms. An
//     entry is Doomed only for Undo.
//  3. It has a Fault only while it is Due or Lent.
//  4. An Effect and a Folded entry name the peer at which to follow them up.
//  5. Only an Effect has traits, except that a Folded entry Confirms if one of
//     those in it does.
//  6. A Silent effect is Claimed, and is Undoable so that its claim is given up.
//  7. A Marker stands for nothing, so it is always Standing.
func (e *Entry) valid() error {
	pending := e.Fate == Doomed || e.Fate == Due || e.Fate == Lent
	final := e.Verb == Commit && e.Prepared || e.Verb == Confirm && e.Confirms
	switch {
	case pending != (e.Verb != ""):
		return fmt.Errorf("entry 1: it has fate %d and the verb %q", e.Fate, e.Verb)
	case pending && e.Verb != Undo && (!final || e.Fate == Doomed):
		return fmt.Errorf("entry 2: it cannot be up for %s", e.Verb)
	case e.Fault != "" && e.Fate != Due && e.Fate != Lent:
		return fmt.Errorf("entry 3: it has fate %d and a fault", e.Fate)
	case (e.Kind == Effect || e.Kind == Folded) && e.Peer == 0:
		return errors.New("entry 4: it names no peer")
	case e.Kind != Effect && e.Traits != Traits{Confirms: e.Kind == Folded && e.Confirms}:
		return fmt.Errorf("entry 5: it is of kind %d and has the traits of an effect", e.Kind)
	case e.Silent && (!e.Claimed || !e.Undoable):
		return errors.New("entry 6: it is silent, but has no claim to give up")
	case e.Kind == Marker && e.Fate != Standing:
		return fmt.Errorf("entry 7: a marker has fate %d", e.Fate)
	}
	return nil
}
