package layout

import (
	"cmp"
	"math"
	"slices"
)

const (
	gapX = 24 // between the slots of a layer
	gapY = 30 // between layers
	// passesPerBox bounds the slots that edges take, which could otherwise be
	// quadratic. The longest edges go without, and may then run behind boxes.
	passesPerBox = 32
)

// A Box is placed by its top left corner.
type Box struct {
	X, Y, W, H int
	Margin     Margin
}

// A Margin is room around a box that only its own edges enter: Top above it, and
// Side everywhere else.
type Margin struct{ Side, Top int }

// An Edge joins two boxes, by their indices.
type Edge struct{ From, To int }

// A Point is an X and a Y.
type Point [2]int

// A Drawing is a graph that has been laid out.
type Drawing struct {
	W, H  int
	Boxes []Box
	// Routes has the points of each edge, from the bottom of one box to the top
	// of the other. It moves sideways only between layers.
	Routes [][]Point
}

// A slot is a place in a layer: that of a box, or of an edge that passes.
type slot struct {
	width, layer int
	above, below []*slot
	rank         int     // in its layer
	x            float64 // of its middle
	key          float64 // what a sweep sorts by
	listed       bool
}

func join(upper, lower *slot) {
	upper.below, lower.above = append(upper.below, lower), append(lower.above, upper)
}

// Arrange places boxes, of which it reads only the sizes and margins. The edges must form no cycle.
func Arrange(boxes []Box, edges []Edge) Drawing {
	slots := make([]*slot, len(boxes))
	for i, layer := range depths(len(boxes), edges) {
		slots[i] = &slot{width: boxes[i].W + 2*boxes[i].Margin.Side, layer: layer}
	}
	passes := thread(slots, edges)
	layers := stack(slots)
	untangle(layers)
	d := Drawing{W: align(layers), Boxes: slices.Clone(boxes), Routes: make([][]Point, len(edges))}

	// The boxes of a layer have their tops in line, below the highest margin.
	type band struct{ top, line, bottom int }
	bands := make([]band, len(layers))
	for i, s := range slots {
		b := &bands[s.layer]
		b.line, b.bottom = max(b.line, boxes[i].Margin.Top), max(b.bottom, boxes[i].H+boxes[i].Margin.Side)
	}
	top := 0
	for i, b := range bands {
		bands[i] = band{top, top + b.line, top + b.line + b.bottom}
		d.H, top = bands[i].bottom, bands[i].bottom+gapY
	}
	middle := func(s *slot) int { return int(math.Round(s.x)) }
	for i, s := range slots {
		d.Boxes[i].X, d.Boxes[i].Y = middle(s)-boxes[i].W/2, bands[s.layer].line
	}
	for i, e := range edges {
		from, to := slots[e.From], slots[e.To]
		route := []Point{{middle(from), bands[from.layer].line + boxes[e.From].H}, {middle(from), bands[from.layer].bottom}}
		for _, s := range passes[i] {
			route = append(route, Point{middle(s), bands[s.layer].top}, Point{middle(s), bands[s.layer].bottom})
		}
		d.Routes[i] = slices.Compact(append(route, Point{middle(to), bands[to.layer].top}, Point{middle(to), bands[to.layer].line}))
	}
	return d
}

// depths returns the length of the longest path to each box.
func depths(boxes int, edges []Edge) []int {
	depth, unseen, next := make([]int, boxes), make([]int, boxes), make([][]int, boxes)
	for _, e := range edges {
		unseen[e.To]++
		next[e.From] = append(next[e.From], e.To)
	}
	var ready []int
	for box, n := range unseen {
		if n == 0 {
			ready = append(ready, box)
		}
	}
	for ; len(ready) > 0; ready = ready[1:] {
		for _, to := range next[ready[0]] {
			depth[to] = max(depth[to], depth[ready[0]]+1)
			if unseen[to]--; unseen[to] == 0 {
				ready = append(ready, to)
			}
		}
	}
	return depth
}

// thread joins the slots of each edge, and returns those that it passes through.
func thread(slots []*slot, edges []Edge) [][]*slot {
	length := func(e Edge) int { return slots[e.To].layer - slots[e.From].layer - 1 }
	longest, spare := 0, passesPerBox*len(slots)
	for _, e := range slices.SortedFunc(slices.Values(edges), func(a, b Edge) int { return cmp.Compare(length(a), length(b)) }) {
		if spare -= length(e); spare < 0 {
			longest = min(longest, length(e)-1)
			break
		}
		longest = length(e)
	}
	passes := make([][]*slot, len(edges))
	for i, e := range edges {
		if length(e) > longest {
			continue
		}
		last := slots[e.From]
		for range length(e) {
			pass := &slot{layer: last.layer + 1}
			join(last, pass)
			passes[i], last = append(passes[i], pass), pass
		}
		join(last, slots[e.To])
	}
	return passes
}

// stack lists the layers depth first. Forks and joins that nest then have no
// crossing from the start, and their branches stand as they were written.
func stack(slots []*slot) (layers [][]*slot) {
	var list func(*slot)
	list = func(s *slot) {
		if s.listed {
			return
		}
		for len(layers) <= s.layer {
			layers = append(layers, nil)
		}
		s.listed, s.rank = true, len(layers[s.layer])
		layers[s.layer] = append(layers[s.layer], s)
		for _, next := range s.below {
			list(next)
		}
	}
	for _, s := range slots {
		if len(s.above) == 0 {
			list(s)
		}
	}
	return layers
}
