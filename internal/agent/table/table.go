package table

import (
	"cmp"
	"iter"
	"slices"
)

// A Table is an ordered map that remembers which rows have changed, so that an
// agent can be stored by what a step did to it. The zero value is empty.
type Table[K cmp.Ordered, V any] struct {
	rows    []Row[K, V]
	changed []K // the keys changed since the last Export, unsorted and with repeats
}

// A Row is a key with its value. Among the changes that [Table.Export] returns, a row
// whose Value is nil is a deletion.
type Row[K cmp.Ordered, V any] struct {
	_     struct{} `cbor:",toarray"`
	Key   K
	Value *V
}

// Of returns a table that shares the rows of another. It must only be read.
func Of[K cmp.Ordered, V any](rows []Row[K, V]) Table[K, V] { return Table[K, V]{rows: rows} }

// Find returns the place of a key in [Table.Rows], or where it would be, and whether it
// is there.
func (t *Table[K, V]) Find(key K) (int, bool) {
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

// Rows returns all rows in order, for reading.
func (t *Table[K, V]) Rows() []Row[K, V] { return t.rows }

// Len returns the number of rows.
func (t *Table[K, V]) Len() int { return len(t.rows) }

// Get returns the value of a key, or nil. A change made through the pointer is not
// remembered, and so may never be stored: use [Table.Edit] for that.
func (t *Table[K, V]) Get(key K) *V {
	if at, found := t.Find(key); found {
		return t.rows[at].Value
	}
	return nil
}

// Edit returns the value of a key, and remembers the row as changed. It adds a row with
// the zero value if there is none.
func (t *Table[K, V]) Edit(key K) *V {
	at, found := t.Find(key)
	if !found {
		t.rows = slices.Insert(t.rows, at, Row[K, V]{Key: key, Value: new(V)})
	}
	t.touch(key)
	return t.rows[at].Value
}

// Put sets a row.
func (t *Table[K, V]) Put(key K, value V) { *t.Edit(key) = value }

// Delete removes a row.
func (t *Table[K, V]) Delete(key K) { t.DeleteRange(key, key) }

// DeleteRange removes the rows from first to last, both included.
func (t *Table[K, V]) DeleteRange(first, last K) {
	from, _ := t.Find(first)
	to := from
	for ; to < len(t.rows) && t.rows[to].Key <= last; to++ {
		t.touch(t.rows[to].Key)
	}
	t.rows = slices.Delete(t.rows, from, to)
}

// DeleteFunc removes the rows for which gone is true.
func (t *Table[K, V]) DeleteFunc(gone func(K, *V) bool) {
	t.rows = slices.DeleteFunc(t.rows, func(r Row[K, V]) bool {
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

// From yields the rows whose key is at least first.
func (t *Table[K, V]) From(first K) iter.Seq2[K, *V] {
	at, _ := t.Find(first)
	return yieldRows(t.rows[at:])
}

func yieldRows[K cmp.Ordered, V any](rows []Row[K, V]) iter.Seq2[K, *V] {
	return func(yield func(K, *V) bool) {
		for _, r := range rows {
			if !yield(r.Key, r.Value) {
				return
			}
		}
	}
}

// Export returns all rows if whole is set, and otherwise those that have changed since
// the last Export. Either way, no row counts as changed afterwards.
func (t *Table[K, V]) Export(whole bool) (rows []Row[K, V]) {
	changed := t.changed
	t.changed = t.changed[:0]
	if whole {
		return t.rows
	}
	slices.Sort(changed)
	for _, key := range slices.Compact(changed) {
		rows = append(rows, Row[K, V]{Key: key, Value: t.Get(key)})
	}
	return rows
}

// Apply takes in what Export returned.
func (t *Table[K, V]) Apply(rows []Row[K, V]) {
	t.rows = slices.Grow(t.rows, len(rows))
	for _, r := range rows {
		switch at, found := t.Find(r.Key); {
		case found && r.Value == nil:
			t.rows = slices.Delete(t.rows, at, at+1)
		case found:
			t.rows[at] = r
		case r.Value != nil:
			t.rows = slices.Insert(t.rows, at, r)
		}
	}
}
