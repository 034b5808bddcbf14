package agent_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
)

func TestAProcessIsSettledOnceItHasEndedOrNeedsAPerson(t *testing.T) {
	for state, settled := range map[agent.State]bool{
		agent.Running: false, agent.Undoing: false, "": false,
		agent.Completed: true, agent.Compensated: true, agent.Faulted: true,
	} {
		assert.Equal(t, settled, state.Settled(), state)
	}
}

func TestTheShapeInJSON(t *testing.T) {
	at := time.Date(2026, 12, 20, 10, 0, 0, 0, time.UTC)
	for text, value := range map[string]any{
		`{"id": "p", "name": "trip", "state": "undoing", "home": "laptop", "created": "2026-12-20T10:00:00Z", "data": {}, "kept": [],
		  "error": {"step": "pay", "kind": "service", "message": "declined"},
		  "waiting": [{"step": "room", "peer": "hotel", "reason": "out of reach"}],
		  "trail": [{"step": "room", "peer": "hotel", "event": "done", "at": "2026-12-20T10:00:00Z"}]}`: agent.Status{
			ID: "p", Name: "trip", State: agent.Undoing, Home: "laptop", Created: at, Data: map[string]any{}, Kept: []agent.Kept{},
			Error:   &agent.Failure{Step: "pay", Kind: "service", Message: "declined"},
			Waiting: []agent.Waiting{{Step: "room", Peer: "hotel", Reason: "out of reach"}},
			Trail:   []agent.Event{{Step: "room", Peer: "hotel", Event: "done", At: at}},
		},
		`{"id": "t", "kind": "question", "process": "p", "name": "trip", "step": "ask", "user": "desk", "title": "Go?",
		  "fields": [{"name": "go", "type": "bool"}]}`: agent.Task{
			ID: "t", Kind: "question", Process: "p", Name: "trip", Step: "ask", User: "desk", Title: "Go?", Fields: []agent.Field{{Name: "go", Type: "bool"}},
		},
		`{"id": "12D3", "name": "", "connected": false, "services": [], "queued": 0}`: agent.Peer{ID: "12D3", Services: []string{}},
	} {
		encoded, err := json.Marshal(value)
		require.NoError(t, err)
		assert.JSONEq(t, text, string(encoded))
	}
}
