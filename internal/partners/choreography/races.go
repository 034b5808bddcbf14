package choreography

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// markRaces finds the nodes at which the moment of an unobserved step may matter. Such a
// step, an assign or the test of a condition, is usually put off until a message needs
// it. That loses nothing unless a concurrent branch can tell the difference, as it may
// in a parallel of which one branch writes variables and another uses any.
func markRaces(n *node, contested bool) {
	if n.kind == Parallel && !contested {
		writers, users := 0, 0
		for _, branch := range n.children {
			if branch.contains((*node).writes) {
				writers++
			}
			if branch.contains(func(n *node) bool { return n.writes() || n.reads() }) {
				users++
			}
		}
		contested = writers > 0 && users > 1
	}
	n.racy = contested && (n.kind == Assign || n.kind == Workunit && n.reads())
	for _, child := range n.children {
		markRaces(child, contested)
		n.racy = n.racy || child.racy
	}
}

func (n *node) contains(is func(*node) bool) bool {
	return is(n) || slices.ContainsFunc(n.children, func(child *node) bool { return child.contains(is) })
}

func (n *node) anyExchange(is func(exchange) bool) bool {
	return n.request != nil && is(*n.request) || slices.ContainsFunc(n.responses, is)
}

func (n *node) writes() bool {
	return n.set != nil || n.anyExchange(func(e exchange) bool { return e.set != nil })
}

func (n *node) reads() bool {
	return n.guard.expr != nil || n.repeat.expr != nil || readsVariable(n.deadline) || n.anyExchange(func(e exchange) bool { return readsVariable(e.check) })
}

func readsVariable(e *value.Expr) bool {
	return slices.ContainsFunc(e.Reads(), func(name string) bool { return name != dataName })
}
