package web

import (
	"cmp"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/node/internal/web/layout"
	"github.com/sojourn-engine/sojourn/process"
)

// A Picture is the graph of a process, laid out in CSS pixels.
type Picture struct {
	W       int      `json:"w"`
	H       int      `json:"h"`
	Figures []Figure `json:"figures"` // each before those that it holds
	Arrows  []Arrow  `json:"arrows"`
	Halos   []Halo   `json:"halos"`
}

// A Figure is a step, a frame around steps, or something that only routes.
type Figure struct {
	Shape string `json:"shape"` // step, frame, part, gate, dot, start, end or label
	X     int    `json:"x"`
	Y     int    `json:"y"`
	W     int    `json:"w"`
	H     int    `json:"h"`
	// Node is its index in the graph, for a figure that stands for a step.
	Node   int    `json:"node,omitempty"`
	Kind   string `json:"kind,omitempty"`
	Title  string `json:"title,omitempty"`
	Detail string `json:"detail,omitempty"`
	Notes  string `json:"notes,omitempty"`
	Line   int    `json:"line,omitempty"` // where the definition was read from text
}

// An Arrow joins two figures, by their indices.
type Arrow struct {
	From   int            `json:"from"`
	To     int            `json:"to"`
	Points []layout.Point `json:"points"`
	Undo   bool           `json:"undo,omitempty"` // it leads to undo steps, and is no part of the flow
}

// The sizes of figures.
const (
	stepW, stepH   = 196, 56
	gateW, gateH   = 148, 28
	labelW, labelH = 168, 22
	dotSize        = 10
	endSize        = 18
	framePadding   = 14
	frameHeading   = 50
	partHeading    = 32
)

type painter struct {
	Picture
	graph   *graph.Graph
	scripts map[*graph.Node][]*graph.Scope // the undo steps that hang from a node
	bodies  map[*graph.Body][]*graph.Node
	figures map[*graph.Node]int
	rings   map[*graph.Node]int // the most halos that may be around a node
}

// Draw lays out a graph. Its cost is about linear in the size of the definition.
func Draw(g *graph.Graph) Picture {
	p := &painter{
		Picture: Picture{Arrows: []Arrow{}, Halos: []Halo{}}, graph: g,
		scripts: map[*graph.Node][]*graph.Scope{}, bodies: map[*graph.Body][]*graph.Node{},
		figures: map[*graph.Node]int{}, rings: map[*graph.Node]int{},
	}
	for _, n := range g.Nodes {
		p.bodies[n.Body] = append(p.bodies[n.Body], n)
	}
	for _, s := range g.Scopes {
		if s.Script != nil {
			p.scripts[s.Node] = append(p.scripts[s.Node], s)
		}
	}
	members := p.planHalos()
	p.W, p.H = p.body(g.Main)
	for i, nodes := range members {
		for _, n := range nodes {
			p.Halos[i].Figures = append(p.Halos[i].Figures, p.figures[n])
		}
	}
	return p.Picture
}

// A mark is a place in the lists of a picture. All that a figure holds is drawn
// between two marks, and can be moved as one.
type mark struct{ figures, arrows int }

func (p *painter) mark() mark { return mark{len(p.Figures), len(p.Arrows)} }

func (p *painter) move(from, to mark, x, y int) {
	for i := from.figures; i < to.figures; i++ {
		p.Figures[i].X += x
		p.Figures[i].Y += y
	}
	for _, arrow := range p.Arrows[from.arrows:to.arrows] {
		for i := range arrow.Points {
			arrow.Points[i][0] += x
			arrow.Points[i][1] += y
		}
	}
}

// A sheet is one body while it is drawn.
type sheet struct {
	*painter
	marks []mark // where each box begins
	boxes []layout.Box
	edges []layout.Edge
}

// add makes a box of the figure that draw adds first, with all that it holds.
func (s *sheet) add(rings int, draw func()) int {
	s.marks = append(s.marks, s.mark())
	first := len(s.Figures)
	draw()
	s.boxes = append(s.boxes, layout.Box{W: s.Figures[first].W, H: s.Figures[first].H, Margin: marginOf(rings)})
	return len(s.boxes) - 1
}

