package branch

import (
	"cmp"
	"iter"
	"slices"
)

// A Table is an ordered map that remembers which rows have changed, so that an
// agent can be stored by what a step did to it. The zero value is empty.
type Table[K cmp.Ordered, V any] struct {
	rows    []row[K, V]
	changed []K // with repeats
}

// A row without a value, in a delta, is a deletion.
type row[K cmp.Ordered, V any] struct {
	_     struct{} `cbor:",toarray"`
	Key   K
	Value *V
}

func (t *Table[K, V]) find(key K) (int, bool) {
	low, high := 0, len(t.rows)
	for low < high {
		if mid := (low + high) / 2; t.rows[mid].Key < key {
			low = mid + 1
		} else {
			high = mid
		}
	}
	return low, low < len(t.rows) && t.rows[low].Key == key
}

// Len returns the number of rows.
func (t *Table[K, V]) Len() int { return len(t.rows) }

// Get returns a row for reading, or nil.
func (t *Table[K, V]) Get(key K) *V {
	if at, found := t.find(key); found {
		return t.rows[at].Value
	}
	return nil
}

// Edit returns a row for changing. It makes one if there is none.
func (t *Table[K, V]) Edit(key K) *V {
	at, found := t.find(key)
	if !found {
		t.rows = slices.Insert(t.rows, at, row[K, V]{Key: key, Value: new(V)})
	}
	t.touch(key)
	return t.rows[at].Value
}

// Put sets a row.
func (t *Table[K, V]) Put(key K, value V) { *t.Edit(key) = value }

// Delete removes a row.
func (t *Table[K, V]) Delete(key K) { t.deleteRange(key, key) }

func (t *Table[K, V]) deleteRange(first, last K) {
	from, _ := t.find(first)
	to := from
	for ; to < len(t.rows) && t.rows[to].Key <= last; to++ {
		t.touch(t.rows[to].Key)
	}
	t.rows = slices.Delete(t.rows, from, to)
}

// DeleteFunc removes the rows for which gone is true.
func (t *Table[K, V]) DeleteFunc(gone func(K, *V) bool) {
	t.rows = slices.DeleteFunc(t.rows, func(r row[K, V]) bool {
		if !gone(r.Key, r.Value) {
			return false
		}
		t.touch(r.Key)
		return true
	})
}

func (t *Table[K, V]) touch(key K) {
	if n := len(t.changed); n == 0 || t.changed[n-1] != key {
		t.changed = append(t.changed, key)
	}
}

// All yields the rows in order. None may be added or removed meanwhile.
func (t *Table[K, V]) All() iter.Seq2[K, *V] { return yieldRows(t.rows) }

// from yields the rows whose key is at least first.
func (t *Table[K, V]) from(first K) iter.Seq2[K, *V] {
	at, _ := t.find(first)
	return yieldRows(t.rows[at:])
}

func yieldRows[K cmp.Ordered, V any](rows []row[K, V]) iter.Seq2[K, *V] {
	return func(yield func(K, *V) bool) {
		for _, r := range rows {
			if !yield(r.Key, r.Value) {
				return
			}
		}
	}
}

// export returns all rows, or only the changes, and starts a new count of them.
func (t *Table[K, V]) export(whole bool) (rows []row[K, V]) {
	changed := t.changed
	t.changed = t.changed[:0]
	if whole {
		return t.rows
	}
	slices.Sort(changed)
	for _, key := range slices.Compact(changed) {
		rows = append(rows, row[K, V]{Key: key, Value: t.Get(key)})
	}
	return rows
}

// apply takes in what export returned.
func (t *Table[K, V]) apply(rows []row[K, V]) {
	t.rows = slices.Grow(t.rows, len(rows))
	for _, r := range rows {
		switch at, found := t.find(r.Key); {
		case found && r.Value == nil:
			t.rows = slices.Delete(t.rows, at, at+1)
		case found:
			t.rows[at] = r
		case r.Value != nil:
			t.rows = slices.Insert(t.rows, at, r)
		}
	}
}
