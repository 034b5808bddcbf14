package definitions

import (
	"crypto/sha256"
	"errors"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

const (
	keyDefinition = "d" // hash → the encoded definition
	keyUsers      = "f" // hash → the number of processes that use it
)

// maxGraphs bounds the compiled definitions in memory.
const maxGraphs = 64

// A Hash names a definition.
type Hash = [sha256.Size]byte

// A Library has the definitions of one peer.
type Library struct {
	db       *kv.DB
	compile  func([]byte) (*graph.Graph, error)
	graphs   map[Hash]*graph.Graph
	borrowed [][]byte
	usages   []usage
}

// A usage is the number of processes with one definition, as this batch has changed it.
type usage struct {
	hash  Hash
	users int
}

// Open returns the library that is stored in db.
func Open(db *kv.DB, compile func(encoded []byte) (*graph.Graph, error)) *Library {
	return &Library{db: db, compile: compile, graphs: map[Hash]*graph.Graph{}}
}

// Borrow makes the definitions in a frame available while its letters are read, and
// with nil ends that. One is stored only if a process comes to use it.
func (l *Library) Borrow(encoded [][]byte) { l.borrowed = encoded }

// Encoded returns a definition as it travels, or nil if this peer does not have it.
func (l *Library) Encoded(hash Hash) []byte {
	if g := l.graphs[hash]; g != nil {
		return g.Encoded
	}
	for _, encoded := range l.borrowed {
		if sha256.Sum256(encoded) == hash {
			return encoded
		}
	}
	return l.db.Get(keyDefinition + string(hash[:]))
}

// Graph returns a definition compiled.
func (l *Library) Graph(hash Hash) (*graph.Graph, error) {
	if g := l.graphs[hash]; g != nil {
		return g, nil
	}
	encoded := l.Encoded(hash)
	if encoded == nil {
		return nil, errors.New("its definition is missing")
	}
	g, err := l.compile(encoded)
	if err != nil {
		return nil, err
	}
	// A field that this release does not know is lost in decoding, which changes the hash.
	if g.Hash != hash {
		return nil, errors.New("its definition uses what this version does not have")
	}
	l.remember(g)
	return g, nil
}

func (l *Library) remember(g *graph.Graph) {
	if l.graphs[g.Hash] == nil && len(l.graphs) >= maxGraphs {
		clear(l.graphs)
	}
	l.graphs[g.Hash] = g
}

// Retain notes that one more process uses a definition.
func (l *Library) Retain(g *graph.Graph) {
	l.remember(g)
	if l.count(g.Hash, +1) == 1 {
		l.db.Put(keyDefinition+string(g.Hash[:]), g.Encoded)
	}
}

// Release notes that one process fewer does.
func (l *Library) Release(hash Hash) { l.count(hash, -1) }

func (l *Library) count(hash Hash, change int) int {
	i := slices.IndexFunc(l.usages, func(u usage) bool { return u.hash == hash })
	if i < 0 {
		i, l.usages = len(l.usages), append(l.usages, usage{hash: hash})
		if stored := kv.Read[int](l.db, keyUsers+string(hash[:])); stored != nil {
			l.usages[i].users = *stored
		}
	}
	l.usages[i].users += change
	return l.usages[i].users
}

// Save ends a batch. It writes each count once, however many processes have changed it.
func (l *Library) Save() {
	for _, u := range l.usages {
		if hash := string(u.hash[:]); u.users > 0 {
			kv.Write(l.db, keyUsers+hash, u.users)
		} else {
			l.db.Delete(keyUsers + hash)
			l.db.Delete(keyDefinition + hash)
		}
	}
	l.usages = l.usages[:0]
}
