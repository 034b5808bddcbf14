package flow

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
	"github.com/sojourn-engine/sojourn/process"
)

// WarnOfUnread warns of all that a reader has not asked for in e, but for the
// names that say nothing about how a process runs. So what a reader does not know
// cannot get lost in silence. Each name is reported at its first place.
func (p *Process) WarnOfUnread(e *xmltree.Element, harmless []string) {
	first, more := map[string]xmltree.Leftover{}, map[string]int{}
	e.Unread(func(l xmltree.Leftover) bool {
		what := fmt.Sprintf("the element %.80s", l.Name)
		if l.IsAttr {
			what = fmt.Sprintf("the attribute %.80s", l.Name)
		} else if l.Name == "" {
			what = "the text in " + l.Parent
		}
		if _, seen := first[what]; seen {
			more[what]++
		} else if !slices.Contains(harmless, l.Name) {
			first[what] = l
		}
		return true
	})
	for what, l := range first {
		others := ""
		if more[what] > 0 {
			others = fmt.Sprintf(", here and in %d more places", more[what])
		}
		p.Warn(Element{Tag: l.Parent, Pos: l.Pos}, "%s is not read%s", what, others)
	}
}

// InFileOrder returns the children of e that have one of the names.
func InFileOrder(e *xmltree.Element, names ...string) (found []*xmltree.Element) {
	for _, name := range names {
		found = append(found, e.All(name)...)
	}
	slices.SortFunc(found, func(a, b *xmltree.Element) int { return comparePos(a.Pos, b.Pos) })
	return found
}

func comparePos(a, b process.Pos) int {
	return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Col, b.Col))
}

// Index returns the nodes of a scope by id, and refuses an id that is repeated.
func (p *Process) Index(s *Scope) map[string]*Node {
	nodes := map[string]*Node{}
	for _, n := range s.Nodes {
		if other := nodes[n.ID]; other != nil {
			p.Refuse(n.Element, "the id is repeated (see line %d)", other.Pos.Line)
		}
		nodes[n.ID] = n
	}
	return nodes
}

// Find returns the node that e refers to, or refuses e and returns nil.
func (p *Process) Find(nodes map[string]*Node, e Element, id string) *Node {
	if nodes[id] == nil {
		p.Refuse(e, "it refers to %.80q, which is not in the same process or subprocess", id)
	}
	return nodes[id]
}

// SkipDefaults takes as read each attribute in e that has one of its default values.
func SkipDefaults(e *xmltree.Element, defaults map[string][]string) {
	for _, a := range e.Attrs {
		if slices.Contains(defaults[a.Name], a.Value) {
			e.Attr(a.Name)
		}
	}
	for _, child := range e.Children {
		SkipDefaults(child, defaults)
	}
}

// Pools gives the process of each node, by id.
type Pools map[string]*Process

// PoolsOf indexes the processes of a file.
func PoolsOf(all []*Process) Pools {
	pools := Pools{}
	for _, p := range all {
		p.Walk(func(n *Node) { pools[n.ID] = p })
	}
	return pools
}

// WarnOfMessage warns the processes at the ends of a message flow.
func (pools Pools) WarnOfMessage(e Element, ends ...string) {
	for _, end := range ends {
		if p := pools[end]; p != nil {
			p.Warn(e, "pools are not connected; a service has to pass the message on, as a signal")
		}
	}
}
