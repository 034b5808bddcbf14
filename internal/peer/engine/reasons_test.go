package engine

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

// A status would get these codes from the prose too, so the test looks at the rows.
func TestAWaitIsStoredWithItsCode(t *testing.T) {
	r := linkedRig(t)
	id := r.run("steps: [{id: both, parallel: [{id: one, await: go}, {id: two, await: stop}]}]").ID
	e := r.engines["a"]
	var codes []reason.Code
	for _, w := range e.processes.Get(id).Rows() {
		codes = append(codes, w.Code)
	}
	assert.ElementsMatch(t, []reason.Code{reason.Signal, reason.Signal, reason.Branches}, codes)
	view, err := e.View(id)
	require.NoError(t, err)
	assert.Equal(t, []string{"go", "stop"}, view.Reasons().Deliverable)
}

func TestASignalIsAwaitedInARowOrAStatusOfFormat1(t *testing.T) {
	r := linkedRig(t)
	view, err := r.engines["a"].View(r.run("steps: [{id: one, await: go}]").ID)
	require.NoError(t, err)
	old := &view.Rows[0]
	old.Code, old.Reason = reason.None, "waiting for the signal go"
	assert.Equal(t, "go", view.Status().Waiting[0].Signal)

	r.batch("b", func(e *Engine) {
		e.hearStatus(agent.Status{Data: map[string]any{}, Signals: []string{"go", "go-on"}, Waiting: []agent.Waiting{{Reason: old.Reason + "; van is out of reach"}}})
	})
	require.Len(t, r.heard, 1)
	assert.Equal(t, []string{"go"}, status.Awaited(r.heard[0]))
}
