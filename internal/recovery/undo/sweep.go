package undo

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

// An order is the state of a sweep, which walks a journal backwards. An entry is reached
// once everything that follows it has been passed. It is then passed in its turn, at
// once if it needs no follow-up and otherwise when that is over.
type order struct {
	journal  *journal.Journal
	blockers map[ident.ID]int // for each entry, how many of its followers have not been passed
	reached  []ident.ID       // the entries that have been reached and are due
}

func (r *Recovery) newOrder() *order {
	a := r.a
	o := &order{journal: &a.Journal, blockers: make(map[ident.ID]int, a.Journal.Len())}
	for _, e := range a.Journal.All() {
		for _, before := range e.After {
			o.blockers[before]++
		}
	}
	for _, c := range a.Clones.All() {
		// Whatever that clone has done follows this entry, and is not here yet.
		if c.Recalled || r.concerns(c) {
			o.blockers[c.After]++
		}
	}
	var last []ident.ID
	for id := range a.Journal.All() {
		if o.blockers[id] == 0 {
			last = append(last, id)
		}
	}
	o.reach(last)
	return o
}

// reach takes entries that nothing blocks any more, and walks back from them as far as
// it can.
func (o *order) reach(ids []ident.ID) {
	for ; len(ids) > 0; ids = ids[1:] {
		switch e := o.journal.Get(ids[0]); {
		case e == nil, e.Fate == journal.Doomed, e.Fate == journal.Lent:
		case e.Fate == journal.Due:
			o.reached = append(o.reached, ids[0])
		default:
			for _, before := range e.After {
				o.blockers[before]--
				if o.blockers[before] == 0 {
					ids = append(ids, before)
				}
			}
		}
	}
}

// behind returns id and the entries that wait for nothing but it and each other: the
// part of the sweep that a clone can finish alone. The list ends with the last entry
// that is due, since a clone has no use for those beyond.
func (o *order) behind(id ident.ID) []ident.ID {
	part, passed, useful := []ident.ID{id}, map[ident.ID]int{}, 1
	for i := 0; i < len(part); i++ {
		for _, before := range o.journal.Get(part[i]).After {
			passed[before]++
			e := o.journal.Get(before)
			if e == nil || passed[before] < o.blockers[before] || e.Fate == journal.Doomed || e.Fate == journal.Lent || e.Kind == journal.Folded {
				continue
			}
			part = append(part, before)
			if e.Fate == journal.Due {
				useful = len(part)
			}
		}
	}
	return part[:useful]
}

// FollowUps returns the entries that can be followed up now. Commits and confirmations
// have no order, and come before any undo.
func (r *Recovery) FollowUps() []ident.ID {
	a := r.a
	taken := func(id ident.ID) bool { return a.Journal.Get(id).Fate != journal.Due }
	switch {
	case !a.Journal.HasFollowUps(), r.sweepers() > eagerClones:
		return nil
	case a.Journal.IsFinalising():
		return slices.DeleteFunc(a.Journal.Finalising(), taken)
	case len(a.Backouts) > 0 && !r.planned:
		return nil
	case r.order == nil:
		r.order = r.newOrder()
	}
	// bugpoint: next-undos
	r.order.reached = slices.DeleteFunc(r.order.reached, taken)
	return slices.Clone(r.order.reached)
}

// sweepers counts the clones that have been lent entries. It stops counting once they
// are more than eagerClones.
func (r *Recovery) sweepers() (count int) {
	for _, c := range r.a.Clones.All() {
		if len(c.Entries) > 0 {
			count++
			if count > eagerClones {
				break
			}
		}
	}
	return count
}

// Lend makes a clone for one of the entries that [Recovery.FollowUps] has returned. For
// an undo, the clone also gets the entries that wait for that one alone.
func (r *Recovery) Lend(id ident.ID) *branch.Agent {
	switch e := r.a.Journal.Get(id); {
	case e.Kind == journal.Folded, e.Verb != journal.Undo:
		return r.a.Lend([]ident.ID{id})
	case e.Kind == journal.Script:
		return r.a.RunScript(id)
	}
	return r.a.Lend(r.order.behind(id))
}
