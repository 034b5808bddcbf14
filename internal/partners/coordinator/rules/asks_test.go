package rules

import (
	"testing"

	"github.com/stretchr/testify/assert"

	c "github.com/sojourn-engine/sojourn/recovery/coordinator"
)

func TestOnlyAStateThatWaitsForAnAnswerAsks(t *testing.T) {
	for state, message := range map[c.State]string{
		c.Preparing: "prepare", c.Committing: "commit", c.Aborting: "rollback",
		c.Completing: "complete", c.Closing: "close", c.Compensating: "compensate", c.Canceling: "cancel",
	} {
		assert.Equal(t, message, Asks(state))
	}
	for _, state := range []c.State{
		c.Active, c.Failed, c.Skipped, c.Prepared, c.ReadOnly, c.Committed, c.Aborted,
		c.Completed, c.Closed, c.Compensated, c.Canceled, c.Exited, c.NotCompleted,
	} {
		assert.Empty(t, Asks(state), state)
	}
}
