package graph

import (
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/process"
)

// number numbers the nodes as [Graph] describes. It reports false on a cycle.
func (c *compiler) number() bool {
	c.graph.Nodes, c.reached = make([]*Node, 0, len(c.nodes)), nil
	acyclic := true
	var visitBody func(*Body)
	visitBody = func(body *Body) {
		sorted := c.sort(body)
		if sorted == nil {
			acyclic = false
			return
		}
		children := dominate(sorted)
		var visit func(*Node)
		visit = func(n *Node) {
			n.Index = len(c.graph.Nodes)
			c.graph.Nodes = append(c.graph.Nodes, n)
			for _, held := range n.Bodies {
				visitBody(held)
			}
			for _, child := range children[n.order] {
				visit(child)
			}
			n.Last = len(c.graph.Nodes) - 1
		}
		visit(body.Begin)
	}
	for _, root := range c.roots {
		visitBody(root)
	}
	return acyclic
}

// sort returns the nodes of body in topological order, or reports a cycle.
func (c *compiler) sort(body *Body) []*Node {
	for _, n := range body.nodes {
		n.order = len(n.In) // until it is placed: the edges still to come
	}
	sorted := append(make([]*Node, 0, len(body.nodes)), body.Begin)
	for i := 0; i < len(sorted); i++ {
		for _, e := range sorted[i].Out {
			if e.To.order--; e.To.order == 0 {
				sorted = append(sorted, e.To)
			}
		}
	}
	if len(sorted) < len(body.nodes) {
		c.reportCycle(body)
		return nil
	}
	for i, n := range sorted {
		n.order = i
	}
	return sorted
}

// reportCycle walks back through the nodes that sort left over until it has
// come round.
func (c *compiler) reportCycle(body *Body) {
	leftOver := func(n *Node) bool { return n.order > 0 }
	n := body.nodes[slices.IndexFunc(body.nodes, leftOver)]
	var path []*Edge
	seen := map[*Node]int{}
	for seen[n] == 0 {
		e := n.In[slices.IndexFunc(n.In, func(e *Edge) bool { return leftOver(e.From) })]
		path = append(path, e)
		seen[n], n = len(path), e.From
	}
	names, pos := []string{n.Name}, process.Pos{}
	for _, e := range slices.Backward(path[seen[n]-1:]) {
		if e.To.Name != names[len(names)-1] || len(names) == 1 {
			names = append(names, e.To.Name)
		}
		if e.pos.Line > 0 && (pos.Line == 0 || e.pos.Line < pos.Line) {
			pos = e.pos
		}
		if e.From.Op == OpClose {
			c.problem(e.pos, "transaction %q cannot lock what follows it: %q and its members would wait for each other", e.From.Name, e.To.Name)
			return
		}
	}
	c.problem(pos, "a cycle: %s; use a loop to repeat", strings.Join(names, " → "))
}

// dominate sets the Dominator and the prerequisite of each node of a body, given in
// topological order. It returns each node's children in the dominator tree, indexed by
// its order.
func dominate(sorted []*Node) [][]*Node {
	children := make([][]*Node, len(sorted))
	for _, n := range sorted[1:] {
		var dominator, prerequisite, within *Node
		for _, e := range n.In {
			dominator = meet(dominator, e.From, func(n *Node) *Node { return n.Dominator })
			switch e.Kind {
			case Flow, Bypass:
				prerequisite = meet(prerequisite, e.From, func(n *Node) *Node { return n.prerequisite })
			case Within:
				within = e.From
			}
		}
		n.Dominator, n.prerequisite = dominator, prerequisite
		if within != nil && (prerequisite == nil || within != n.Body.Begin) {
			n.prerequisite = within
		} else if prerequisite == nil {
			n.prerequisite = dominator
		}
		children[dominator.order] = append(children[dominator.order], n)
	}
	return children
}

// meet returns the nearest common ancestor of a and b in a tree whose parents
// come earlier in topological order. A nil a is no constraint.
func meet(a, b *Node, parent func(*Node) *Node) *Node {
	for a != nil && a != b {
		if a.order < b.order {
			a, b = b, a
		}
		a = parent(a)
	}
	return b
}

// leadsTo reports whether there is a path from a to b, or they are the same.
func (c *compiler) leadsTo(a, b *Node) bool {
	if b.Index <= a.Last {
		return a.Index <= b.Index
	}
	return c.after(a).Has(b)
}

// after returns the nodes of n's body that follow it.
func (c *compiler) after(n *Node) NodeSet {
	set, known := c.reached[n]
	if known {
		return set
	}
	for stack := []*Node{n}; len(stack) > 0; {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		c.effort += len(top.Out)
		for _, e := range top.Out {
			if !set.Has(e.To) {
				set.Add(e.To)
				stack = append(stack, e.To)
			}
		}
	}
	if c.reached == nil {
		c.reached = map[*Node]NodeSet{}
	}
	c.reached[n] = set
	return set
}

// An overlap says whether two nodes can run at the same time.
type overlap uint8

const (
	never     overlap = iota
	ifBothRun         // they are on conditional paths that may exclude each other
	parallel
)

func (c *compiler) overlap(a, b *Node) overlap {
	body := commonBody(a.Body, b.Body)
	if body == nil {
		return never
	}
	a, b = a.within(body), b.within(body)
	if a.Index > b.Index {
		a, b = b, a
	}
	if b.Index <= a.Last {
		return never
	}
	// The split is the last node that both need, and they leave it by sideA and sideB.
	sideA, sideB := a, b
	for sideA.prerequisite != sideB.prerequisite && sideA != sideB {
		if c.effort++; sideB.prerequisite == nil || sideA.prerequisite != nil && sideA.prerequisite.order > sideB.prerequisite.order {
			sideA = sideA.prerequisite
		} else {
			sideB = sideB.prerequisite
		}
	}
	split := sideA.prerequisite
	direct := func(side *Node) bool { return len(side.In) == 1 && side.In[0].Kind == Flow }
	apart := sideA != sideB && direct(sideA) && direct(sideB)
	switch {
	case apart && split.SplitOne, c.leadsTo(a, b):
		return never
	case apart && sideA.In[0].When != nil && sideB.In[0].When != nil:
		return ifBothRun
	case sideA == sideB || !split.SplitOne:
		return parallel
	}
	// The split takes one way, so only a fork further along could lead to both.
	later := c.after(split)
	for n := range c.graph.Each(later) {
		if !c.affords(1) || !n.SplitOne && len(n.Out) > 1 && n.order < min(a.order, b.order) && c.leadsTo(n, a) && c.leadsTo(n, b) {
			return parallel
		}
	}
	return never
}

// firstOverlap returns the position of a node in sorted that can run beside n,
// preferring one that surely can, or -1.
func (c *compiler) firstOverlap(n *Node, sorted []*Node) (int, overlap) {
	found, worst := -1, never
	try := func(i int) {
		if o := c.overlap(n, sorted[i]); o > worst {
			found, worst = i, o
		}
	}
	at, _ := slices.BinarySearchFunc(sorted, n, byNumber)
	// Whatever lies beside n and before one of its dominators lies beside that
	// dominator too, and is found from there.
	for i := at - 1; i >= 0 && worst < parallel && n.Index > sorted[i].Last && c.affords(1); i-- {
		try(i)
	}
	beyond, _ := slices.BinarySearchFunc(sorted, &Node{Index: n.Last + 1}, byNumber)
	for i := beyond; i < len(sorted) && worst < parallel && c.affords(1); i++ {
		try(i)
	}
	return found, worst
}

func byNumber(a, b *Node) int { return a.Index - b.Index }
