package kv_test

import (
	"cmp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
)

func TestKeysSortAsTheirNumbersDoAndGiveThemBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := rapid.Uint64().Draw(t, "a"), rapid.Uint64().Draw(t, "b")
		require.Equal(t, cmp.Compare(a, b), cmp.Compare(kv.Number(a), kv.Number(b)))
		key := "k" + kv.Number(a) + kv.Number(b)
		require.Equal(t, a, kv.NumberAt(key, 1))
		require.Equal(t, b, kv.LastNumber(key))
	})
}

func TestKeysAreListedInOrderUnderTheirPrefix(t *testing.T) {
	db := &kv.DB{Store: memstore.Memory{"a": {}, "b3": {}, "b1": {}, "b2": {}, "b4": {}, "c": {}}}
	assert.Equal(t, []string{"b1", "b2", "b3", "b4"}, db.AllKeys("b"))
	assert.Equal(t, []string{"b2", "b3"}, db.Keys("b", "b2", 2))
	assert.True(t, db.Any("c"))
	assert.False(t, db.Any("b5"))
}

func TestABatchKnowsWhetherItHasWritten(t *testing.T) {
	db, store := &kv.DB{}, memstore.Memory{}
	for _, c := range []struct {
		batch func()
		wrote bool
		keys  []string
	}{
		{func() { kv.Write(db, "k", 1) }, true, []string{"k"}},
		{func() { kv.Read[int](db, "k") }, false, []string{"k"}},
		{func() { db.Delete("k") }, true, nil},
	} {
		db.Begin(store)
		c.batch()
		assert.Equal(t, c.keys, db.AllKeys(""))
		assert.Equal(t, c.wrote, db.Wrote())
	}
}

func TestADamagedRecordIsReportedAndReadsAsMissing(t *testing.T) {
	db := &kv.DB{Store: memstore.Memory{"k2": {0xff}}}
	kv.Write(db, "k1", "one")
	kv.Write(db, "k3", "three")
	assert.Nil(t, kv.Read[string](db, "k2"))

	var damaged, sound []string
	db.Damaged = func(key string, err error) {
		assert.Error(t, err)
		damaged = append(damaged, key)
	}
	assert.Nil(t, kv.Read[string](db, "missing"))
	assert.Nil(t, kv.Read[int](db, "k1"))
	kv.Each(db, "k", func(key string, record *string) { sound = append(sound, key+" "+*record) })
	assert.Equal(t, []string{"k1 one", "k3 three"}, sound)
	assert.Equal(t, []string{"k1", "k2"}, damaged)
}
