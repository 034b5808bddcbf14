package monitor

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/testing/formats"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
	"github.com/sojourn-engine/sojourn/process"
)

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formats.Specimens(t, formats.Records{
		"head": formats.Of[head](),
		"file": formats.Of[file](),
		"mark": formats.Of[mark](),
		"line": formats.Of[line](),
	})
	formats.Counts(t, Underway, Delivered, Withdrawn, Lost)
}

const storeFile = "store.cbor.gz"

// openSale returns a monitor with a rule across instances.
func openSale(t *testing.T, store kv.Store) *Monitor {
	model, err := load.Choreography([]byte(`
choreography: sale
roles: [Buyer, Shop]
do: [{interaction: buy, from: Buyer, to: Shop, respond: false}]
across: {sold once: {key: "'the lamp'", initial: false, on: [{operation: buy, check: "!state", set: true}]}}`), process.Limits{})
	require.NoError(t, err)
	return Open(Config{Name: "sale", Model: model}, store, "m")
}

// The store has the state of the rule, and a report that waits for its turn.
func TestKeepStore(t *testing.T) {
	write, store := formats.Keeper(t, storeFile), memstore.Memory{}
	m := openSale(t, store)
	sense(m, request("first", 1), request("second", 4))
	news := m.Check(second(3))
	require.Equal(t, 1, news.Checked)
	require.Empty(t, news.Violations)
	write(storeFile, wire.Marshal(store))
}

func TestAKeptReportIsCheckedAgainstTheKeptStateOfARule(t *testing.T) {
	for _, folder := range formats.Folders(t, storeFile) {
		var store memstore.Memory
		require.NoError(t, wire.Unmarshal(formats.Read(t, folder, storeFile), &store))
		news := openSale(t, store).Check(second(9))
		require.Len(t, news.Violations, 1)
		assert.Equal(t, "second", news.Violations[0].Instance)
		assert.Contains(t, news.Violations[0].Message, "sold once")
	}
}
