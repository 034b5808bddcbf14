package table

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

var someKey = rapid.IntRange(0, 15)

// change does one thing to a table, and the same to a map. It returns the keys concerned.
func change(t *rapid.T, rows *Table[int, int], model map[int]int) (keys []int) {
	key, other := someKey.Draw(t, "key"), someKey.Draw(t, "other")
	gone := func(k int) bool { return k == key }
	switch rapid.SampledFrom([]string{"put", "put", "edit", "edit", "delete", "range", "func"}).Draw(t, "how") {
	case "put":
		rows.Put(key, other)
		model[key] = other
		return []int{key}
	case "edit":
		*rows.Edit(key) += other
		model[key] += other
		return []int{key}
	case "delete":
		rows.Delete(key)
	case "range":
		gone = func(k int) bool { return key <= k && k <= other }
		rows.DeleteRange(key, other)
	case "func":
		gone = func(k int) bool { return k%4 == key%4 }
		rows.DeleteFunc(func(k int, _ *int) bool { return gone(k) })
	}
	for k := range model {
		if gone(k) {
			keys = append(keys, k)
			delete(model, k)
		}
	}
	return keys
}

func TestATableIsAMapInOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, model := new(Table[int, int]), map[int]int{}
		for range 20 {
			change(t, rows, model)
		}
		shared, first := Of(rows.Rows()), someKey.Draw(t, "first")
		keys := slices.Sorted(maps.Keys(model))
		var seen []int
		for key, value := range shared.All() {
			require.Equal(t, model[key], *value)
			seen = append(seen, key)
		}
		require.Equal(t, keys, seen)
		require.Equal(t, len(keys), rows.Len())

		at, found := slices.BinarySearch(keys, first)
		require.Equal(t, found, rows.Get(first) != nil)
		for key := range rows.From(first) {
			require.Equal(t, keys[at], key)
			return
		}
		require.Len(t, keys, at, "nothing is yielded only beyond the last key")
	})
}

func TestATablesDeltasRebuildItAndHoldOnlyWhatHasChanged(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, rebuilt, model := new(Table[int, int]), new(Table[int, int]), map[int]int{}
		for range 6 {
			var changed, exported []int
			for range rapid.IntRange(0, 6).Draw(t, "changes") {
				changed = append(changed, change(t, rows, model)...)
			}
			whole := rapid.IntRange(0, 4).Draw(t, "whole") == 4
			var stored []Row[int, int]
			require.NoError(t, wire.Unmarshal(wire.Marshal(rows.Export(whole)), &stored))
			for _, r := range stored {
				exported = append(exported, r.Key)
			}
			if whole {
				rebuilt, changed = new(Table[int, int]), slices.Collect(maps.Keys(model))
			}
			slices.Sort(changed)
			require.Equal(t, slices.Compact(changed), exported)
			rebuilt.Apply(stored)
			require.Equal(t, maps.Collect(rows.All()), maps.Collect(rebuilt.All()))
		}
	})
}
