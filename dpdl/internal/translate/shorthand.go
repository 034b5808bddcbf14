package translate

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
)

// spellOut rewrites the shorthands of a scope, and of those in it, as nodes and arrows.
func (u *unit) spellOut(s *flow.Scope) {
	for _, n := range s.Nodes {
		if n.Body != nil {
			u.spellOut(n.Body)
			u.adoptHandler(n)
		}
		if n.Repeat != nil && n.Repeat.Loop {
			drawLoop(n)
		}
	}
	u.joinLinks(s)
	attachEventSubprocesses(s)
}

func (u *unit) joinLinks(s *flow.Scope) {
	for _, from := range s.Nodes {
		if from.Trigger != flow.Link || from.Kind != flow.Throw {
			continue
		}
		i := slices.IndexFunc(s.Nodes, func(n *flow.Node) bool {
			return n.Trigger == flow.Link && n.Kind != flow.Throw && n.Target == from.Target
		})
		if i < 0 {
			u.Refuse(from.Element, "nothing catches the link %.80q", from.Target)
			return
		}
		s.Arrows = append(s.Arrows, &flow.Arrow{Element: from.Element, From: from, To: s.Nodes[i]})
	}
	for _, n := range s.Nodes {
		if n.Trigger == flow.Link {
			n.Kind, n.Trigger = flow.Gateway, ""
		}
	}
}

// drawLoop makes a subprocess of a looping activity, with the cycle drawn in it.
func drawLoop(n *flow.Node) {
	loop, round := n.Repeat, new(*n)
	round.Repeat, round.Standby, round.Join, round.Split = nil, false, flow.Plain, flow.Plain
	start, end := &flow.Node{Element: loop.Element, Kind: flow.Start}, &flow.Node{Element: loop.Element, Kind: flow.Throw}
	test := &flow.Node{Element: loop.Element, Split: flow.Exclusive, User: n.User}
	test.Name = "Repeat " + n.Title() + "?"
	again := &flow.Arrow{Element: loop.Element, From: test, To: round, Condition: cmp.Or(loop.While, "yes"), Prose: loop.While == ""}
	done := &flow.Arrow{Element: flow.Element{Name: "no"}, From: test, To: end, Default: true}
	enter := &flow.Arrow{From: start, To: round}
	if loop.TestFirst {
		enter.To = test
	}
	body := &flow.Scope{Nodes: []*flow.Node{start, round, test, end}, Arrows: []*flow.Arrow{enter, {From: round, To: test}, again, done}}
	*n = flow.Node{Element: n.Element, Kind: flow.Subprocess, Body: body, Join: n.Join, Split: n.Split, Standby: n.Standby}
	n.Name = "Repeat " + n.Title()
}

// eventOf returns the start event of an event subprocess, or nil.
func eventOf(n *flow.Node) *flow.Node {
	if n.OnEvent && n.Body != nil {
		for _, inner := range n.Body.Nodes {
			if inner.Kind == flow.Start {
				return inner
			}
		}
	}
	return nil
}

// adoptHandler takes an event subprocess for compensation as the handler of its parent.
func (u *unit) adoptHandler(parent *flow.Node) {
	parent.Body.Walk(func(n *flow.Node) {
		if event := eventOf(n); event != nil && event.Trigger == flow.Compensate && parent.Handler == nil {
			parent.Handler, n.Standby, n.OnEvent, event.Trigger = n, true, false, ""
			u.Warn(n.Element, "it replaces the undo of all in %.80q, so no handler in there runs", parent.Title())
		}
	})
}

// attachEventSubprocesses moves all else into a subprocess, and hangs each event
// subprocess on a boundary event of that.
func attachEventSubprocesses(s *flow.Scope) {
	main := &flow.Node{Kind: flow.Subprocess, Body: &flow.Scope{Arrows: s.Arrows}}
	outer := flow.Scope{Nodes: []*flow.Node{main}}
	for _, n := range s.Nodes {
		event := eventOf(n)
		if event == nil || event.Beside || event.Trigger != flow.Error && event.Trigger != flow.Timer {
			main.Body.Nodes = append(main.Body.Nodes, n)
			continue
		}
		boundary := &flow.Node{Element: event.Element, Kind: flow.Boundary, Host: main, Trigger: event.Trigger, Target: event.Target}
		event.Trigger, event.Name, n.OnEvent, main.Element = "", "", false, flow.Element{Tag: "main flow", Pos: n.Pos}
		outer.Nodes, outer.Arrows = append(outer.Nodes, boundary, n), append(outer.Arrows, &flow.Arrow{From: boundary, To: n})
	}
	if len(outer.Nodes) > 1 {
		*s = outer
	}
}
