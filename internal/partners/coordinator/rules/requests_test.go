package rules

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

func TestAnActivationThatContradictsItselfIsRefused(t *testing.T) {
	for want, a := range map[string]coordinator.Activation{
		"type is atomic":   {Type: "saga"},
		"go together":      {Type: coordinator.MixedOutcome, Choreography: "order"},
		"can be delegated": {Type: coordinator.MixedOutcome, Delegated: true},
		"instance must be": {Type: coordinator.MixedOutcome, Choreography: "order", Instance: "a\nb"},
	} {
		_, err := New(a)
		assert.ErrorContains(t, err, want)
	}
}

func TestARegistrationThatDoesNotFitItsTransactionIsRefused(t *testing.T) {
	type registration = coordinator.Registration
	mixed, atomic := coordinator.Activation{Type: coordinator.MixedOutcome}, coordinator.Activation{Type: coordinator.Atomic}
	for want, c := range map[string]struct {
		in     coordinator.Activation
		caller string
		r      registration
	}{
		"calls must be 0 to":            {mixed, "", registration{Calls: -1}},
		"belong to business activities": {atomic, "", registration{Protocol: coordinator.Durable, Calls: 1}},
		"has no callback":               {atomic, "", registration{Protocol: coordinator.Completion, Callback: "http://localhost"}},
		"need the type mixedOutcome":    {coordinator.Activation{Type: coordinator.AtomicOutcome}, "", registration{NonVital: true}},
		"a root is vital":               {mixed, "", registration{Group: "g"}},
		"cannot be nonVital":            {mixed, "root", registration{Group: "g", NonVital: true}},
		"under the creator's context":   {mixed, "root", registration{Supervisor: true}},
		"and makes no calls":            {mixed, "", registration{Supervisor: true}},
	} {
		tx := begin(t, c.in)
		if c.caller != "" {
			require.NoError(t, tx.join("", registration{Name: c.caller, Calls: 1}))
		}
		c.r.Name = "new"
		assert.ErrorContains(t, tx.join(c.caller, c.r), want)
		_, found := tx.Find("new")
		assert.False(t, found, want)
	}
}

func TestAReportThatIsNoMessageOfItsProtocolChangesNothing(t *testing.T) {
	tx := begin(t, coordinator.Activation{Type: coordinator.MixedOutcome})
	require.NoError(t, tx.join("", coordinator.Registration{Name: "root"}))
	for want, r := range map[string]coordinator.Report{
		"there is no message":        {Message: "finished"},
		"go with the message choose": {Message: "completed", Group: "g"},
		"a supervisor's completed":   {Message: "completed", Invalid: []string{"root"}},
	} {
		assert.ErrorContains(t, tx.Receive(0, r), want)
		assert.Equal(t, coordinator.Active, tx.Participants[0].State)
	}
}
