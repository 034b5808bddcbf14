package branch

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/table"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

const counting = `
dpdl: 1
name: counting
data: {n: 0, big: 18446744073709551615, half: 0.5}
steps:
  - id: rounds
    timeout: 1h
    loop:
      while: n < 3
      steps:
        - {id: work, call: work, into: result}
        - {id: count, set: {n: "${n + 1}", big: "${big}", half: "${half * 2.0}"}}
`

// walk runs the counting process to its end, and calls visit after every step.
func walk(t testing.TB, visit func(*Agent)) *graph.Graph {
	g, err := load.Definition([]byte(counting), process.Limits{})
	require.NoError(t, err)
	a := New(g, canonical.Limits(process.Limits{}), nil)
	a.Here = Place{Peer: 1, Now: 1}
	for visit(a); a.State(g.Main.End) != Done; visit(a) {
		if !a.Step() {
			a.Task = &Task{Node: a.Sole().Index, Effect: a.NewID(), Verb: journal.Do, Traits: journal.Traits{Undoable: true}}
			a.Succeed(map[string]any{"ok": true})
		}
	}
	require.Equal(t, 3, a.Journal.Len())
	return g
}

func TestDeltasAddUpToTheWholeAgent(t *testing.T) {
	var wholes, deltas [][]byte
	walk(t, func(a *Agent) { wholes = append(wholes, a.Encode()) })
	g := walk(t, func(a *Agent) { deltas = append(deltas, a.Delta()) })
	for i, whole := range wholes {
		a, err := Decode(g, process.Limits{}, deltas[:i+1]...)
		require.NoError(t, err)
		assert.Equal(t, whole, a.Encode(), "after step %d", i)
	}
}

func TestDecodeRefusesWhatItCannotRun(t *testing.T) {
	g := walk(t, func(*Agent) {})
	_, err := Decode(g, process.Limits{}, wire.Marshal(encoded{Format: format + 1, Head: &Head{}}))
	assert.ErrorContains(t, err, "the agent has format 2, and this version reads format 1")
	_, err = Decode(g, process.Limits{}, wire.Marshal(encoded{Format: format, Head: &Head{Task: &Task{Node: len(g.Nodes)}}}))
	assert.ErrorContains(t, err, "refers to what its definition does not have")
}

func FuzzDecode(f *testing.F) {
	g := walk(f, func(a *Agent) { f.Add(a.Encode()) })
	f.Fuzz(func(t *testing.T, data []byte) {
		a, err := Decode(g, process.Limits{}, data)
		if err != nil {
			return
		}
		again, err := Decode(g, process.Limits{}, a.Encode())
		require.NoError(t, err)
		assert.Equal(t, a.Encode(), again.Encode())
	})
}

func TestATableIsAMapThatCanBeReplicated(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var original, replica table.Table[int, int]
		naive, key := map[int]int{}, rapid.IntRange(0, 12)
		t.Repeat(map[string]func(*rapid.T){
			"put": func(t *rapid.T) {
				k, v := key.Draw(t, "key"), rapid.Int().Draw(t, "value")
				original.Put(k, v)
				naive[k] = v
			},
			"delete": func(t *rapid.T) {
				first, last := key.Draw(t, "first"), key.Draw(t, "last")
				original.DeleteRange(first, last)
				maps.DeleteFunc(naive, func(k, _ int) bool { return first <= k && k <= last })
			},
			"replicate": func(t *rapid.T) {
				var rows []table.Row[int, int]
				require.NoError(t, wire.Unmarshal(wire.Marshal(original.Export(false)), &rows))
				replica.Apply(rows)
				var keys []int
				for k, v := range replica.All() {
					keys = append(keys, k)
					require.Equal(t, naive[k], *v)
				}
				require.Equal(t, slices.Sorted(maps.Keys(naive)), keys)
			},
		})
	})
}
