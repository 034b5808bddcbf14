package render

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/sojourn-engine/sojourn/process"
)

// A diagram is a drawing in no particular language. Its names are numbers, so
// users' text appears in labels only.
type diagram struct {
	title string
	root  group
	edges []edge
	count int
}

// A group is a box around figures and other groups.
type group struct {
	name    int
	label   string
	figures []figure
	groups  []*group
}

type figure struct {
	name  int
	shape shape
	lines []string // the label; empty lines are left out
}

type shape int

const (
	activityShape shape = iota
	gatewayShape
	endShape
	transactionShape
)

// An edge is control flow or, where dashed, any other relation.
type edge struct {
	from, to int
	label    string
	dashed   bool
}

// A span is where the flow enters a step and where it leaves.
type span struct {
	first, last int
}

// A sketch draws one process, whose step ids are its own.
type sketch struct {
	*diagram
	spans map[string]span
	links []incoming // drawn last, because one may come from any step
}

type incoming struct {
	process.Link
	to int
}

func draw(def *process.Definition) *diagram {
	d := &diagram{title: def.Name}
	d.process(&d.root, def)
	for _, sub := range def.Processes {
		d.process(d.group(&d.root, "process "+sub.Name), &sub)
	}
	return d
}

func (d *diagram) process(g *group, def *process.Definition) {
	k := &sketch{diagram: d, spans: map[string]span{}}
	start, end := d.figure(g, endShape, "start"), d.figure(g, endShape, "end")
	k.list(g, def.Steps, edge{from: start}, end)
	for _, t := range def.Transactions {
		k.transaction(g, t)
	}
	for _, link := range k.links {
		d.connect(edge{from: k.spans[link.Step].last, label: link.When}, link.to)
	}
}

func (d *diagram) group(parent *group, label string) *group {
	d.count++
	g := &group{name: d.count, label: label}
	parent.groups = append(parent.groups, g)
	return g
}

func (d *diagram) figure(g *group, s shape, lines ...string) int {
	d.count++
	g.figures = append(g.figures, figure{d.count, s, lines})
	return d.count
}

func (d *diagram) connect(e edge, to int) {
	if e.to = to; e.from != 0 && to != 0 {
		d.edges = append(d.edges, e)
	}
}

// list draws steps. A copy of in leads to each that starts the list, and each
// that ends it leads to exit, unless that is zero.
func (k *sketch) list(g *group, steps []process.Step, in edge, exit int) {
	if len(steps) == 0 {
		k.connect(in, exit)
	}
	spans := make([]span, len(steps))
	for i, s := range steps {
		spans[i] = k.step(g, s)
		k.spans[s.ID] = spans[i]
	}
	followed := map[string]bool{}
	for i := range steps {
		links := inputs(steps, i)
		if len(links) == 0 {
			k.connect(in, spans[i].first)
		}
		for _, link := range links {
			followed[link.Step] = true
			k.links = append(k.links, incoming{link, spans[i].first})
		}
	}
	for i, s := range steps {
		if !followed[s.ID] {
			k.connect(edge{from: spans[i].last}, exit)
		}
	}
}

func (k *sketch) step(g *group, s process.Step) span {
	lines := []string{
		summary(s), labelled("if", s.If), TextIf(s.JoinAll, "join all"), TextIf(s.SplitOne, "split one"),
		labelled("timeout", shortDuration(s.Timeout)), TextIf(s.NonVital, "not vital"), TextIf(s.NoUndo, "no undo"),
	}
	var whole span
	switch s.Kind {
	case process.Block, process.Loop, process.Each, process.Parallel, process.Choose, process.Alternatives:
		inner := k.group(g, s.ID)
		whole = span{k.figure(inner, gatewayShape, lines...), k.figure(inner, endShape, "end "+s.ID)}
		k.inside(inner, s, whole)
	default:
		shape := activityShape
		if s.Kind == process.Route {
			shape = gatewayShape
		}
		name := k.figure(g, shape, append([]string{s.ID}, lines...)...)
		whole = span{name, name}
	}
	k.undo(g, s.ID, s.Undo, whole.last)
	return whole
}

func (k *sketch) inside(g *group, s process.Step, whole span) {
	if len(s.Branches) == 0 {
		k.list(g, s.Steps, edge{from: whole.first}, whole.last)
	}
	hasDefault := false
	for i, b := range s.Branches {
		label := b.When
		switch s.Kind {
		case process.Choose:
			label, hasDefault = cmp.Or(b.When, "otherwise"), hasDefault || b.When == ""
		case process.Alternatives:
			label = fmt.Sprint("try ", i+1, TextIf(b.When != "", " when "+b.When))
		}
		k.list(g, b.Steps, edge{from: whole.first, label: label}, whole.last)
	}
	if s.Kind == process.Choose && !hasDefault {
		k.connect(edge{from: whole.first, label: "otherwise"}, whole.last)
	}
	if s.Kind == process.Loop {
		k.connect(edge{from: whole.last, label: "repeat", dashed: true}, whole.first)
	}
}

func (k *sketch) undo(g *group, owner string, steps []process.Step, from int) {
	if len(steps) > 0 {
		k.list(k.group(g, "undo "+owner), steps, edge{from: from, label: "undo", dashed: true}, 0)
	}
}

// transaction draws a figure with lines to its members. A box would not do:
// transactions overlap, and cut across the nesting of steps.
func (k *sketch) transaction(g *group, t process.Transaction) int {
	name := k.figure(g, transactionShape, t.Type+" "+t.ID, t.Compensation,
		labelled("retries", optionalText(t.Retries)), labelled("within", shortDuration(t.MaxDuration)))
	for _, member := range t.Steps {
		k.connect(edge{from: name, dashed: true}, k.spans[member].first)
	}
	for _, nested := range t.Transactions {
		k.connect(edge{from: name, dashed: true}, k.transaction(g, nested))
	}
	k.undo(g, t.ID, t.Undo, name)
	return name
}

// summary says in a line what a step does.
func summary(s process.Step) string {
	detail := s.Target
	switch {
	case s.Kind == process.Block, s.Kind == process.Route:
		return TextIf(s.Kind == process.Block, s.ID)
	case s.Kind == process.Set:
		detail = strings.Join(sortedKeys(s.Set), ", ")
	case s.Kind == process.Loop:
		detail = cmp.Or(labelled("while", s.While), labelled("until", s.Until))
	case s.Kind == process.Each:
		detail = s.As + " in " + s.In
	case s.Question != nil:
		detail = s.Question.User + TextIf(s.Question.Title != "", ": "+s.Question.Title)
	}
	return strings.TrimSpace(string(s.Kind) + " " + detail)
}

func labelled(label, value string) string {
	return TextIf(value != "", label+" "+value)
}

// inputs returns the transitions into steps[i], written or implied.
func inputs(steps []process.Step, i int) []process.Link {
	if s := steps[i]; len(s.After) > 0 || s.Starts || i == 0 {
		return s.After
	}
	return []process.Link{{Step: steps[i-1].ID}}
}
