package coordinator

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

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
