package translate

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	"github.com/sojourn-engine/sojourn/process"
)

// A vertex is a step whose transitions are still edges. A graph is all that can
// be reached from a root, which has no input.
type vertex struct {
	process.Step
	origin  flow.Element
	join    flow.Gate
	in, out []*edge
	// A spare vertex is a route with nothing to say. It gets an id only if it stays.
	spare  bool
	throws *flow.Node // a compensation, until it is folded
	node   *flow.Node // the activity that it is
}

type edge struct {
	from, to *vertex
	when     string
}

func newVertex(step process.Step, origin flow.Element) *vertex {
	return &vertex{Step: step, origin: origin}
}

func spare(origin flow.Element) *vertex {
	return &vertex{Step: process.Step{Kind: process.Route, Source: process.Source{"": origin.Pos}}, origin: origin, spare: true}
}

// connect returns to, so that calls can be chained.
func (v *vertex) connect(to *vertex, when string) *vertex {
	e := &edge{v, to, when}
	v.out, to.in = append(v.out, e), append(to.in, e)
	return to
}

func (e *edge) redirect(to *vertex) {
	e.to.in = without(e.to.in, e)
	e.to, to.in = to, append(to.in, e)
}

func (e *edge) remove() {
	e.from.out, e.to.in = without(e.from.out, e), without(e.to.in, e)
}

func without(edges []*edge, e *edge) []*edge {
	return slices.DeleteFunc(slices.Clone(edges), func(other *edge) bool { return other == e })
}

// handOver moves the outputs of v to another vertex, which has none.
func (v *vertex) handOver(to *vertex) {
	to.out, to.SplitOne, v.out, v.SplitOne = v.out, v.SplitOne, nil, false
	for _, e := range to.out {
		e.from = to
	}
}

func (v *vertex) successors() (all []*vertex) {
	for _, e := range v.out {
		all = append(all, e.to)
	}
	return all
}

func (v *vertex) predecessors() (all []*vertex) {
	for _, e := range v.in {
		all = append(all, e.from)
	}
	return all
}

func (v *vertex) forks() bool { return len(v.out) > 1 && !v.SplitOne }

func conditional(e *edge) bool { return e.when != "" }

// mayStop reports whether a token may leave v by no edge.
func (v *vertex) mayStop() bool {
	return v.Kind != process.Fail && !slices.ContainsFunc(v.out, func(e *edge) bool { return !conditional(e) })
}

// sorted returns a graph in reverse postorder. Without cycles that is an order of
// its steps, in which each branch stays in one piece.
func sorted(root *vertex) (order []*vertex) {
	seen := map[*vertex]bool{}
	var visit func(*vertex)
	visit = func(v *vertex) {
		if !seen[v] {
			seen[v] = true
			for _, e := range slices.Backward(v.out) {
				visit(e.to)
			}
			order = append(order, v)
		}
	}
	visit(root)
	slices.Reverse(order)
	return order
}

// meetings returns the vertices at which two paths from the first in order meet,
// having shared nothing since. The graph has no cycle.
func meetings(order []*vertex) (found []*vertex) {
	// An edge's strand is the first edge since the last meeting that all paths to it share.
	strands := map[*edge]*edge{}
	for _, e := range order[0].out {
		strands[e] = e
	}
	for _, v := range order[1:] {
		var strand *edge
		meet := false
		for _, e := range v.in {
			strand = cmp.Or(strand, strands[e])
			meet = meet || strands[e] != nil && strands[e] != strand
		}
		if meet {
			found, strand = append(found, v), new(edge)
		}
		for _, e := range v.out {
			strands[e] = strand
		}
	}
	return found
}

// concurrent reports whether two of the ends of a graph may both be reached.
func concurrent(root *vertex, ends []*vertex) (may bool) {
	sink := &vertex{}
	for _, end := range ends {
		end.connect(sink, "")
	}
	order := sorted(root)
	for i, v := range order {
		may = may || v.forks() && slices.Contains(meetings(order[i:]), sink)
	}
	for _, e := range sink.in {
		e.remove()
	}
	return may
}
