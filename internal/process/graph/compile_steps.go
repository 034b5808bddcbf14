package graph

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/sojourn-engine/sojourn/process"
)

// A list is where steps are being placed.
type list struct {
	body       *Body
	names      *namespace
	start, end *Node
	depth      int
}

// fill gives body its two ends and places steps between them.
func (c *compiler) fill(body *Body, names *namespace, name string, steps []process.Step, depth int) (*Body, []*placed) {
	body.Begin = c.newNode(body, OpPass, name)
	body.End = c.newNode(body, OpEnd, name)
	connect(body.Begin, body.End, Bypass)
	return body, c.place(list{body, names, body.Begin, body.End, depth}, steps)
}

// hold returns a new, empty body of holder.
func hold(holder *Node) *Body {
	body := &Body{Holder: holder, Depth: holder.Body.Depth, level: holder.Body.level + 1, undo: holder.Body.undo}
	if holder.Repeats() {
		body.Depth++
	}
	holder.Bodies = append(holder.Bodies, body)
	return body
}

func (c *compiler) unitBody(u *unit, body *Body, depth int) *Body {
	if len(u.def.Steps) == 0 {
		c.problem(u.def.Source.At("steps"), "the process has no steps")
	}
	c.fill(body, u.names, u.def.Name, u.def.Steps, depth)
	return body
}

// script arranges for steps to become the undo steps of s. They are built last,
// so that their nodes are no part of any step around them.
func (c *compiler) script(s *draft, names *namespace, steps []process.Step, depth int) {
	s.Script = &Body{undo: true}
	body := s.Script
	c.scripts = append(c.scripts, func() {
		_, top := c.fill(body, c.inner(names, steps), s.Name, steps, depth+1)
		c.roots = append(c.roots, body)
		for _, p := range top {
			c.newScope(RepairScope, p.step.ID, p.enter, p.exit, p.nodes).rank = repairRank
		}
	})
}

func (c *compiler) place(in list, steps []process.Step) (all []*placed) {
	var previous *placed
	for i := range steps {
		step := &steps[i]
		if c.steps++; c.steps > c.limits.Steps {
			c.exceed(step.Source.At(""), "steps", c.limits.Steps)
		}
		if in.depth >= c.limits.Nesting {
			c.exceed(step.Source.At(""), "nesting", c.limits.Nesting)
		}
		if c.overLimit {
			return nil
		}
		p := &placed{step: step, listStart: in.start, listEnd: in.end, previous: previous, names: in.names}
		c.register(in.names.unit, p)
		first := len(c.nodes)
		p.enter = c.newNode(in.body, OpPass, step.ID)
		p.enter.Step, p.exit = step, p.enter
		c.build(in, p)
		p.nodes = slices.Clip(c.nodes[first:])
		c.decorate(in, p)
		all, previous = append(all, p), p
	}
	return all
}

func (c *compiler) register(u *unit, p *placed) {
	id, pos := p.step.ID, p.step.Source.At("id")
	u.order = append(u.order, p)
	switch other := u.steps[id]; {
	case id == "":
		c.problem(pos, "the step needs an id")
	case strings.ContainsFunc(id, unicode.IsControl):
		c.problem(pos, "the id %q has a control character", id)
	case other != nil:
		c.problem(pos, "the id %q is repeated%s", id, seeLine(other.step.Source.At("id")))
	default:
		u.steps[id] = p
	}
}

func seeLine(pos process.Pos) string {
	if pos.Line == 0 {
		return ""
	}
	return fmt.Sprintf(" (see line %d)", pos.Line)
}

// Ranks order the scopes of one step, and transactions over just that step.
const (
	stepRank        = 1
	transactionRank = 1 << 10 // less its depth of nesting
	repairRank      = 1 << 11
)

// decorate applies what any step may have.
func (c *compiler) decorate(in list, p *placed) {
	step := p.step
	b := binder{c, in.names, p.enter, step.Source}
	p.enter.If, p.enter.JoinAll = b.expr("if", step.If), step.JoinAll
	p.exit.SplitOne = step.SplitOne
	p.exit.Into = b.write("into", step.Into)
	join := p.enter
	if step.Kind == process.Parallel {
		join = p.exit
	}
	join.Site = b.site("at", step.At, "", "")
	if step.NoUndo {
		for _, n := range p.nodes {
			n.Keep, n.NoUndo = true, true
		}
	}

	if step.Kind == process.Alternatives {
		c.newScope(AlternativeScope, step.ID, p.enter, p.exit, p.nodes)
	}
	if step.Reopen {
		c.newScope(ReopenScope, step.ID, p.enter, nil, p.nodes)
	}
	limit := step.Timeout
	if step.Providers != nil {
		limit = 0 // a contest decides at its timeout
	}
	if limit > 0 || step.NonVital || len(step.Undo) > 0 || step.Proliferation != "" {
		p.scope = c.newScope(StepScope, step.ID, p.enter, p.exit, p.nodes)
		p.scope.rank, p.scope.Limit, p.scope.Skips = stepRank, limit, step.NonVital
		p.scope.Local = b.word("proliferation", step.Proliferation, "global", "local")
	}
	if len(step.Undo) > 0 {
		c.script(p.scope, in.names, step.Undo, in.depth)
	}
}

// link adds the transitions between the steps of u.
func (c *compiler) link(u *unit) {
	for _, p := range u.order {
		fromOwnList := false
		for i, link := range p.step.After {
			path := fmt.Sprintf("after.%d", i)
			pos := p.step.Source.At(path)
			from := c.findStep(u, link.Step, pos)
			if from == nil {
				continue
			}
			if from.exit.Body != p.enter.Body {
				c.problem(pos, "%q cannot follow %q: a transition cannot enter or leave a loop, an each, an alternative or undo steps", p.step.ID, link.Step)
				continue
			}
			e := connect(from.exit, p.enter, Flow)
			e.rank, e.pos = link.Rank, pos
			e.When = binder{c, p.names, from.exit, p.step.Source}.expr(path+".when", link.When)
			if from.listStart == p.listStart {
				from.followed, fromOwnList = true, true
			}
		}
		switch {
		case fromOwnList:
		case len(p.step.After) > 0:
			connect(p.listStart, p.enter, Within).Inner = true
		case p.previous == nil || p.step.Starts:
			connect(p.listStart, p.enter, Flow).Inner = true
		default:
			connect(p.previous.exit, p.enter, Flow).pos = p.step.Source.At("")
			p.previous.followed = true
		}
	}
	for _, p := range u.order {
		if !p.followed {
			connect(p.exit, p.listEnd, Gate)
		}
		slices.SortStableFunc(p.exit.Out, func(a, b *Edge) int { return a.rank - b.rank })
		for i, e := range p.exit.Out {
			e.Index = i
		}
	}
	for _, check := range u.checks {
		check()
	}
}
