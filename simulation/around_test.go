package simulation

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/dpdl"
	"github.com/sojourn-engine/sojourn/process"
)

func TestADefinitionAloneCompletesWhereverItWantsToRun(t *testing.T) {
	t.Parallel()
	def, _, err := dpdl.Load([]byte(`
dpdl: 1
name: placed
guard: {after: 1m, at: office}
steps:
  - {id: quote, call: quote, where: "peer.context.site == 'north'", into: offer}
  - {id: pay, call: pay, peer: till, with: {amount: "${offer.net.price * 2}", parcel: "${offer.parcel.id}"}}
transactions:
  - {id: sale, type: SEQUENCE, steps: [quote, pay], at: shop}
`), dpdl.Options{})
	require.NoError(t, err)
	scenario, err := ForDefinition(def, process.Limits{})
	require.NoError(t, err)
	report, err := scenario.Run(t.Context(), Options{Seeds: 3})
	require.NoError(t, err)
	assert.Empty(t, report.Violations)
	assert.Equal(t, map[string]int{"completed": 3}, report.Outcomes)
	assert.Equal(t, "till", def.Steps[1].Peer)
}
