package graph

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestNodeSetAgreesWithAMap(t *testing.T) {
	g := &Graph{}
	for i := range 400 {
		g.Nodes = append(g.Nodes, &Node{Index: i})
	}
	index := rapid.IntRange(0, len(g.Nodes)-1)
	draw := func(t *rapid.T) (set NodeSet, twin map[int]bool) {
		twin = map[int]bool{}
		for _, i := range rapid.SliceOfN(index, 0, 12).Draw(t, "nodes") {
			set.Add(g.Nodes[i])
			twin[i] = true
		}
		return set, twin
	}
	requireSame := func(t *rapid.T, set NodeSet, twin map[int]bool) {
		var yielded, held []int
		for n := range g.Each(set) {
			yielded = append(yielded, n.Index)
		}
		for _, n := range g.Nodes {
			if set.Has(n) {
				held = append(held, n.Index)
			}
		}
		want, bounds := slices.Sorted(maps.Keys(twin)), [2]int{0, -1}
		if len(want) > 0 {
			bounds = [2]int{want[0], want[len(want)-1]}
		}
		first, last := set.Bounds()
		require.Equal(t, want, yielded)
		require.Equal(t, want, held)
		require.Equal(t, bounds, [2]int{first, last})
		require.Equal(t, len(want), set.size())
	}
	rapid.Check(t, func(t *rapid.T) {
		a, twinA := draw(t)
		b, twinB := draw(t)
		both := maps.Clone(twinA)
		maps.Copy(both, twinB)
		union := a.Union(b)
		requireSame(t, union, both)
		requireSame(t, a, twinA)
		requireSame(t, b, twinB)
		require.True(t, union.Contains(a) && union.Contains(b))
		require.Equal(t, len(both) == len(twinA), a.Contains(b))
		require.Equal(t, len(both) < len(twinA)+len(twinB), a.overlaps(b))

		first, last, touches := index.Draw(t, "first"), index.Draw(t, "last"), false
		for i := range twinA {
			touches = touches || first <= i && i <= last
		}
		require.Equal(t, touches, a.Touches(first, last))
	})
}
