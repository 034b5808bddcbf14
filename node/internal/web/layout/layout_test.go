package layout

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func randomBoxes(r *rand.Rand, n int) []Box {
	boxes := make([]Box, n)
	for i := range boxes {
		boxes[i] = Box{W: 10 + r.IntN(300), H: 10 + r.IntN(200), Margin: Margin{Side: r.IntN(3) * 6, Top: r.IntN(30)}}
	}
	return boxes
}

func randomEdges(r *rand.Rand, boxes, n int) (edges []Edge) {
	order := r.Perm(boxes)
	for range n {
		if a, b := r.IntN(boxes), r.IntN(boxes); a != b {
			edges = append(edges, Edge{order[min(a, b)], order[max(a, b)]})
		}
	}
	return edges
}

func withMargin(b Box) Box {
	return Box{X: b.X - b.Margin.Side, Y: b.Y - b.Margin.Top, W: b.W + 2*b.Margin.Side, H: b.H + b.Margin.Top + b.Margin.Side}
}

func overlap(a, b Box) bool { return a.X < b.X+b.W && b.X < a.X+a.W && a.Y < b.Y+b.H && b.Y < a.Y+a.H }

// visibleCrossings counts from the routes, and shares nothing with the layout's own count.
func visibleCrossings(d Drawing) (count int) {
	gaps := map[[2]int][][2]int{}
	for _, route := range d.Routes {
		for i := 1; i < len(route); i++ {
			gap, top, bottom := [2]int{route[i-1][1], route[i][1]}, route[i-1][0], route[i][0]
			for _, other := range gaps[gap] {
				if (other[0]-top)*(other[1]-bottom) < 0 {
					count++
				}
			}
			gaps[gap] = append(gaps[gap], [2]int{top, bottom})
		}
	}
	return count
}

func TestBoxesKeepApartAndEdgesKeepOffThem(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		boxes := randomBoxes(r, 1+r.IntN(30))
		edges := randomEdges(r, len(boxes), r.IntN(2*len(boxes)))
		d := Arrange(boxes, edges)
		require.Equal(t, d, Arrange(boxes, edges), "seed %d", seed)
		for i, box := range d.Boxes {
			box = withMargin(box)
			require.True(t, box.X >= 0 && box.Y >= 0 && box.X+box.W <= d.W && box.Y+box.H <= d.H, "seed %d: box %d is outside", seed, i)
			for j, other := range d.Boxes[:i] {
				if overlap(box, withMargin(other)) {
					t.Fatalf("seed %d: boxes %d and %d overlap", seed, i, j)
				}
			}
		}
		for i, e := range edges {
			from, to, route := d.Boxes[e.From], d.Boxes[e.To], d.Routes[i]
			require.Equal(t, Point{from.X + from.W/2, from.Y + from.H}, route[0], "seed %d", seed)
			require.Equal(t, Point{to.X + to.W/2, to.Y}, route[len(route)-1], "seed %d", seed)
			for k, p := range route[1:] {
				last := route[k]
				require.Greater(t, p[1], last[1], "seed %d: an edge goes up", seed)
				swept := Box{X: min(p[0], last[0]), Y: last[1], W: max(p[0]-last[0], last[0]-p[0], 1), H: p[1] - last[1]}
				for j, box := range d.Boxes {
					if j != e.From && j != e.To && overlap(swept, withMargin(box)) {
						t.Fatalf("seed %d: edge %d runs through box %d", seed, i, j)
					}
				}
			}
		}
	}
}

func TestNestedForksHaveNoCrossing(t *testing.T) {
	for seed := range uint64(100) {
		r, n := rand.New(rand.NewPCG(seed, 0)), 2
		var edges []Edge
		var grow func(from, to, depth int)
		grow = func(from, to, depth int) {
			if depth == 0 || r.IntN(4) == 0 {
				edges = append(edges, Edge{from, to})
				return
			}
			for range 1 + r.IntN(3) {
				n++
				middle := n - 1
				grow(from, middle, depth-1)
				grow(middle, to, depth-1)
			}
		}
		grow(0, 1, 3)
		require.Zero(t, visibleCrossings(Arrange(randomBoxes(r, n), edges)), "seed %d", seed)
	}
}

func TestSweepsRemoveCrossings(t *testing.T) {
	// As listed, 2→3 crosses 1→4.
	edges := []Edge{{0, 3}, {1, 4}, {2, 3}}
	assert.Zero(t, visibleCrossings(Arrange(randomBoxes(rand.New(rand.NewPCG(0, 0)), 5), edges)))
}

func TestASequenceIsStraight(t *testing.T) {
	d := Arrange(randomBoxes(rand.New(rand.NewPCG(0, 0)), 4), []Edge{{0, 1}, {1, 2}, {2, 3}})
	for _, box := range d.Boxes {
		assert.Equal(t, d.Boxes[0].X+d.Boxes[0].W/2, box.X+box.W/2)
	}
}

func TestLongEdgesDoNotMakeItQuadratic(t *testing.T) {
	const n = 10_000
	var edges []Edge
	for i := range n - 1 {
		edges = append(edges, Edge{i, i + 1}, Edge{i, n - 1})
	}
	points := 0
	for _, route := range Arrange(randomBoxes(rand.New(rand.NewPCG(0, 0)), n), edges).Routes {
		points += len(route)
	}
	assert.LessOrEqual(t, points, 2*passesPerBox*n+4*len(edges))
}
