package world

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/audit"
)

func TestEachInvariantOfALineageCanBeBroken(t *testing.T) {
	// The root is on a, with effect 1. Its clone is on b, with effect 2.
	var root, clone *branch.Agent
	saw := func(a *branch.Agent) *audit.Custody { return &audit.Custody{Agents: []audit.Sighting{{Agent: a}}} }
	forked := func() *lineage {
		root = &branch.Agent{Head: branch.Head{Last: 9}}
		clone = &branch.Agent{Head: branch.Head{Branch: 7, Role: branch.Branch, First: 3, Last: 4}}
		root.Clones.Put(7, branch.Clone{Role: branch.Branch, First: 3, Last: 4})
		root.Journal.Put(1, journal.Entry{})
		l, owed := &lineage{}, func(id ident.ID) map[ident.ID]bool { return map[ident.ID]bool{id: true} }
		require.NoError(t, l.take("a", &audit.Custody{Agents: []audit.Sighting{{Agent: root}, {Agent: clone, Left: true}}, Effects: owed(1)}))
		clone.Journal.Put(2, journal.Entry{})
		require.NoError(t, l.take("b", &audit.Custody{Agents: []audit.Sighting{{Agent: clone}}, Effects: owed(2)}))
		return l
	}
	for _, c := range []struct {
		invariant, peer string
		batch           func() *audit.Custody
	}{
		{"lineage 1", "c", func() *audit.Custody { return saw(clone) }},
		{"lineage 2", "a", func() *audit.Custody { root.Clones.Delete(7); return saw(root) }},
		{"lineage 2", "a", func() *audit.Custody { root.Clones.Put(8, branch.Clone{}); return saw(root) }},
		{"lineage 3", "b", func() *audit.Custody { clone.Last++; return saw(clone) }},
		{"lineage 4", "b", func() *audit.Custody { clone.Journal.Put(1, journal.Entry{}); return saw(clone) }},
		{"lineage 5", "b", func() *audit.Custody { clone.Journal.Delete(2); return saw(clone) }},
	} {
		l := forked()
		assert.ErrorContains(t, l.take(c.peer, c.batch()), c.invariant+":")

		l = forked()
		news := c.batch()
		news.Abandoned = true
		assert.NoError(t, l.take(c.peer, news), "an abandon has ended the lineage")

		l = forked()
		takenOver := &audit.Custody{Epoch: 1, Agents: []audit.Sighting{{Agent: root}, {Agent: clone}}}
		require.NoError(t, l.take("guard", takenOver))
		assert.NoError(t, l.take(c.peer, c.batch()), "the batch is of an earlier epoch")
	}
}
