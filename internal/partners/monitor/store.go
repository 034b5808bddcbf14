package monitor

import (
	"encoding/binary"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// The keys under a monitor's prefix. Numbers are eight bytes, big-endian.
const (
	keyHead     = "h" // → head
	keyQueue    = "q" // time, sensor → a report that waits for its turn
	keyInstance = "i" // instance → file
	keyDue      = "d" // time, instance → nothing: its next step, or else its end
	keySerial   = "s" // serial → instance
	keyLog      = "l" // line → a report that has been given to its instance
	keyMessage  = "m" // instance, 0, number → mark
	keyShared   = "a" // key → the state of a rule across instances
)

func number(n int64) string { return string(binary.BigEndian.AppendUint64(nil, uint64(n))) }

func numberOf(key string) int64 { return int64(binary.BigEndian.Uint64([]byte(key[:8]))) }

// A shelf is the part of a store under a prefix.
type shelf struct {
	store  kv.Store
	prefix string
}

func (s shelf) Get(key string) []byte { return s.store.Get(s.prefix + key) }

// Put removes the key if value is nil.
func (s shelf) Put(key string, value []byte) {
	if value == nil {
		s.store.Delete(s.prefix + key)
	} else {
		s.store.Put(s.prefix+key, value)
	}
}

func (s shelf) under(prefix string) shelf { return shelf{s.store, s.prefix + prefix} }

func (s shelf) scan(from string, visit func(key string, value []byte) bool) {
	s.store.Scan(s.prefix, s.prefix+from, func(key string, value []byte) bool { return visit(key[len(s.prefix):], value) })
}

// first returns the least key, or "".
func (s shelf) first() (key string) {
	s.scan("", func(k string, _ []byte) bool {
		key = k
		return false
	})
	return key
}

// decode returns nil for a record that is missing or damaged.
func decode[T any](data []byte) *T {
	record := new(T)
	if data == nil || wire.Unmarshal(data, record) != nil {
		return nil
	}
	return record
}
