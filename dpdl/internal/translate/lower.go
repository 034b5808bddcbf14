package translate

import (
	"slices"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	"github.com/sojourn-engine/sojourn/process"
)

// A lowering makes the graph of one scope. It follows the arrows from the start,
// so what no token can reach is never made.
type lowering struct {
	*unit
	scope   *flow.Scope
	leaving map[*flow.Node][]*flow.Arrow
	events  map[*flow.Node][]*flow.Node // on the boundary
	entries map[*flow.Node]*vertex
	seen    map[*flow.Node]bool // it is in the graph, or a warning says why not
	forks   bool
}

func (u *unit) lower(s *flow.Scope, owner flow.Element) *vertex {
	l := &lowering{
		unit: u, scope: s, leaving: map[*flow.Node][]*flow.Arrow{}, events: map[*flow.Node][]*flow.Node{},
		entries: map[*flow.Node]*vertex{}, seen: map[*flow.Node]bool{}, forks: neighboursOf(s).forks,
	}
	for _, a := range s.Arrows {
		l.leaving[a.From] = append(l.leaving[a.From], a)
	}
	for _, n := range s.Nodes {
		if n.Host != nil {
			l.events[n.Host] = append(l.events[n.Host], n)
		}
	}
	root := spare(flow.Element{Tag: "start", Pos: owner.Pos})
	l.start(root, owner)
	for _, n := range s.Nodes {
		switch event := eventOf(n); {
		case l.seen[n] || u.stepOf[n] != "":
		case event != nil && event.Trigger != flow.Compensate:
			u.Warn(n.Element, "it is left out: an event subprocess has an equivalent only if an error or a timer starts it, and it interrupts")
		case !n.Standby || !isHandler(&u.Scope, n):
			u.Warn(n.Element, "it is left out, since nothing leads to it")
		}
	}
	return root
}

func isHandler(s *flow.Scope, handler *flow.Node) (is bool) {
	s.Walk(func(n *flow.Node) { is = is || n.Handler == handler })
	return is
}

// start connects the root to one of the start events, and to all else that has no input.
func (l *lowering) start(root *vertex, owner flow.Element) {
	entered := map[*flow.Node]bool{}
	for _, a := range l.scope.Arrows {
		entered[a.To] = true
	}
	choice := &flow.Node{Element: owner, Split: flow.Exclusive}
	choice.Name = "Which start?"
	var others []*flow.Node
	for _, n := range l.scope.Nodes {
		if n.Kind == flow.Start {
			l.leaving[choice] = append(l.leaving[choice], &flow.Arrow{Element: n.Element, To: n})
		} else if !entered[n] && n.Kind != flow.Boundary && !n.Standby && !n.OnEvent {
			others = append(others, n)
		}
	}
	if l.leaving[choice] != nil {
		others = slices.DeleteFunc(others, func(n *flow.Node) bool { return n.Kind == flow.Throw })
		l.split(root.connect(spare(root.origin), ""), choice)
	} else if i := slices.IndexFunc(l.scope.Nodes, func(n *flow.Node) bool { return entered[n] }); others == nil && i >= 0 {
		others = l.scope.Nodes[i : i+1]
		l.Warn(others[0].Element, "every activity has an input, so the flow starts at this one, which is the first")
	}
	l.forks = l.forks || len(root.out)+len(others) > 1
	for _, n := range others {
		root.connect(l.entry(n), "")
	}
}

// entry returns the vertex at which a node is entered, and makes all that follows.
func (l *lowering) entry(n *flow.Node) *vertex {
	if l.entries[n] != nil {
		return l.entries[n]
	}
	steps := l.activity(n)
	steps, ways := l.guard(n, steps)
	first := spare(n.Element)
	l.entries[n], l.seen[n] = first, true
	last := first
	for i, step := range steps {
		if i > 0 {
			last = last.connect(spare(n.Element), "")
		}
		last.Step, last.spare, last.node = step, false, n
	}
	first.join = n.Join
	switch {
	case n.Kind != flow.Throw:
	case n.Trigger == flow.Compensate:
		last.throws = n
	case n.Trigger == flow.Terminate && l.forks:
		l.Warn(n.Element, "it ends its own path; any others run on to their ends")
	}
	if ways != nil {
		last.SplitOne = true
		for _, way := range ways {
			last.connect(l.entry(way.event), way.when)
		}
		last = last.connect(spare(n.Element), "")
	}
	l.split(last, n)
	return first
}

// title returns what describes the step of a node, if its id does not say it all.
func title(n *flow.Node) string {
	name := flow.OneLine(n.Name)
	if name != "" && n.Description != "" && n.Description != name {
		return name + "\n" + n.Description
	}
	if name == "" {
		return n.Description
	}
	return name
}

// own returns the step that stands for a node.
func (u *unit) own(kind process.Kind, n *flow.Node) process.Step {
	step := u.step(kind, slug(n.Element), n.Element)
	step.Description, u.stepOf[n] = title(n), step.ID
	return step
}