// body draws b at the origin, and returns its size.
func (p *painter) body(b *graph.Body) (w, h int) {
	s, boxOf, undos := &sheet{painter: p}, map[*graph.Node]int{}, map[int]bool{}
	for _, n := range p.bodies[b] {
		if p.shows(n) {
			p.figures[n] = len(p.Figures)
			boxOf[n] = s.add(p.rings[n], func() { p.node(n) })
		}
	}
	for _, n := range p.bodies[b] {
		to, shown := boxOf[n]
		if !shown {
			continue
		}
		for _, in := range p.inputs(n) {
			from := boxOf[in.from]
			if in.when != "" {
				label := s.add(0, func() {
					p.Figures = append(p.Figures, Figure{Shape: "label", W: labelW, H: labelH, Title: brief(in.when)})
				})
				s.edges, from = append(s.edges, layout.Edge{From: from, To: label}), label
			}
			s.edges = append(s.edges, layout.Edge{From: from, To: to})
		}
	}
	for _, n := range p.bodies[b] {
		for _, scope := range p.scripts[n] {
			script := s.add(0, func() { p.part("undo "+scope.Name, scope.Script) })
			undos[len(s.edges)] = true
			s.edges = append(s.edges, layout.Edge{From: boxOf[n], To: script})
		}
	}

	d := layout.Arrange(s.boxes, s.edges)
	s.marks = append(s.marks, p.mark())
	for i, box := range d.Boxes {
		p.move(s.marks[i], s.marks[i+1], box.X, box.Y)
	}
	for i, e := range s.edges {
		p.Arrows = append(p.Arrows, Arrow{From: s.marks[e.From].figures, To: s.marks[e.To].figures, Points: d.Routes[i], Undo: undos[i]})
	}
	return d.W, d.H
}

func (p *painter) node(n *graph.Node) {
	f := Figure{Shape: "dot", W: dotSize, H: dotSize}
	switch {
	case n == n.Body.Begin:
		f = Figure{Shape: "start", W: endSize, H: endSize}
	case n == n.Body.End:
		f = Figure{Shape: "end", W: endSize, H: endSize}
	case n.Step != nil:
		f = figureOf(n)
	}
	if f.Shape != "frame" {
		p.Figures = append(p.Figures, f)
		return
	}
	p.frame(f, frameHeading, len(n.Bodies), func(i int) (w, h int) {
		if n.Op != graph.OpAlternatives {
			return p.body(n.Bodies[i])
		}
		return p.part(fmt.Sprint("try ", i+1, labelled(" when", n.Step.Branches[i].When)), n.Bodies[i])
	})
}

// part draws a body in a frame of its own.
func (p *painter) part(title string, b *graph.Body) (w, h int) {
	return p.frame(Figure{Shape: "part", Title: brief(title)}, partHeading, 1, func(int) (int, int) { return p.body(b) })
}

// frame draws f around some things that stand side by side.
func (p *painter) frame(f Figure, heading, things int, draw func(int) (w, h int)) (w, h int) {
	at := len(p.Figures)
	p.Figures = append(p.Figures, f)
	inside := p.mark()
	w = framePadding
	for i := range things {
		from := p.mark()
		width, height := draw(i)
		p.move(from, p.mark(), w, heading)
		w, h = w+width+framePadding, max(h, height)
	}
	if spare := stepW - w; spare > 0 {
		p.move(inside, p.mark(), spare/2, 0)
	}
	p.Figures[at].W, p.Figures[at].H = max(w, stepW), heading+h+framePadding
	return p.Figures[at].W, p.Figures[at].H
}

// shows reports whether n has a figure. The ends of a body in a frame have none,
// nor has the start of a branch of a choice, or the call of each competitor.
func (p *painter) shows(n *graph.Node) bool {
	if b := n.Body; n == b.Begin || n == b.End {
		return b == p.graph.Main
	} else if b.Holder != nil && b.Holder.Op == graph.OpContest {
		return false
	}
	return n.Op != graph.OpClose && choiceOf(n) == nil
}

// choiceOf returns the edge from a choice to n, if n starts one of its branches.
func choiceOf(n *graph.Node) *graph.Edge {
	for _, e := range n.In {
		if n.Step == nil && e.Kind == graph.Flow && e.Inner {
			return e
		}
	}
	return nil
}

type input struct {
	from *graph.Node
	when string
}

// inputs returns the transitions into n as its author sees them, without the
// edges that the engine adds for itself.
func (p *painter) inputs(n *graph.Node) (inputs []input) {
	conditions := map[string][]string{}
	if n.Step != nil {
		for _, link := range n.Step.After {
			if link.When != "" {
				conditions[link.Step] = append(conditions[link.Step], link.When)
			}
		}
	}
	for _, e := range n.In {
		in := input{from: e.From}
		switch choice, step := choiceOf(e.From), e.From.Step; {
		case e.Kind == graph.Within && e.From == n.Body.Begin:
			continue
		case choice != nil:
			// The first edge out of a choice is its bypass.
			in = input{choice.From, cmp.Or(choice.From.Step.Branches[choice.Index-1].When, "otherwise")}
		case e.Kind == graph.Bypass && step != nil && step.Kind == process.Choose:
			if last := len(step.Branches) - 1; last >= 0 && step.Branches[last].When == "" {
				continue
			}
			in.when = "otherwise"
		case e.Kind == graph.Bypass && len(e.From.Out) > 1:
			continue
		case e.When != nil && len(conditions[e.From.Name]) > 0:
			in.when, conditions[e.From.Name] = conditions[e.From.Name][0], conditions[e.From.Name][1:]
		}
		if p.shows(in.from) {
			inputs = append(inputs, in)
		}
	}
	return inputs
}
