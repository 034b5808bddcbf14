package graph

import (
	"fmt"
	"maps"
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
	u.body, _ = c.fill(body, u.names, u.def.Name, u.def.Steps, depth)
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

// build makes the nodes for what is particular to the step's kind.
func (c *compiler) build(in list, p *placed) {
	step, n := p.step, p.enter
	b := binder{c, in.names, n, step.Source}
	if step.Target == "" && (step.Kind == process.Call || step.Kind == process.Run || step.Kind == process.Await) {
		c.problem(step.Source.At(string(step.Kind)), "%s needs a name", step.Kind)
	}
	// The readers refuse these too, but a definition may come decoded from a peer.
	if step.Reopen && step.Kind != process.Ask && step.Kind != process.Alternatives {
		c.problem(step.Source.At("reopen"), "only ask and alternatives can have reopen")
	}
	if step.Providers != nil && step.Kind != process.Call {
		c.problem(step.Source.At("providers"), "only a call can have providers")
	}
	c.copies(in.names.unit, step.Source.At(""), len(step.ID)+len(step.Branches))
	switch step.Kind {
	case process.Route:
	case process.Call:
		b.call(step)
	case process.Set:
		n.Op = OpSet
		for _, name := range slices.Sorted(maps.Keys(step.Set)) {
			n.Assign = append(n.Assign, Assignment{b.write("set."+name, name), b.template("set."+name, step.Set[name])})
		}
	case process.Fail:
		n.Op, n.Argument = OpFail, b.text("fail", step.Target)
	case process.Sleep:
		n.Op, n.Argument = OpSleep, b.template("sleep", step.Target)
		if text, ok := n.Argument.constantText(); ok {
			if _, _, err := ParseMoment(text); err != nil {
				c.problem(step.Source.At("sleep"), "%v", err)
			}
		}
	case process.Await:
		n.Op = OpAwait
	case process.Ask:
		n.Op, n.Form = OpAsk, b.form(step)
	case process.Block, process.Parallel, process.Choose:
		c.block(in, p)
	case process.Alternatives:
		n.Op = OpAlternatives
		if len(step.Branches) == 0 {
			c.problem(step.Source.At("alternatives"), "alternatives needs at least one entry")
		}
		for _, branch := range step.Branches {
			body, _ := c.fill(hold(n), in.names, step.ID, branch.Steps, in.depth+1)
			body.When = binder{c, in.names, n, branch.Source}.expr("when", branch.When)
		}
	case process.Loop:
		n.Op = OpLoop
		if (step.While == "") == (step.Until == "") {
			c.problem(step.Source.At("loop"), "a loop needs either while or until")
		}
		if n.Argument = b.expr("loop.while", step.While); step.Until != "" {
			n.Argument = b.expr("loop.until", step.Until)
		}
		c.fill(hold(n), in.names, step.ID, step.Steps, in.depth+1)
	case process.Each:
		b.each(step, in.depth)
	case process.Run:
		b.run(step, in.depth)
	default:
		c.problem(step.Source.At(""), "the step is of no known kind")
	}
}

func (b binder) call(step *process.Step) {
	n := b.node
	n.Op = OpCall
	if contest := step.Providers; contest != nil {
		if contest.Try < 1 || contest.Keep < 0 || contest.Keep > contest.Try {
			b.problem(b.source.At("providers"), "providers needs a try of 1 or more, and a keep of at most that")
		}
		n.Op, n.Item = OpContest, b.newVariable("provider", nil)
		n.Result = b.expr("providers.best", contest.Best, "output", "peer")
		n.Provider = b.site("peer", step.Peer, step.Where, step.Prefer)

		// Each provider gets the same call, whose failure only drops it out.
		body, _ := b.fill(hold(n), b.names, step.ID, nil, 0)
		bid := b.newNode(body, OpCall, step.ID)
		connect(body.Begin, bid, Flow)
		connect(bid, body.End, Gate)
		bid.Step, bid.NeedsUndo, bid.Into = step, true, b.newVariable("output", nil)
		bid.Argument = binder{b.compiler, b.names, bid, b.source}.input("with", step.With)
		entry := b.newScope(StepScope, step.ID, bid, bid, []*Node{bid})
		entry.Limit, entry.Skips = step.Timeout, true
		return
	}
	n.Argument = b.input("with", step.With)
	n.Provider = b.site("peer", step.Peer, step.Where, step.Prefer)
}

func (c *compiler) block(in list, p *placed) {
	step := p.step
	p.exit = c.newNode(in.body, OpPass, step.ID)
	connect(p.enter, p.exit, Bypass)
	in.start, in.end, in.depth = p.enter, p.exit, in.depth+1
	c.place(in, step.Steps)
	p.enter.SplitOne = step.Kind == process.Choose
	for i, branch := range step.Branches {
		if step.Kind == process.Choose {
			if branch.When == "" && i < len(step.Branches)-1 {
				c.problem(branch.Source.At(""), "only the last entry of choose may go without when")
			}
			in.start = c.newNode(in.body, OpPass, step.ID)
			e := connect(p.enter, in.start, Flow)
			e.Inner, e.When = true, binder{c, in.names, p.enter, branch.Source}.expr("when", branch.When)
			if len(branch.Steps) == 0 {
				connect(in.start, p.exit, Gate)
			}
		}
		c.place(in, branch.Steps)
	}
}

func (b binder) each(step *process.Step, depth int) {
	n := b.node
	if step.In == "" {
		b.problem(b.source.At("each"), "each needs in, the list to go through")
	}
	n.Op, n.Argument = OpEach, b.expr("each.in", step.In)
	names := &namespace{unit: b.names.unit, outer: b.names, variables: map[string]*Variable{}, perItem: true}
	as := step.As
	if as == "" {
		as = "item"
	}
	n.Item = b.declare(names, as, nil, b.source.At("each.as"))
	b.declareWritten(names, step.Steps)
	body, _ := b.fill(hold(n), names, step.ID, step.Steps, depth+1)
	n.Result = binder{b.compiler, names, body.End, b.source}.expr("each.collect", step.Collect)
}

// run builds the subprocess in place, with variables of its own.
func (b binder) run(step *process.Step, depth int) {
	n, pos := b.node, b.source.At("run")
	def := b.subprocesses[step.Target]
	if def == nil {
		b.problem(pos, "unknown subprocess %q%s", step.Target, b.suggest(step.Target, namesOf(b.subprocesses)))
		return
	}
	for u := b.names.unit; u != nil; u = u.caller {
		if u.def == def {
			b.problem(pos, "a cycle: subprocess %q runs itself; use a loop to repeat", def.Name)
			return
		}
	}
	sub := b.newUnit(def, b.names.unit)
	n.Op, n.Exports = OpRun, sub.names.sorted()
	for _, name := range slices.Sorted(maps.Keys(step.With)) {
		if sub.names.find(name) == nil {
			b.problem(b.source.At("with."+name), "subprocess %q has no variable %q%s", def.Name, name, b.suggest(name, sub.names.visible))
		}
	}
	for _, v := range n.Exports {
		assignment := Assignment{Variable: v}
		if value, given := step.With[v.Name]; given {
			assignment.Value = b.template("with."+v.Name, value)
		}
		n.Assign = append(n.Assign, assignment)
		n.writes = append(n.writes, access{v, pos})
	}
	body := b.unitBody(sub, hold(n), depth+1)
	if def.Timeout > 0 {
		whole := b.newScope(StepScope, step.ID, body.Begin, body.End, body.nodes)
		whole.Limit = def.Timeout
	}
}

var fieldTypes = []string{"text", "number", "bool", "date", "choice"}

func (b binder) form(step *process.Step) *Form {
	q := step.Question
	if q == nil || q.User == "" {
		b.problem(b.source.At("ask"), "ask needs a user")
		return nil
	}
	form := &Form{User: b.text("ask.user", q.User), Title: b.text("ask.title", q.Title), Options: make([]*Formula, len(q.Fields))}
	if q.Show != nil {
		form.Show = b.template("ask.show", q.Show)
	}
	for i, field := range q.Fields {
		path := "ask.fields." + field.Name
		b.copies(b.names.unit, b.source.At(path), 1+len(field.Name))
		switch {
		case field.Type != "" && !slices.Contains(fieldTypes, field.Type):
			b.problem(b.source.At(path+".type"), "a field's type is one of %s, not %q", strings.Join(fieldTypes, ", "), field.Type)
		case field.Type == "choice" && field.Options == nil:
			b.problem(b.source.At(path), "the choice %q needs options", field.Name)
		case field.Options != nil:
			form.Options[i] = b.template(path+".options", field.Options)
		}
	}
	return form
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
