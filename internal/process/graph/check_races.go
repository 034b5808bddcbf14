package graph

import "slices"

// checkRaces refuses a variable that one branch writes while a parallel one reads or
// writes it. So the variables after a join do not depend on which branch came first.
func (c *compiler) checkRaces() {
	writers := map[*Variable][]*Node{}
	for _, n := range c.graph.Nodes {
		for _, a := range n.writes {
			writers[a.variable] = append(writers[a.variable], n)
		}
	}
	for _, n := range c.graph.Nodes {
		for _, a := range n.writes {
			// Of two writers, the later one takes the blame.
			all := writers[a.variable]
			at, _ := slices.BinarySearchFunc(all, n, byNumber)
			c.checkRace(n, a, "writes", all[:at])
		}
		for _, a := range n.reads {
			if !slices.ContainsFunc(n.writes, func(w access) bool { return w.variable == a.variable }) {
				c.checkRace(n, a, "reads", writers[a.variable])
			}
		}
	}
}

func (c *compiler) checkRace(n *Node, a access, verb string, writers []*Node) {
	switch i, o := c.firstOverlap(n, writers); o {
	case parallel:
		c.problem(a.pos, "step %q %s %q, which step %q writes in a parallel branch", n.Name, verb, a.variable.Name, writers[i].Name)
	case ifBothRun:
		c.warn(a.pos, "step %q %s %q, which step %q writes in parallel if both conditions hold; split: one rules that out", n.Name, verb, a.variable.Name, writers[i].Name)
	}
}
