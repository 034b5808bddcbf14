package engine

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/recovery"
)

func TestTheMarksOfATransactionAreListedWhicheverReleaseStoredIt(t *testing.T) {
	for _, older := range []bool{false, true} {
		r := newRig(t, "a")
		created := r.atomic()
		id := created.Transaction
		r.must("a", say(created, "initiator", "commit"))
		r.must("a", say(created, "voter", "prepared"))
		r.must("a", func(e *Engine) error { return e.Coordinator().Resolve(id, recovery.Abandon) })
		r.must("a", func(e *Engine) error { return e.Coordinator().Invalidate(id, "bank", "too late") })
		if older {
			var f filing
			require.NoError(t, wire.Unmarshal(r.stores["a"][headKey(id)], &f))
			f.SavedUnsettled, f.Violations = nil, nil
			r.stores["a"][headKey(id)] = wire.Marshal(f)
		}
		for range 2 {
			r.restart("a")
			list, _ := r.cores["a"].Transactions(status.Query{Limit: 1})
			assert.Equal(t, 1, list[0].Unsettled)
			assert.Equal(t, []string{"bank has broken the choreography, as found after the decision: too late"}, list[0].Violations)
			if list[0].State == "faulted" {
				r.must("a", func(e *Engine) error { return e.Coordinator().Resolve(id, recovery.Skip) })
			}
		}
		assert.Equal(t, "ended", r.stage(created))
	}
}
