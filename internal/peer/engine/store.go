package engine

import "github.com/sojourn-engine/sojourn/internal/wire"

// A Store is an ordered map inside one transaction. The core keeps no value
// that it has read past the batch, changes none that it has written, and does
// not write during a Scan. It uses no key that begins with "x".
type Store interface {
	Get(key string) []byte // nil if there is none
	Put(key string, value []byte)
	Delete(key string)
	// Scan visits, in order, the keys with the prefix that are not before from.
	Scan(prefix, from string, visit func(key string, value []byte) bool)
	Before(key string) string // the greatest key that is less, or "" if there is none
}

// A tracked store knows whether the batch has written anything. Chores that
// are not worth a sync of their own wait for one that has. It also answers for
// the parts of a process that are known to be empty, as most are.
type tracked struct {
	Store
	wrote     bool
	processes map[string]*instance
}

// A partSet has a bit for each part of a process.
type partSet uint32

// partOf returns the process in memory, and the part of it, under which key lies.
func (s *tracked) partOf(key string) (*instance, partSet) {
	const at = len(keyProcess) + idLength
	if len(key) <= at || key[0] != keyProcess[0] {
		return nil, 0
	}
	return s.processes[key[len(keyProcess):at]], 1 << (key[at] - 'a')
}

func (s *tracked) isEmpty(key string) bool {
	p, part := s.partOf(key)
	return p != nil && p.empty&part != 0
}

func (s *tracked) Get(key string) []byte {
	if s.isEmpty(key) {
		return nil
	}
	return s.Store.Get(key)
}

func (s *tracked) Scan(prefix, from string, visit func(string, []byte) bool) {
	if !s.isEmpty(prefix) {
		s.Store.Scan(prefix, from, visit)
	}
}

func (s *tracked) Put(key string, value []byte) {
	if p, part := s.partOf(key); p != nil {
		p.empty &^= part
	}
	s.wrote = true
	s.Store.Put(key, value)
}

func (s *tracked) Delete(key string) {
	s.wrote = true
	s.Store.Delete(key)
}

// keys returns up to limit keys with the prefix, not before from.
func (s *tracked) keys(prefix, from string, limit int) (keys []string) {
	s.Scan(prefix, from, func(key string, _ []byte) bool {
		keys = append(keys, key)
		return len(keys) < limit
	})
	return keys
}

// unlimited is the limit of a caller that wants every key.
const unlimited = 1<<31 - 1

// read returns the record under key, or nil if there is none or it is damaged.
func read[T any](c *Engine, key string) *T {
	data := c.store.Get(key)
	if data == nil {
		return nil
	}
	return decode[T](c, key, data)
}

func decode[T any](c *Engine, key string, data []byte) *T {
	record := new(T)
	if err := wire.Unmarshal(data, record); err != nil {
		c.logf("", 0, "the stored record %q is damaged: %v", key, err)
		return nil
	}
	return record
}

// scan visits the records under a prefix.
func scan[T any](c *Engine, prefix string, visit func(key string, record *T)) {
	c.store.Scan(prefix, prefix, func(key string, data []byte) bool {
		if record := decode[T](c, key, data); record != nil {
			visit(key, record)
		}
		return true
	})
}

func write[T any](c *Engine, key string, record T) { c.store.Put(key, wire.Marshal(record)) }
