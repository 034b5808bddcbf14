package rules

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// heldShop is an activity in which a shop has called two carriers, of which one has called a driver.
func heldShop(t *testing.T, before string) *Transaction {
	tx := begin(t, coordinator.Activation{Type: coordinator.MixedOutcome})
	require.NoError(t, tx.join("", coordinator.Registration{Name: "shop", Calls: 2}))
	require.NoError(t, tx.join("shop", coordinator.Registration{Name: "rail", Group: "x"}))
	require.NoError(t, tx.join("shop", coordinator.Registration{Name: "road", Group: "x", Calls: 1}))
	require.NoError(t, tx.join("road", coordinator.Registration{Name: "driver"}))
	require.NoError(t, tx.play(before))
	require.True(t, tx.Hold())
	return tx
}

func TestAHeldActivityIsGivenItsOutcome(t *testing.T) {
	const all = "shop chooses rail, shop completed, rail completed, road completed, driver completed"
	for _, c := range []struct {
		before, after string
		want          []coordinator.State
	}{
		{"", all + ", expiry", []coordinator.State{"completed", "completed", "completed", "completed"}},
		{"", all + ", resolve retry", []coordinator.State{"closing", "closing", "compensating", "compensating"}},
		{"rail completed", "resolve failure", []coordinator.State{"canceling", "compensating", "canceling", "canceling"}},
		{"shop chooses rail, road completed", "resolve success", []coordinator.State{"closing", "closing", "compensating", "canceling"}},
		{"road completed", "resolve success", []coordinator.State{"closing", "skipped", "skipped", "skipped"}},
		{"shop chooses rail road, road fail", "resolve success", []coordinator.State{"closing", "closing", "skipped", "skipped"}},
	} {
		tx := heldShop(t, c.before)
		require.NoError(t, tx.play(c.after))
		var states []coordinator.State
		for _, p := range tx.Participants {
			states = append(states, p.State)
		}
		assert.Equal(t, c.want, states, c)
	}
}

func TestWhatAHoldRefuses(t *testing.T) {
	tx := heldShop(t, "")
	assert.ErrorContains(t, tx.join("driver", coordinator.Registration{Name: "late"}), "restored")
	assert.ErrorContains(t, tx.play("resolve skip"), "success, failure or retry")
	assert.ErrorContains(t, tx.play("resolve abandon"), "success, failure or retry")
	assert.ErrorContains(t, tx.play("shop exit, resolve success"), "cannot have succeeded")
	assert.Equal(t, "faulted", tx.Stage())
	assert.ErrorContains(t, tx.play("resolve failure, resolve success"), "only a transaction that is held")
	assert.False(t, tx.Hold(), "it is decided")
}

// The backup cannot show who registered after it, so a retry may succeed without them.
func TestAHoldAdvisesFailureWhereNobodyHasHeard(t *testing.T) {
	fault := heldShop(t, "").Fault()
	assert.Contains(t, fault, "or else with failure")
	assert.Regexp(t, "retry is safe only if .* known to be all", fault)
}
