package guard

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

// A chain of agents has run on from a state in which nothing had passed between
// them. The cut must be the best of all ways to pick old and new checkpoints.
func TestTheLatestCutIsTheBestConsistentOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const length = 5
		count := rapid.Uint64Range(0, 2)
		branches := map[ident.ID]*History{}
		for i := range ident.ID(length) {
			h := &History{Adopted: &Checkpoint{}, Latest: &Checkpoint{Version: count.Draw(t, "version"), Orders: count.Draw(t, "orders")}}
			h.Latest.LastOrder = h.Latest.Orders
			if i+1 < length {
				h.Adopted.Clones = []CloneCounts{{Branch: i + 1}}
				h.Latest.Clones = []CloneCounts{{Branch: i + 1, Version: count.Draw(t, "heard"), Orders: count.Draw(t, "sent")}}
			}
			branches[i] = h
		}

		best := 0 // a bit for each branch that can have its latest
		for choice := range 1 << length {
			pick := func(i int) *Checkpoint {
				if h := branches[ident.ID(i)]; choice>>i&1 == 0 {
					return h.Adopted
				}
				return branches[ident.ID(i)].Latest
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

		cut, got := LatestCut(branches), 0
		require.Len(t, cut, length)
		for _, m := range cut {
			if m.Checkpoint == branches[m.Branch].Latest {
				got |= 1 << m.Branch
			}
		}
		require.Equal(t, best, got)
	})
}
