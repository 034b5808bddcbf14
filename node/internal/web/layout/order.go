package layout

import (
	"cmp"
	"slices"
)

// sweeps is where further ones rarely help.
const sweeps = 12

// untangle sorts each layer by the mean rank of its neighbours, downwards and
// upwards in turn, and keeps the order with the fewest crossings.
func untangle(layers [][]*slot) {
	var best [][]*slot
	fewest := -1
	for sweep := 0; ; sweep++ {
		if n := crossings(layers); fewest < 0 || n < fewest {
			fewest, best = n, nil
			for _, layer := range layers {
				best = append(best, slices.Clone(layer))
			}
		}
		if fewest == 0 || sweep == sweeps {
			break
		}
		eachLayer(layers, sweep, func(layer []*slot, neighbours func(*slot) []*slot) {
			for _, s := range layer {
				s.key = mean(neighbours(s), float64(s.rank), func(n *slot) float64 { return float64(n.rank) })
			}
			slices.SortStableFunc(layer, func(a, b *slot) int { return cmp.Compare(a.key, b.key) })
			renumber(layer)
		})
	}
	for i := range layers {
		layers[i] = best[i]
		renumber(layers[i])
	}
}

// eachLayer goes down in even sweeps and up in odd ones. The neighbours of a
// slot are those on the side that it has come from.
func eachLayer(layers [][]*slot, sweep int, visit func(layer []*slot, neighbours func(*slot) []*slot)) {
	for i := range layers {
		if sweep%2 == 0 {
			visit(layers[i], func(s *slot) []*slot { return s.above })
		} else {
			visit(layers[len(layers)-1-i], func(s *slot) []*slot { return s.below })
		}
	}
}

func renumber(layer []*slot) {
	for i, s := range layer {
		s.rank = i
	}
}

func mean(slots []*slot, ifNone float64, of func(*slot) float64) float64 {
	if len(slots) == 0 {
		return ifNone
	}
	sum := 0.0
	for _, s := range slots {
		sum += of(s)
	}
	return sum / float64(len(slots))
}

// crossings counts, for each edge, those from further left that end further
// right. A Fenwick tree holds where the edges so far have ended.
func crossings(layers [][]*slot) (count int) {
	for i := 1; i < len(layers); i++ {
		ends, total := make([]int, len(layers[i])+1), 0
		for _, s := range layers[i-1] {
			for _, to := range s.below {
				count += total
				for j := to.rank + 1; j > 0; j -= j & -j {
					count -= ends[j]
				}
			}
			for _, to := range s.below {
				total++
				for j := to.rank + 1; j < len(ends); j += j & -j {
					ends[j]++
				}
			}
		}
	}
	return count
}
