package engine

import (
	"bytes"
	"maps"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

const partnerKey = "a-key-of-enough-letters"

func loneCore(store memory) *Engine {
	return New(Config{ID: "a", Keys: hashKeys("a")}, store, steady.Reading{})
}

// withPartners returns the context of a transaction whose participants are named 0, 1 and so on.
func withPartners(t *testing.T, e *Engine, count int) rules.Context {
	created, err := e.Coordinator().Activate(coordinator.Activation{Type: coordinator.Atomic}, []byte("secret"))
	require.NoError(t, err)
	for i := range count {
		_, err := e.Coordinator().Register(created.Context, coordinator.Registration{Name: strconv.Itoa(i), Key: partnerKey, Protocol: coordinator.Durable})
		require.NoError(t, err)
	}
	e.Flush()
	return created
}

func TestAPartnersMessageWritesOnlyItsOwnRecord(t *testing.T) {
	store := memory{}
	e := loneCore(store)
	created := withPartners(t, e, rules.MaxParticipants)
	before := maps.Clone(store)
	e.Begin(store, steady.Reading{})
	_, err := e.Coordinator().Register(created.Context, coordinator.Registration{Name: "more", Key: partnerKey, Protocol: coordinator.Durable})
	require.ErrorContains(t, err, "the most that it may")
	_, err = e.Coordinator().Report(created.Context, "7", partnerKey, coordinator.Report{Message: "readOnly"})
	require.NoError(t, err)
	e.Flush()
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
	e := loneCore(store)
	kv.Write(e.db, keyOpen, maxOpen-1)
	created := withPartners(t, e, 1)
	e.Begin(store, steady.Reading{})
	_, err := e.Coordinator().Activate(coordinator.Activation{Type: coordinator.Atomic}, nil)
	require.ErrorIs(t, err, reject.ErrBusy)
	_, err = e.Coordinator().Report(created.Context, "0", partnerKey, coordinator.Report{Message: "aborted"})
	require.NoError(t, err)
	e.Flush()
	e.Begin(store, steady.Reading{})
	withPartners(t, e, 0)
}

func TestADamagedTransactionIsNotTakenForAnAbortedOne(t *testing.T) {
	store := memory{}
	created := withPartners(t, loneCore(store), 2)
	store[participantKey(created.Transaction, 0)] = []byte{0xff}
	_, err := loneCore(store).Standing(created.Context, "1", partnerKey)
	require.ErrorContains(t, err, "damaged")
	require.NotErrorIs(t, err, reject.ErrUnknown)
}

func TestTransactionsArePagedInEitherOrder(t *testing.T) {
	e := loneCore(memory{})
	first, second := withPartners(t, e, 1).Transaction, withPartners(t, e, 1).Transaction
	for newest, want := range map[bool][]string{false: {first, second}, true: {second, first}} {
		one, next := e.Transactions(status.Query{Limit: 1, Newest: newest})
		rest, end := e.Transactions(status.Query{Limit: 5, Newest: newest, After: next})
		require.Len(t, rest, 1)
		assert.Equal(t, want, []string{one[0].ID, rest[0].ID})
		assert.Empty(t, end)
	}
}

func TestAPartnerNeedsItsContextAndItsKey(t *testing.T) {
	e := loneCore(memory{})
	created := withPartners(t, e, 1)
	described, err := e.Coordinator().Describe(created.Context)
	require.NoError(t, err)
	assert.Equal(t, created, described)
	_, err = e.Coordinator().Describe(strings.Replace(created.Context, ".0.", ".1.", 1))
	assert.ErrorIs(t, err, reject.ErrUnknown, "one caller's proof does not serve for another")
	_, err = e.Coordinator().Standing(created.Context, "0", "another key")
	assert.ErrorIs(t, err, reject.ErrKey)
}
