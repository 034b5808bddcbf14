package rules

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

const closedButE = all + "c chooses f g, r closed, b closed, c closed, f closed, g closed, "

func TestWhoeverIsNotWaitedForIsUnsettled(t *testing.T) {
	for events, want := range map[string]string{
		closedButE:              "",
		closedButE + "e closed": "",
		closedButE + "e fail, resolve retry, e closed": "",
		closedButE + "e fail, resolve skip":            "e",
		closedButE + "resolve abandon":                 "e",
		closedButE + "resolve abandon, e closed":       "",
		all + "expiry, r fail, resolve abandon":        "rbcefg",
		trunk + "e fail, resolve skip, c chooses":      "e",
	} {
		tx := tree(t, coordinator.Activation{}, "")
		require.NoError(t, tx.play(events))
		tx = Restore(tx.Head, tx.Participants)
		names := ""
		for _, p := range tx.Participants {
			if tx.IsUnsettled(p) {
				names += p.Name
			}
		}
		assert.Equal(t, want, names, events)
		assert.Equal(t, len(want), tx.Unsettled(), events)
	}
}

func TestNoResolutionErasesALateViolation(t *testing.T) {
	for _, how := range []string{"retry", "skip", "abandon"} {
		tx := tree(t, coordinator.Activation{}, "")
		require.NoError(t, tx.play(closedButE+"e fail, f invalid, g invalid, resolve "+how))
		assert.Empty(t, tx.Fault())
		require.Len(t, tx.Violations, 2, how)
		assert.Contains(t, tx.Violations[1], "g has broken the choreography")
		for i := range 2 * maxViolations {
			require.NoError(t, tx.Invalidate("role"+strconv.Itoa(i), "late"))
		}
		assert.Len(t, tx.Violations, maxViolations)
	}
}
