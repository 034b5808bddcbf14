package undo

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// reach returns the spheres that a back-out of scopes may cascade to.
func (r *Recovery) reach(scopes []int, f branch.Failure) []int {
	return r.cascade(scopes, f, func(graph.Cascade) bool { return true })
}

// cascade returns the further spheres that a back-out of scopes gets to, by way of the
// cascades for which taken is true. A sphere passes the back-out on only if its
// proliferation is "cascading".
func (r *Recovery) cascade(scopes []int, f branch.Failure, taken func(graph.Cascade) bool) []int {
	all := slices.Clone(scopes)
	for i := 0; i < len(all); i++ {
		s := r.a.Graph.Scopes[all[i]]
		if len(s.Cascades) == 0 || r.word(s.Cascading, f) != "cascading" {
			continue
		}
		for _, way := range s.Cascades {
			if !slices.Contains(all, way.Sphere.Index) && taken(way) {
				all = append(all, way.Sphere.Index)
			}
		}
	}
	return all[len(scopes):]
}

// settleCascade adds to b the spheres that its cascade does reach. That depends on which
// steps have run, so it is known only once the clones are back.
func (r *Recovery) settleCascade(b *branch.Backout) {
	ran := func(n *graph.Node) bool {
		state := r.a.State(n)
		return state > branch.Ready && state <= branch.Done
	}
	reached := r.cascade(b.Scopes, b.Failure, func(way graph.Cascade) bool {
		return slices.Contains(b.Reach, way.Sphere.Index) && ran(way.From) && ran(way.To)
	})
	b.Scopes, b.Cascaded, b.Reach = slices.Concat(b.Scopes, reached), len(reached), nil
}
