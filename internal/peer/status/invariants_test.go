package status

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachInvariantOfARowCanBeBroken(t *testing.T) {
	for invariant, damage := range map[string]func(*Row){
		"row 1": func(w *Row) { w.Token = 0 },
		"row 2": func(w *Row) { w.Gone = true },
		"row 3": func(w *Row) { w.Key = "k" },
		"row 4": func(w *Row) { w.Janitor = true },
		"row 5": func(w *Row) { w.Dropped = true },
	} {
		record := Row{Peer: 1, Reason: "refused", Faulted: true, Token: 1}
		require.NoError(t, record.Valid(), invariant)
		damage(&record)
		assert.ErrorContains(t, record.Valid(), invariant+":")
	}
}
