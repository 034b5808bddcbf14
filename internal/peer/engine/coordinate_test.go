package engine

import (
	"bytes"
	"maps"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

const partnerKey = "a-key-of-enough-letters"

func loneCore(store memory) *Engine { return New(Config{ID: "a", Keys: hashKeys("a")}, store, Now{}) }

// withPartners returns the context of a transaction whose participants are named 0, 1 and so on.
func withPartners(t *testing.T, c *Engine, count int) rules.Context {
	created, err := c.Activate(coordinator.Activation{Type: coordinator.Atomic}, []byte("secret"))
	require.NoError(t, err)
	for i := range count {
		_, err := c.Register(created.Context, coordinator.Registration{Name: strconv.Itoa(i), Key: partnerKey, Protocol: coordinator.Durable})
		require.NoError(t, err)
	}
	c.Flush()
	return created
}

func TestAPartnersMessageWritesOnlyItsOwnRecord(t *testing.T) {
	store := memory{}
	c := loneCore(store)
	created := withPartners(t, c, rules.MaxParticipants)
	before := maps.Clone(store)
	c.Begin(store, Now{})
	_, err := c.Register(created.Context, coordinator.Registration{Name: "more", Key: partnerKey, Protocol: coordinator.Durable})
	require.ErrorContains(t, err, "the most that it may")
	_, err = c.Report(created.Context, "7", partnerKey, coordinator.Report{Message: "readOnly"})
	require.NoError(t, err)
	c.Flush()
	var written []string
	for key, value := range store {
		// A record that is written again is another slice, even with the same bytes.
		if old := before[key]; !bytes.Equal(old, value) || len(value) > 0 && &old[0] != &value[0] {
			written = append(written, key)
		}
	}
	assert.Equal(t, []string{participantKey(created.Transaction, 7)}, written)
}

func TestOpenTransactionsAreBounded(t *testing.T) {
	store := memory{}
	c := loneCore(store)
	write(c, keyOpen, maxOpen-1)
	created := withPartners(t, c, 1)
	c.Begin(store, Now{})
	_, err := c.Activate(coordinator.Activation{Type: coordinator.Atomic}, nil)
	require.ErrorIs(t, err, ErrBusy)
	_, err = c.Report(created.Context, "0", partnerKey, coordinator.Report{Message: "aborted"})
	require.NoError(t, err)
	c.Flush()
	c.Begin(store, Now{})
	withPartners(t, c, 0)
}

func TestADamagedTransactionIsNotTakenForAnAbortedOne(t *testing.T) {
	store := memory{}
	created := withPartners(t, loneCore(store), 2)
	store[participantKey(created.Transaction, 0)] = []byte{0xff}
	_, err := loneCore(store).Standing(created.Context, "1", partnerKey)
	require.ErrorContains(t, err, "damaged")
	require.NotErrorIs(t, err, ErrUnknown)
}

func TestTransactionsArePagedInEitherOrder(t *testing.T) {
	c := loneCore(memory{})
	first, second := withPartners(t, c, 1).Transaction, withPartners(t, c, 1).Transaction
	for newest, want := range map[bool][]string{false: {first, second}, true: {second, first}} {
		one, next := c.Transactions(Query{Limit: 1, Newest: newest})
		rest, end := c.Transactions(Query{Limit: 5, Newest: newest, After: next})
		require.Len(t, rest, 1)
		assert.Equal(t, want, []string{one[0].ID, rest[0].ID})
		assert.Empty(t, end)
	}
}

func TestAPartnerNeedsItsContextAndItsKey(t *testing.T) {
	c := loneCore(memory{})
	created := withPartners(t, c, 1)
	described, err := c.Describe(created.Context)
	require.NoError(t, err)
	assert.Equal(t, created, described)
	_, err = c.Describe(strings.Replace(created.Context, ".0.", ".1.", 1))
	assert.ErrorIs(t, err, ErrUnknown, "one caller's proof does not serve for another")
	_, err = c.Standing(created.Context, "0", "another key")
	assert.ErrorIs(t, err, ErrKey)
}
