package guard

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

func TestEachInvariantOfAWatchCanBeBroken(t *testing.T) {
	for invariant, damage := range map[string]func(*Watch){
		"watch 1": func(w *Watch) { w.Fence.Keeps = []ident.ID{2, 1} },
		"watch 2": func(w *Watch) { w.Branches[0].Latest = &Checkpoint{Version: 2} },
		"watch 3": func(w *Watch) { w.Begun = false },
		"watch 4": func(w *Watch) { w.Doublings, w.Corrected = 1, 2 },
		"watch 5": func(w *Watch) { w.Abandoned = true },
	} {
		record := Watch{Begun: true, Branches: map[ident.ID]*History{0: {Adopted: &Checkpoint{Version: 2}}}}
		require.NoError(t, record.Valid(1), invariant)
		damage(&record)
		assert.ErrorContains(t, record.Valid(1), invariant+":")
	}
}
