package reason

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sojourn-engine/sojourn/agent"
)

func TestCodesKeepTheirNumbers(t *testing.T) {
	for number, name := range []string{"", "signal", "branches", "held", "cycle", "cascade", "call-in-doubt", "holder-lost", "abandoned", "skipped", "faulted", "orphaned"} {
		assert.Equal(t, name, Code(number).String())
	}
	assert.Empty(t, Code(255).String())
}

func TestAWaitOfFormat1GetsItsCode(t *testing.T) {
	for prose, want := range map[string]agent.Waiting{
		"waiting for the signal go on":                                                  {Code: "signal", Signal: "go on"},
		"waiting for the signal go; van is out of reach, except by courier":             {Code: "signal", Signal: "go"},
		"waiting for 1 branch to join":                                                  {Code: "branches"},
		"waiting for 2 branches to stop or be undone":                                   {Code: "branches"},
		"decided: waiting for 2 branches to commit or confirm":                          {Code: "branches"},
		"this branch has nothing to do but is not finished; resolve --skip drops it":    {Code: "held"},
		"it waits for process p …, and resolve --skip goes on without isolation":        {Code: "cycle"},
		"van was lost … makes the call again, and --skip goes on without its output":    {Code: "call-in-doubt"},
		"waiting for ann to answer":                                                     {},
		"its undo needs van, which has been removed; resolve --skip goes on without it": {},
	} {
		want.Reason = prose
		assert.Equal(t, want, Upgrade(agent.Waiting{Reason: prose}))
	}
	coded := agent.Waiting{Code: "held", Reason: "waiting for the signal go"}
	assert.Equal(t, coded, Upgrade(coded))
}
