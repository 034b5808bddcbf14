package graph

import (
	"time"

	"github.com/sojourn-engine/sojourn/process"
)

// A ScopeKind says where a scope comes from.
type ScopeKind uint8

// The kinds of scope.
const (
	StepScope        ScopeKind = iota // a step's timeout, undo steps, vital or proliferation
	ForwardScope                      // a call's forward retries
	AlternativeScope                  // an alternatives step
	TransactionScope
	ReopenScope // a step marked reopen, and all that follows it
	RepairScope // one undo step: only a person can absorb its failure
	ProcessScope
	TailScope // see [Graph.TailOf]
)

// A Scope is a set of nodes that fail together, and a rule for what runs next.
// Timeouts, retries, alternatives, non-vital steps, all five types of
// transaction and the process itself are scopes, so one mechanism undoes them all.
type Scope struct {
	Index int
	Kind  ScopeKind
	Name  string
	Node  *Node // the step that it belongs to, or a transaction's first member
	Close *Node // it has succeeded once this is settled; nil if it never ends
	Body  *Body // the innermost body that holds all of it

	// Members are the nodes that were named. Extent is what runs again: a
	// member inside a loop or the like brings in that whole step.
	Members, Extent NodeSet

	Limit   time.Duration // its timeout or maxDuration; zero for none
	Retries int
	Skips   bool  // after a failure the flow goes on without it
	Script  *Body // the steps that undo it as a whole

	// Local, on a step, says whether a sphere backs out this step alone.
	Local *Formula

	Transaction *process.Transaction
	Entries     []*Node   // the members that no other member leads to
	Atomic      bool      // its members prepare, and commit when it closes
	Backout     *Formula  // a sphere's; nil for other transactions
	Cascading   *Formula  // a sphere's proliferation
	Cascades    []Cascade // the ways in which its back-out may reach other spheres
	Unordered   bool      // its effects are undone all at once
	Once        bool      // only the last round of a loop is undone

	rank int // orders scopes of equal extent, innermost first
}

// A Cascade is one way in which backing out a sphere may reach another. It
// does if both From and To have run.
type Cascade struct {
	Sphere   *Scope
	From, To *Node
}

// Rewinds reports whether a failure may send the flow back to the start of s,
// so that what its members overwrite must be remembered.
func (s *Scope) Rewinds() bool {
	return s.Skips || s.Kind != StepScope && s.Kind != ProcessScope
}

// Hull returns set together with the nodes on paths between its nodes, and
// what those hold.
func (g *Graph) Hull(set NodeSet) NodeSet {
	first, last := set.Bounds()
	var after NodeSet
	for _, n := range g.Nodes[first : last+1] {
		if set.Has(n) || after.Has(n) {
			for _, e := range n.Out {
				if e.To.Index <= last {
					after.Add(e.To)
				}
			}
		}
	}
	hull := set.Union(NodeSet{})
	for i := last; i >= first; i-- {
		n := g.Nodes[i]
		for _, e := range n.Out {
			if after.Has(n) && !set.Has(n) && hull.Has(e.To) {
				for _, held := range g.Nodes[i : n.Span()+1] {
					hull.Add(held)
				}
				break
			}
		}
	}
	return hull
}
