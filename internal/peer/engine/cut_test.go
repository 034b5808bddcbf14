package engine

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// A chain of agents has run on from a state in which nothing had passed between
// them. The cut must be the best of all ways to pick old and new checkpoints.
func TestTheLatestCutIsTheBestConsistentOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const length = 5
		count := rapid.Uint64Range(0, 2)
		branches := map[branch.ID]*history{}
		for i := range branch.ID(length) {
			h := &history{Adopted: &checkpoint{}, Latest: &checkpoint{Version: count.Draw(t, "version"), Orders: count.Draw(t, "orders")}}
			h.Latest.LastOrder = h.Latest.Orders
			if i+1 < length {
				h.Adopted.Clones = []tether{{Branch: i + 1}}
				h.Latest.Clones = []tether{{Branch: i + 1, Version: count.Draw(t, "heard"), Orders: count.Draw(t, "sent")}}
			}
			branches[i] = h
		}

		best := 0 // a bit for each branch that can have its latest
		for choice := range 1 << length {
			pick := func(i int) *checkpoint {
				if h := branches[branch.ID(i)]; choice>>i&1 == 0 {
					return h.Adopted
				}
				return branches[branch.ID(i)].Latest
			}
			consistent := true
			for i := range length - 1 {
				tether, clone := pick(i).Clones[0], pick(i+1)
				consistent = consistent && tether.Version <= clone.Version && tether.Orders == clone.Orders
			}
			if consistent {
				best |= choice
			}
		}

		cut, got := latestCut(branches), 0
		require.Len(t, cut, length)
		for _, m := range cut {
			if m.checkpoint == branches[m.branch].Latest {
				got |= 1 << m.branch
			}
		}
		require.Equal(t, best, got)
	})
}
