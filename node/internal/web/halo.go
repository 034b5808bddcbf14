package web

import (
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/node/internal/web/layout"
)

// A Halo is a transaction, drawn around its members. A box would not do: members
// need not be neighbours, and spheres overlap.
type Halo struct {
	Name    string `json:"name"`
	Type    string `json:"type"`
	Figures []int  `json:"figures"`
	// Reach is how far it stands out. Halos that share a member differ in it, as
	// long as there are no more than maxRings of them, so each shows as a ring.
	Reach int `json:"reach"`
}

const (
	ringWidth = 6
	maxRings  = 4
	tagHeight = 8 // above a member, for the name of a halo, which also takes some of the gap between layers
	// maxMembers bounds the members of all halos together. Those beyond it are not drawn.
	maxMembers = 100_000
)

// marginOf returns the room that a figure needs for its halos.
func marginOf(rings int) layout.Margin {
	if rings == 0 {
		return layout.Margin{}
	}
	return layout.Margin{Side: rings * ringWidth, Top: rings*ringWidth + tagHeight}
}

// planHalos lists the transactions, and returns the members of each. Scopes come
// innermost first, so one that holds another stands out further.
func (p *painter) planHalos() (members [][]*graph.Node) {
	total := 0
	for _, s := range p.graph.Scopes {
		if s.Transaction == nil || total > maxMembers {
			continue
		}
		var nodes []*graph.Node
		ring := 1
		for n := range p.graph.Each(s.Members) {
			// The halo of a frame is around all that it holds.
			if holder := n.Body.Holder; p.shows(n) && (holder == nil || !s.Members.Has(holder)) {
				nodes, ring = append(nodes, n), max(ring, p.rings[n]+1)
			}
			total++
		}
		for _, n := range nodes {
			p.rings[n] = min(ring, maxRings)
		}
		members = append(members, nodes)
		p.Halos = append(p.Halos, Halo{Name: brief(s.Name), Type: s.Transaction.Type, Reach: min(ring, maxRings) * ringWidth})
	}
	return members
}
