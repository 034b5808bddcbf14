package graph

// The tail of a node is a scope too: the node and all that follows it, as far
// as the end of the process or of one round of the loop that it lies in. Another
// process can force any tail to run again, so there is one for every node, and
// each is worked out only when it is needed. Tails are numbered after Scopes.

// TailOf returns the index of the tail of n.
func (g *Graph) TailOf(n *Node) int { return len(g.Scopes) + n.Index }

// HasScope reports whether [Graph.Scope] takes i.
func (g *Graph) HasScope(i int) bool { return 0 <= i && i < len(g.Scopes)+len(g.Nodes) }

// Scope returns one of Scopes, or a tail.
func (g *Graph) Scope(i int) *Scope {
	if i < len(g.Scopes) {
		return g.Scopes[i]
	}
	first := g.Nodes[i-len(g.Scopes)]
	if known := first.tail.Load(); known != nil {
		return known
	}
	s := &Scope{Index: i, Kind: TailScope, Name: first.Name, Node: first}
	add := func(n *Node) {
		for _, held := range g.Nodes[n.Index : n.Span()+1] {
			s.Extent.Add(held)
		}
	}
	add(first)
	for from := first; from != nil && (from == first || !from.Repeats()); from = from.Body.Holder {
		s.Body = from.Body
		for queue := []*Node{from}; len(queue) > 0; queue = queue[1:] {
			for _, e := range queue[0].Out {
				if !s.Extent.Has(e.To) {
					add(e.To)
					queue = append(queue, e.To)
				}
			}
		}
	}
	s.Members = s.Extent
	first.tail.Store(s)
	return s
}

// Extent returns the nodes that lie in any of the scopes.
func (g *Graph) Extent(scopes []int) (set NodeSet) {
	for _, i := range scopes {
		set = set.Union(g.Scope(i).Extent)
	}
	return set
}
