package world

import (
	"maps"
	"slices"
	"strings"
)

// A disk is an ordered map whose writes since the last commit can be lost.
type disk struct {
	keys   []string // sorted
	values map[string][]byte
	undo   []change
	bytes  int  // written since the last commit
	grown  int  // the net gain since then
	synced bool // the last batch had something to commit, and has
}

func newDisk() *disk { return &disk{values: map[string][]byte{}} }

type change struct {
	key string
	old []byte // nil if there was none
}

func (d *disk) Get(key string) []byte { return d.values[key] }

func (d *disk) Put(key string, value []byte) {
	d.bytes += len(key) + len(value)
	d.change(key, value)
}

func (d *disk) Delete(key string) { d.change(key, nil) }

func (d *disk) change(key string, value []byte) {
	old := d.values[key]
	d.undo, d.grown = append(d.undo, change{key, old}), d.grown+len(value)-len(old)
	d.set(key, old, value)
}

func (d *disk) set(key string, old, value []byte) {
	if (old == nil) != (value == nil) {
		at, _ := slices.BinarySearch(d.keys, key)
		if value == nil {
			d.keys = slices.Delete(d.keys, at, at+1)
		} else {
			d.keys = slices.Insert(d.keys, at, key)
		}
	}
	if value == nil {
		delete(d.values, key)
	} else {
		d.values[key] = value
	}
}

func (d *disk) Scan(prefix, from string, visit func(string, []byte) bool) {
	at, _ := slices.BinarySearch(d.keys, max(prefix, from))
	for _, key := range d.keys[at:] {
		if !strings.HasPrefix(key, prefix) || !visit(key, d.values[key]) {
			return
		}
	}
}

func (d *disk) Before(key string) string {
	if at, _ := slices.BinarySearch(d.keys, key); at > 0 {
		return d.keys[at-1]
	}
	return ""
}

// written returns the keys that were written since the last commit, in order.
func (d *disk) written() []string {
	keys := make([]string, len(d.undo))
	for i, c := range d.undo {
		keys[i] = c.key
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

func (d *disk) commit() { d.undo, d.bytes, d.grown = d.undo[:0], 0, 0 }

func (d *disk) rollBack() {
	for _, c := range slices.Backward(d.undo) {
		d.set(c.key, d.values[c.key], c.old)
	}
	d.commit()
}

// copied returns a copy of what is durable.
func (d *disk) copied() *disk {
	c := &disk{keys: slices.Clone(d.keys), values: maps.Clone(d.values), undo: slices.Clone(d.undo)}
	c.rollBack()
	return c
}
