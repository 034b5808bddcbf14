package journal

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// following returns a journal of effects, each of which follows those listed.
func following(after map[ident.ID][]ident.ID) *Journal {
	j := new(Journal)
	for id, before := range after {
		j.Put(id, Entry{Peer: 1, After: before, Traits: Traits{Undoable: true}})
	}
	return j
}

func TestAJournalKnowsWhatIsStillToBeFollowedUp(t *testing.T) {
	type mark struct {
		Fate Fate
		Verb Verb
	}
	marks := []mark{{Standing, ""}, {Undone, ""}, {Left, ""}, {Doomed, Undo}, {Due, Undo}, {Lent, Undo}, {Due, Commit}, {Lent, Confirm}}
	rapid.Check(t, func(t *rapid.T) {
		var j Journal
		verbs := map[ident.ID]Verb{}
		for range 20 {
			id, m := rapid.SampledFrom([]ident.ID{1, 2, 3}).Draw(t, "id"), rapid.SampledFrom(marks).Draw(t, "mark")
			verbs[id] = m.Verb
			switch how := rapid.SampledFrom([]string{"put", "mark", "delete"}).Draw(t, "how"); {
			case how == "delete":
				j.Delete(id)
				j.Recount()
				delete(verbs, id)
			case how == "mark" && j.Get(id) != nil:
				j.Mark(id, m.Fate, m.Verb)
			default:
				j.Put(id, Entry{Peer: 1, Fate: m.Fate, Verb: m.Verb, Traits: Traits{Prepared: true, Confirms: true}})
			}
			pending := maps.Clone(verbs)
			maps.DeleteFunc(pending, func(_ ident.ID, verb Verb) bool { return verb == "" })
			require.Equal(t, len(pending) > 0, j.HasFollowUps())
			maps.DeleteFunc(pending, func(_ ident.ID, verb Verb) bool { return verb == Undo })
			require.Equal(t, slices.Sorted(maps.Keys(pending)), j.Finalising())
			require.NoError(t, j.Valid())
		}
	})
}

func TestEachWayOutOfAPartOfAJournalIsFoundOnce(t *testing.T) {
	j := following(map[ident.ID][]ident.ID{1: {10}, 2: {1}, 3: {1, 11}, 4: {2, 3, 10}, 5: {12}})
	assert.ElementsMatch(t, []ident.ID{10, 11}, j.LeadingTo([]ident.ID{4}))
	assert.ElementsMatch(t, []ident.ID{10, 13}, j.LeadingTo([]ident.ID{2, 13}))
}

func TestOnlyWhatIsNotUndoneFollowsFromOutside(t *testing.T) {
	firstTwo := func(id ident.ID, _ *Entry) bool { return id <= 2 }
	for undone, want := range map[ident.ID]bool{1: true, 2: false, 3: false} {
		j := following(map[ident.ID][]ident.ID{1: nil, 2: {1}, 3: {2, 9}})
		j.Mark(undone, Undone, "")
		assert.Equal(t, want, j.FollowedFromOutside(firstTwo), undone)
	}
}

func TestAnEntryIsInEachRoundAroundIt(t *testing.T) {
	e := Entry{Rounds: []int{2, 5}}
	for _, rounds := range [][]int{nil, {2}, {2, 5}} {
		assert.True(t, e.InRound(rounds), rounds)
	}
	for _, rounds := range [][]int{{5}, {2, 4}, {2, 5, 0}} {
		assert.False(t, e.InRound(rounds), rounds)
	}
}

func TestAnEffectIsFinalIfAPartialUndoCannotTakeItBack(t *testing.T) {
	undoable := Traits{Undoable: true}
	assert.True(t, Traits{}.Final(&graph.Node{}))
	assert.True(t, undoable.Final(&graph.Node{Keep: true}))
	assert.True(t, undoable.Final(&graph.Node{Prepares: true}), "it has been committed")
	assert.False(t, undoable.Final(&graph.Node{}))
	assert.False(t, Traits{Prepared: true}.Final(&graph.Node{Prepares: true}))
	assert.False(t, Traits{Silent: true}.Final(&graph.Node{Keep: true}))
}
