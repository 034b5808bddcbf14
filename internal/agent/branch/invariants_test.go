package branch

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

func TestEachInvariantCanBeBroken(t *testing.T) {
	// The root has made two calls, and has two clones out.
	var (
		a             *Agent
		first, second ident.ID
		left, right   *Clone
	)
	forked := func() {
		a = start(t, `steps: [{id: a, call: s}, {id: b, call: s}, {id: p, parallel: [{id: c, call: s}, {id: d, call: s}]}]`)
		first, second = succeed(a, nil), succeed(a, nil)
		clones := fork(a)
		left, right = a.Clones.Get(clones[0].Branch), a.Clones.Get(clones[1].Branch)
		left.Sent, right.Sent = 1, 2
		a.Task = &Task{Effect: a.NewID(), Verb: journal.Do}
	}
	entry := func() *journal.Entry { return a.Journal.Get(first) }
	for _, c := range []struct {
		invariant string
		damage    func()
	}{
		{"agent 1", func() { a.Journal.Mark(first, journal.Lent, journal.Undo) }},
		{"agent 1", func() { a.Clones.Put(7, Clone{Role: Sweeper, Last: -1, Sent: 1, Entries: []ident.ID{first}}) }},
		{"agent 2", func() { a.Task.Effect = first }},
		{"agent 2", func() { a.Task.Effect, a.Task.Verb = first, journal.Undo }},
		{"agent 3", func() { right.Last = a.Last + 1 }},
		{"agent 4", func() { left.Last = right.First }},
		{"agent 4", func() { left.Role = Worker; *right = *left }},
		{"agent 5", func() { a.Visits.Put(a.Last+1, Visit{}) }},
		{"agent 6", func() { left.Role = Worker }},
		{"agent 7", func() { a.SyncPoint = 0 }},
		{"agent 8", func() {
			whole := a.Graph.Process().Index
			a.Backouts = []Backout{{By: whole, Sequel: Rerun, Scopes: []int{whole}}}
			a.Journal.Mark(first, journal.Due, journal.Undo)
		}},

		{"head 1", func() { a.Branch = 1 }},
		{"head 2", func() { a.Recalled = true }},
		{"head 3", func() { a.Branch, a.Role, a.Ending = 1, Branch, true }},
		{"head 4", func() { a.Halts = []int{0} }},
		{"head 5", func() { a.Touched = []ident.Peer{2, 2} }},

		{"task 1", func() { a.Task.Effect = 0 }},
		{"task 2", func() { a.Task.Prepared = true }},
		{"task 3", func() { a.Task.ReadOnly, a.Task.Claimed = true, true }},
		{"task 4", func() { a.Task.Queued, a.Task.Claimed, a.Task.Open = true, true, 1 }},
		{"task 5", func() { a.Task.Granted = true }},
		{"task 6", func() { a.Task.Lost, a.Task.Asked = 2, true }},

		// Package journal has a case for each of its own. These show that an agent asks it.
		{"journal 1", func() { entry().After = []ident.ID{second} }},
		{"entry 4", func() { entry().Peer = 0 }},

		{"clone 1", func() { left.Role = Root }},
		{"clone 2", func() { left.Last = -1 }},
		{"clone 3", func() { left.Entries = []ident.ID{first} }},
		{"clone 4", func() { left.Dismissed = true }},
		{"clone 5", func() { left.Halts = []int{0} }},
		{"clone 6", func() { left.Sent = 0 }},
	} {
		forked()
		require.NoError(t, a.Valid())
		c.damage()
		assert.ErrorContains(t, a.Valid(), c.invariant+":")
	}
}
