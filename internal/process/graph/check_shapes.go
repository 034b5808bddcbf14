package graph

import (
	"slices"
)

// Structural reports whether n only directs the flow, and does no work of its own.
func (n *Node) Structural() bool { return n.Op == OpPass || n.Op == OpEnd || n.Op == OpClose }

// shape finds where t lies in the graph, and checks that against its type.
func (c *compiler) shape(t *transaction) {
	g := c.graph
	t.extent = nil
	for _, n := range t.members {
		t.extent = append(t.extent, n.within(t.Body))
	}
	t.Members, t.Extent = g.setOf(t.members), g.setOf(t.extent)
	hull := g.Hull(t.Extent)
	var activities, gaps []*Node
	for n := range g.Each(hull) {
		if t.Members.Has(n) && !n.Structural() {
			activities = append(activities, n)
		}
		if n.Body != t.Body {
			continue
		}
		if !t.Extent.Has(n) && !n.Structural() {
			n.InGap, gaps = true, append(gaps, n)
		}
		if !slices.ContainsFunc(n.In, func(e *Edge) bool { return hull.Has(e.From) }) {
			t.Entries = append(t.Entries, n)
		}
		last := true
		for _, e := range n.Out {
			if hull.Has(e.To) {
				last = false
			} else if t.locks() && e.To.Op != OpEnd {
				t.followers = append(t.followers, e.To)
			}
		}
		if last {
			t.lasts = append(t.lasts, n)
		}
	}
	t.Node = t.Entries[0]
	slices.SortFunc(t.followers, byNumber)
	t.followers = slices.Compact(t.followers)
	// The close must hear at once from the last members only if it unlocks other steps or
	// stops a clock. Even a clock needs no report in a JOIN whose clones are about to
	// return to their join anyway.
	t.quiet = !t.locks() && (t.Limit == 0 || t.Transaction.Type == "JOIN" && c.meetSoon(t.lasts))

	c.checkType(t, activities)
	switch {
	case len(gaps) > 0 && t.Atomic:
		c.problem(t.at("type"), "step %q lies between the members of ATOMIC transaction %q; make it a member, or use a SPHERE", gaps[0].Name, t.Name)
	case len(gaps) > 0 && t.locks():
		c.problem(t.at("backoutProtected"), "transaction %q cannot be backoutProtected: a path leaves it through %q and comes back", t.Name, gaps[0].Name)
	}
	for _, follower := range t.followers {
		if t.Transaction.BackoutProtected && t.Skips && c.affords(len(t.lasts)) &&
			slices.ContainsFunc(t.lasts, func(last *Node) bool { return !c.leadsTo(last, follower) }) {
			t.beside = append(t.beside, follower)
		}
	}
}

// meetSoon reports whether the paths from all of lasts meet before their body
// ends, in a join that has to hear from each of them anyway.
func (c *compiler) meetSoon(lasts []*Node) bool {
	for n := range c.graph.Each(c.after(lasts[0])) {
		if !slices.ContainsFunc(lasts, func(last *Node) bool { return !c.leadsTo(last, n) }) {
			return n.Op != OpEnd || !slices.ContainsFunc(lasts, func(last *Node) bool { return last.Last > last.Span() })
		}
	}
	return false
}

// warnOfStaleData warns of an activity that follows one member, may run while
// another can still fail, and is not repeated with them.
func (c *compiler) warnOfStaleData(t *transaction) {
	if t.Retries == 0 || t.locks() {
		return
	}
	hull, repeated := c.graph.Hull(t.Extent), repeatedWith(t.Scope)
	left := func(n *Node) bool { return n.Body == t.Body && !n.Structural() && !repeated.Has(n) }
	for n := range c.graph.Each(hull) {
		if left(n) {
			c.warn(t.at("retries"), "step %q lies between members of %q and is not repeated when they are, so it may hold stale data", n.Name, t.Name)
			return
		}
	}
	for n := range c.graph.Each(hull) {
		for _, e := range n.Out {
			if side := e.To; left(side) && slices.ContainsFunc(t.lasts, func(last *Node) bool { return c.overlap(last, side) == parallel }) {
				c.warn(t.at("retries"), "step %q follows a member of %q and is not repeated when that is, so it may hold stale data", side.Name, t.Name)
				return
			}
		}
	}
}

