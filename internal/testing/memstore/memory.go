package memstore

import (
	"maps"
	"slices"
	"strings"
)

// Memory is an ordered map that sorts its keys anew for each scan.
type Memory map[string][]byte

func (m Memory) Get(key string) []byte        { return m[key] }
func (m Memory) Put(key string, value []byte) { m[key] = value }
func (m Memory) Delete(key string)            { delete(m, key) }
func (m Memory) Scan(prefix, from string, visit func(string, []byte) bool) {
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if strings.HasPrefix(key, prefix) && key >= from && !visit(key, m[key]) {
			return
		}
	}
}

func (m Memory) Before(key string) (before string) {
	for k := range m {
		if k < key {
			before = max(before, k)
		}
	}
	return before
}
