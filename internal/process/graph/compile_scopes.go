package graph

import (
	"cmp"
	"slices"
)

// maxMemberships bounds the sum of all scopes' sizes, which overlapping
// transactions could make quadratic. It is 64 levels around 65,000 nodes.
const maxMemberships = 1 << 22

// finishScopes orders the scopes and tells every node of those around it.
func (c *compiler) finishScopes(transactions []*transaction) {
	g := c.graph
	for _, t := range transactions {
		t.Members = g.setOf(t.members)
	}
	c.applyTransactions(transactions)
	sizes, total := make(map[*draft]int, len(c.scopes)), 0
	for _, s := range c.scopes {
		switch s.Kind {
		case ReopenScope:
			c.extendReopen(s)
		case ProcessScope:
			s.members, s.extent = g.Main.nodes, g.Main.nodes
		}
		s.Members, s.Extent = g.setOf(s.members), g.setOf(s.extent)
		sizes[s] = s.Extent.size()
		if total += sizes[s]; total > maxMemberships {
			c.problem(g.Definition.Source.At("transactions"), "the transactions and reopened steps overlap too much: together they hold over %d steps", maxMemberships)
			return
		}
	}
	// Scopes are numbered in the order in which a failure meets them: those around a step
	// from the smallest up, then earlier steps marked reopen, the latest first, and last
	// the process.
	class := func(s *draft) (int, int) {
		switch s.Kind {
		case ReopenScope:
			return 1, -s.Node.Index
		case ProcessScope:
			return 2, 0
		}
		return 0, sizes[s]
	}
	slices.SortStableFunc(c.scopes, func(a, b *draft) int {
		classA, orderA := class(a)
		classB, orderB := class(b)
		return cmp.Or(b.Body.level-a.Body.level, classA-classB, orderA-orderB, a.rank-b.rank)
	})

	var closed []*Scope // the transactions so far
	for i, s := range c.scopes {
		s.Index = i
		g.Scopes = append(g.Scopes, s.Scope)
		if s.Kind == TransactionScope {
			closed = append(closed, s.Scope)
		}
		// A transaction that runs again as a whole must also close again.
		if s.Kind == TransactionScope || sizes[s] > 1 {
			for _, t := range closed {
				if s.Extent.Has(t.Node) && s.Extent.Contains(t.Members) {
					s.Extent.Add(t.Close)
				}
			}
		}
		if s.Close != nil {
			s.Close.Closes = append(s.Close.Closes, s.Scope)
		}
		for n := range g.Each(s.Extent) {
			n.Scopes = append(n.Scopes, s.Scope)
			if s.Script != nil && s.Members.Has(n) && (s.Kind == TransactionScope || !n.Keep) {
				n.Covers = slices.Insert(n.Covers, 0, s.Scope)
			}
		}
	}
	for _, n := range g.Nodes {
		n.NeedsUndo = n.NeedsUndo && (n.Step.Providers != nil || len(n.Covers) == 0 && !n.Keep && !n.Prepares)
		n.Folds = n.Op == OpLoop && c.folds(n, transactions)
	}
	c.relate(transactions)
}

// applyTransactions gives members what their transactions say of them.
func (c *compiler) applyTransactions(transactions []*transaction) {
	// The innermost transaction has the last word.
	inward := slices.Clone(transactions)
	slices.SortStableFunc(inward, func(a, b *transaction) int { return b.Members.size() - a.Members.size() })
	compensation, forward := map[*Node]string{}, map[*Node]int{}
	for _, t := range inward {
		for n := range c.graph.Each(t.Members) {
			compensation[n], forward[n] = t.compensation, cmp.Or(t.forward, forward[n])
		}
	}
	for _, n := range c.graph.Nodes {
		n.Keep = n.Keep || compensation[n] == "RERUN" && !n.Prepares
		n.NeedsUndo = n.NeedsUndo || n.Op == OpCall && compensation[n] == "DISCRETE"
		if n.Op == OpCall && forward[n] > 0 && n.Step.Providers == nil {
			c.newScope(ForwardScope, n.Name, n, n, []*Node{n}).Retries = forward[n]
		}
	}
	for _, u := range c.units {
		for _, p := range u.order {
			if p.enter.Op == OpRun {
				c.applyNesting(p, inward)
			}
		}
	}
}

