package layout

import "math"

const (
	// alignments is odd, so the last goes down and a sequence ends up straight.
	alignments = 7
	// passWeight has a long edge stay straight rather than the boxes beside it.
	passWeight = 4
)

// align gives each slot its x, from zero, and returns the width of the whole.
func align(layers [][]*slot) int {
	for sweep := range alignments {
		eachLayer(layers, sweep, func(layer []*slot, neighbours func(*slot) []*slot) {
			for _, s := range layer {
				s.key = mean(neighbours(s), s.x, func(n *slot) float64 { return n.x })
			}
			settle(layer)
		})
	}
	if len(layers) == 0 {
		return 0
	}
	left, right := math.Inf(1), math.Inf(-1)
	for _, layer := range layers {
		for _, s := range layer {
			left, right = min(left, s.x-float64(s.width)/2), max(right, s.x+float64(s.width)/2)
		}
	}
	for _, layer := range layers {
		for _, s := range layer {
			s.x -= left
		}
	}
	return int(math.Ceil(right-left)) + 1
}

// settle puts the slots of a layer as near to their keys as they can be, by
// least squares, while in order and apart. Less the room that those before it
// need, each position is at least the one before, so this is isotonic
// regression: neighbours that press on each other are pooled and move as one.
func settle(layer []*slot) {
	type pool struct {
		first       int
		sum, weight float64
	}
	var pools []pool
	room := make([]float64, len(layer))
	for i, s := range layer {
		if i > 0 {
			room[i] = room[i-1] + float64(layer[i-1].width+s.width)/2 + gapX
		}
		p := pool{first: i, weight: 1}
		if s.width == 0 {
			p.weight = passWeight
		}
		p.sum = p.weight * (s.key - room[i])
		for n := len(pools) - 1; n >= 0 && pools[n].sum/pools[n].weight > p.sum/p.weight; n-- {
			p, pools = pool{pools[n].first, pools[n].sum + p.sum, pools[n].weight + p.weight}, pools[:n]
		}
		pools = append(pools, p)
	}
	for i := len(layer) - 1; i >= 0; i-- {
		p := pools[len(pools)-1]
		if layer[i].x = p.sum/p.weight + room[i]; i == p.first {
			pools = pools[:len(pools)-1]
		}
	}
}