// repeatedWith returns the extent of s and of the spheres that it is sure to
// cascade to directly.
func repeatedWith(s *Scope) NodeSet {
	repeated := s.Extent
	if word, _ := s.Cascading.constantText(); word == "cascading" {
		for _, way := range s.Cascades {
			if !repeated.Contains(way.Sphere.Extent) {
				repeated = repeated.Union(way.Sphere.Extent)
			}
		}
	}
	return repeated
}

func (c *compiler) checkType(t *transaction, activities []*Node) {
	kind, pos := t.Transaction.Type, t.at("type")
	if kind == "SPHERE" {
		return
	}
	// Two members that run side by side, if there are any.
	var a, b *Node
	worst := never
	for _, n := range activities {
		if i, o := c.firstOverlap(n, activities); o > worst {
			a, b, worst = n, activities[i], o
		}
		if each := enclosingEach(n, t.Body); each != nil {
			a, b, worst = n, n, parallel
		}
		if worst == parallel {
			break
		}
	}
	switch {
	case kind == "SEQUENCE" && worst == parallel && a == b:
		c.problem(pos, "SEQUENCE %q cannot hold step %q, which runs for many items at once; JOIN would fit", t.Name, a.Name)
	case kind == "SEQUENCE" && worst == parallel:
		fit := "FST"
		if c.meetSoon(t.lasts) {
			fit = "JOIN"
		}
		c.problem(pos, "SEQUENCE %q cannot hold both %q and %q, which may run at the same time; %s would fit", t.Name, a.Name, b.Name, fit)
	case kind == "JOIN" && worst == never:
		c.problem(pos, "the members of JOIN %q never run side by side, so they meet in no join; SEQUENCE would fit", t.Name)
	case kind == "ATOMIC":
		c.checkAtomic(t, activities)
	}
	parts := make([]NodeSet, len(t.nested))
	for i, inner := range t.nested {
		innerKind := inner.Transaction.Type
		if (kind == "JOIN" || kind == "FST") && innerKind != "SEQUENCE" && innerKind != "JOIN" {
			c.problem(inner.at("type"), "%s %q is made of SEQUENCE and JOIN transactions, not of %s; a SPHERE can hold any", kind, t.Name, innerKind)
		}
		parts[i] = c.graph.setOf(inner.members)
		if earlier := slices.IndexFunc(parts[:i], parts[i].overlaps); earlier >= 0 {
			c.problem(inner.at("steps"), "%q and %q overlap, which the parts of %s %q cannot; SPHERE would fit", t.nested[earlier].Name, inner.Name, kind, t.Name)
		}
	}
}

// enclosingEach returns an each around n that lies inside body, or nil.
func enclosingEach(n *Node, body *Body) *Node {
	for n.Body != body {
		if n = n.Body.Holder; n.Op == OpEach {
			return n
		}
	}
	return nil
}

func (c *compiler) checkAtomic(t *transaction, activities []*Node) {
	pos := t.at("type")
	for _, n := range activities {
		switch {
		case n.Op == OpAsk || n.Op == OpAwait || n.Op == OpSleep || n.Op == OpContest:
			c.problem(pos, "ATOMIC %q holds automatic steps only, and %q would keep its services prepared while it waits; SEQUENCE, JOIN or SPHERE would fit", t.Name, n.Name)
		case n.Step != nil && (n.Step.NoUndo || n.Step.Reopen):
			c.problem(pos, "ATOMIC %q rolls back all of its members, so %q cannot have undo: false or reopen", t.Name, n.Name)
		}
		n.Prepares = true
	}
	if !t.Members.Contains(t.Extent) {
		c.problem(pos, "ATOMIC %q has members both inside and outside a loop, an each or an alternative; name that whole step", t.Name)
	}
	// Routing does not count as a predecessor.
	origin := func(n *Node) *Node {
		for n.Dominator != nil && n.Dominator.Structural() {
			n = n.Dominator
		}
		return n.Dominator
	}
	for _, entry := range t.Entries[1:] {
		if origin(entry) != origin(t.Entries[0]) {
			c.problem(pos, "ATOMIC %q needs one common predecessor, but %q and %q follow different steps; JOIN or FST would fit", t.Name, t.Entries[0].Name, entry.Name)
		}
	}
}
