package isolation

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

func TestTheVictimDoesNotDependOnWhereTheCyclesListBegins(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var cycle []Stop
		names := rapid.Permutation([]string{"p", "q", "r", "s", "t"}).Draw(t, "names")
		for _, name := range names[:rapid.IntRange(2, 5).Draw(t, "length")] {
			cycle = append(cycle, Stop{
				Edge:    Edge{Process: name, Queued: rapid.Bool().Draw(t, "queued")},
				Owner:   rapid.Ptr(rapid.Just(branch.Location{}), true).Draw(t, "owner"),
				Crosses: rapid.Bool().Draw(t, "crosses"), HasYielded: rapid.Bool().Draw(t, "yielded"),
			})
		}
		for i := range cycle {
			require.Equal(t, Break(cycle), Break(slices.Concat(cycle[i:], cycle[:i])))
		}
	})
}

func TestTheCheapestRemedyFallsOnTheYoungestProcess(t *testing.T) {
	const oldest, middle, youngest = 0, 1, 2
	for name, c := range map[string]struct {
		change func([]Stop)
		remedy Remedy
		victim int
	}{
		"all can roll back":       {func([]Stop) {}, RollBack, youngest},
		"the younger ones cannot": {func(s []Stop) { s[youngest].Crosses, s[middle].Owner = true, nil }, RollBack, oldest},
		"none can":                {func(s []Stop) { s[0].Owner, s[1].Owner, s[2].Owner = nil, nil, nil }, Stalemate, youngest},
		"one is only queued":      {func(s []Stop) { s[middle].Queued = true }, Overtake, middle},
		"its waiter has yielded":  {func(s []Stop) { s[middle].Queued, s[oldest].HasYielded = true, true }, RollBack, youngest},
	} {
		var cycle []Stop
		for _, id := range []string{"p", "q", "r"} {
			cycle = append(cycle, Stop{Edge: Edge{Process: id}, Owner: &branch.Location{}})
		}
		c.change(cycle)
		assert.Equal(t, Choice{c.remedy, cycle[c.victim], cycle[(c.victim+2)%3], cycle[(c.victim+1)%3]}, Break(cycle), name)
	}
}

func TestAnEdgeSaysWhetherEitherEndIsAnUndo(t *testing.T) {
	queued, undoing := &Claim{Process: "p", Effect: 1}, &Claim{Process: "q", Effect: 2, State: Undoing}
	assert.Equal(t, &Edge{Process: "q", Effect: 2, From: 1, Undoing: true}, queued.EdgeTo(undoing))
	assert.Equal(t, &Edge{Process: "p", Effect: 1, From: 2, Undoing: true, Queued: true}, undoing.EdgeTo(queued))
	assert.False(t, queued.EdgeTo(&Claim{State: Standing}).Undoing)
}
