package definitions_test

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/peer/definitions"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
)

// A library reads nothing of a graph but its encoding and its hash.
func compile(encoded []byte) (*graph.Graph, error) {
	return &graph.Graph{Encoded: encoded, Hash: sha256.Sum256(encoded)}, nil
}

func definition(i int) *graph.Graph {
	g, _ := compile(fmt.Append(nil, "definition ", i))
	return g
}

func TestADefinitionIsStoredForAsLongAsAProcessUsesIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		store := memstore.Memory{}
		db := &kv.DB{Store: store}
		l := definitions.Open(db, compile)
		var users [3]int
		for range 10 {
			for _, i := range rapid.SliceOfN(rapid.IntRange(0, 2), 0, 5).Draw(t, "batch") {
				if users[i] > 0 && rapid.Bool().Draw(t, "ends") {
					l.Release(definition(i).Hash)
					users[i]--
				} else {
					l.Retain(definition(i))
					users[i]++
				}
			}
			l.Save()
			restarted, used := definitions.Open(db, compile), 0
			for i, n := range users {
				g, err := restarted.Graph(definition(i).Hash)
				if n == 0 {
					require.ErrorContains(t, err, "missing")
					continue
				}
				used++
				require.Equal(t, definition(i), g)
			}
			require.Len(t, store, 2*used, "each has its encoding and its count")
			if rapid.Bool().Draw(t, "restart") {
				l = restarted
			}
		}
	})
}

func TestABorrowedDefinitionIsNotStored(t *testing.T) {
	db := &kv.DB{Store: memstore.Memory{}}
	l, g := definitions.Open(db, compile), definition(1)
	l.Borrow([][]byte{definition(0).Encoded, g.Encoded})
	assert.Equal(t, g.Encoded, l.Encoded(g.Hash))
	l.Borrow(nil)
	l.Save()
	assert.Nil(t, l.Encoded(g.Hash))
	assert.False(t, db.Wrote())
}

func TestOnlyRecentDefinitionsStayCompiled(t *testing.T) {
	compiled := 0
	l := definitions.Open(&kv.DB{Store: memstore.Memory{}}, func(encoded []byte) (*graph.Graph, error) {
		compiled++
		return compile(encoded)
	})
	for i := range 65 {
		l.Retain(definition(i))
	}
	for _, c := range []struct{ definition, compiled int }{{64, 0}, {0, 1}, {0, 1}} {
		want := definition(c.definition)
		g, err := l.Graph(want.Hash)
		require.NoError(t, err)
		assert.Equal(t, want, g)
		assert.Equal(t, want.Encoded, l.Encoded(want.Hash))
		assert.Equal(t, c.compiled, compiled)
	}
}

func TestADefinitionThatDoesNotCompileToItselfIsRefused(t *testing.T) {
	for want, compile := range map[string]func([]byte) (*graph.Graph, error){
		"no steps":                        func([]byte) (*graph.Graph, error) { return nil, errors.New("no steps") },
		"what this version does not have": func(encoded []byte) (*graph.Graph, error) { return compile(encoded[1:]) },
	} {
		l, g := definitions.Open(&kv.DB{Store: memstore.Memory{}}, compile), definition(0)
		l.Borrow([][]byte{g.Encoded})
		_, err := l.Graph(g.Hash)
		assert.ErrorContains(t, err, want)
	}
}
