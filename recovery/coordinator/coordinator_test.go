package coordinator

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOnlyAStateThatWaitsForAnAnswerAsks(t *testing.T) {
	for state, message := range map[State]string{
		Preparing: "prepare", Committing: "commit", Aborting: "rollback",
		Completing: "complete", Closing: "close", Compensating: "compensate", Canceling: "cancel",
	} {
		assert.Equal(t, message, state.Asks())
	}
	for _, state := range []State{Active, Failed, Skipped, Prepared, ReadOnly, Committed, Aborted, Completed, Closed, Compensated, Canceled, Exited, NotCompleted} {
		assert.Empty(t, state.Asks(), state)
	}
}

func TestAMessageHoldsOnlyWhatIsSet(t *testing.T) {
	for text, message := range map[string]any{
		`{"type": "atomicOutcome"}`:                            Activation{Type: AtomicOutcome},
		`{"name": "shop", "key": "k", "protocol": "durable"}`:  Registration{Name: "shop", Key: "k", Protocol: Durable},
		`{"message": "choose", "group": "g", "chosen": ["a"]}`: Report{Message: "choose", Group: "g", Chosen: []string{"a"}},
		`{"transaction": "t", "name": "shop", "state": "closed", "outcome": "success", "context": "c"}`: Standing{
			Transaction: "t", Name: "shop", State: Closed, Outcome: Success, Context: "c",
		},
	} {
		encoded, err := json.Marshal(message)
		require.NoError(t, err)
		assert.JSONEq(t, text, string(encoded))
	}
}
