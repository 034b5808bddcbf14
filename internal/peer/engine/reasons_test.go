package engine

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
)

// A status would get these codes from the prose too, so the test looks at the rows.
func TestAWaitIsStoredWithItsCode(t *testing.T) {
	r := linkedRig(t)
	id := r.run("steps: [{id: both, parallel: [{id: one, await: go}, {id: two, await: stop}]}]").ID
	c := r.cores["a"]
	var codes []reason.Code
	for _, w := range c.rows(c.instance(id)) {
		codes = append(codes, w.Code)
	}
	assert.ElementsMatch(t, []reason.Code{reason.Signal, reason.Signal, reason.Branches}, codes)
	assert.Equal(t, []string{"go", "stop"}, c.Reasons(id).Deliverable)
}

func TestASignalIsAwaitedInARowOrAStatusOfFormat1(t *testing.T) {
	r := linkedRig(t)
	c := r.cores["a"]
	p := c.instance(r.run("steps: [{id: one, await: go}]").ID)
	old := c.rows(p)[0]
	old.Code, old.Reason = reason.None, "waiting for the signal go"
	assert.Equal(t, "go", c.waiting(p, old).Signal)

	r.batch("b", func(c *Engine) {
		c.hearStatus(Status{Data: map[string]any{}, Signals: []string{"go", "go-on"}, Waiting: []Waiting{{Reason: old.Reason + "; van is out of reach"}}})
	})
	require.Len(t, r.heard, 1)
	assert.Equal(t, []string{"go"}, Awaited(r.heard[0]))
}