// applyNesting decides whether a subprocess in a sphere is undone step by step
// or by its own undo steps.
func (c *compiler) applyNesting(run *placed, inward []*transaction) {
	for _, t := range slices.Backward(inward) {
		if t.Transaction.Type != "SPHERE" || !t.Members.Has(run.enter) {
			continue
		}
		switch hasUndo := len(run.step.Undo) > 0; {
		case t.Transaction.Nesting != "shallow" && hasUndo:
			run.scope.Script = nil
		case t.Transaction.Nesting == "shallow" && !hasUndo:
			for _, n := range run.nodes {
				n.Keep = true
			}
		}
		return
	}
}

// extendReopen adds all that follows the step, as far as the end of the
// process or of one round of the loop that it lies in.
func (c *compiler) extendReopen(s *draft) {
	s.extent = []*Node{s.Node}
	for n := s.Node; n != nil; n = n.Body.Holder {
		s.Body = n.Body
		s.extent = slices.AppendSeq(s.extent, c.graph.Each(c.after(n)))
		if holder := n.Body.Holder; holder != nil && holder.Repeats() {
			break
		}
	}
	s.members = s.extent
}

// folds reports whether each past round of loop can be undone, committed or
// confirmed without a look at the other rounds.
func (c *compiler) folds(loop *Node, transactions []*transaction) bool {
	return !slices.ContainsFunc(transactions, func(t *transaction) bool {
		inside := commonBody(t.Body, loop.Bodies[0]) == loop.Bodies[0]
		return t.Members.Touches(loop.Index, loop.Span()) && (t.Once || t.Unordered || !inside && (t.Atomic || !t.Members.Has(loop)))
	})
}

// relate works out what transactions mean to one another.
func (c *compiler) relate(transactions []*transaction) {
	for _, t := range transactions {
		if t.Transaction.Type == "FST" && t.Limit > 0 && len(t.Entries) > 1 {
			fork := t.Close.Dominator
			fork.Opens = append(fork.Opens, t.Scope)
		}
		word, constant := t.Cascading.constantText()
		cascades := t.Cascading != nil && (!constant || word == "cascading")
		if !cascades && !t.Atomic {
			continue
		}
		if !c.affords(len(transactions)) {
			return
		}
		for _, other := range transactions {
			nested := t.Members.Contains(other.Members) || other.Members.Contains(t.Members)
			switch {
			case t.Atomic && other != t && t.Members.overlaps(other.Members) && (!nested || other.Atomic):
				c.problem(other.at("steps"), "%q shares some steps with ATOMIC %q, which commits as one; hold all of its steps or none", other.Name, t.Name)
			case cascades && other != t && other.Backout != nil && other.Body == t.Body:
				t.Cascades = append(t.Cascades, c.cascades(t.Scope, other.Scope)...)
			}
		}
	}
}

// cascades lists the ways in which backing out the sphere from may reach the sphere to.
// There is one where a step of the second leads up to a step that the two share, or
// reads what a step of the first has written.
func (c *compiler) cascades(from, to *Scope) (ways []Cascade) {
	g := c.graph
	for own := range g.Each(from.Members) {
		if !c.affords(to.Members.size()) {
			return nil
		}
		for other := range g.Each(to.Members) {
			if own.Structural() || from.Members.Has(other) {
				continue
			}
			a, b := own.within(from.Body), other.within(from.Body)
			activated := to.Members.Has(own) && !other.Structural() && c.leadsTo(b, a)
			consumed := c.leadsTo(a, b) && slices.ContainsFunc(other.reads, func(read access) bool {
				return slices.ContainsFunc(own.writes, func(write access) bool { return write.variable == read.variable })
			})
			if (activated || consumed) && c.affords(memberEffort) {
				ways = append(ways, Cascade{to, a, b})
			}
		}
	}
	return ways
}
