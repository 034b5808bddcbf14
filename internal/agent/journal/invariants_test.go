package journal

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

func TestEachInvariantCanBeBroken(t *testing.T) {
	var j *Journal
	first := func() *Entry { return j.Get(1) }
	for _, c := range []struct {
		invariant string
		damage    func()
	}{
		{"journal 1", func() { first().After = []ident.ID{2} }},
		{"journal 1", func() { first().After = []ident.ID{1} }},
		{"journal 2", func() { first().Fate, first().Verb = Due, Undo }},
		{"journal 2", func() { first().Fate, first().Verb, first().Confirms = Due, Confirm, true }},

		{"entry 1", func() { first().Verb = Undo }},
		{"entry 2", func() { j.Mark(1, Due, Commit) }},
		{"entry 3", func() { first().Fault = "refused" }},
		{"entry 4", func() { first().Peer = 0 }},
		{"entry 5", func() { first().Kind = Folded }},
		{"entry 6", func() { first().Silent = true }},
		{"entry 7", func() { j.Put(3, Entry{Kind: Marker, Fate: Undone}) }},
	} {
		j = following(map[ident.ID][]ident.ID{1: nil, 2: {1}})
		require.NoError(t, j.Valid())
		c.damage()
		assert.ErrorContains(t, j.Valid(), c.invariant+":")
	}
}
