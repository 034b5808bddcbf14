package graph

import (
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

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
			if _, _, err := value.ParseMoment(text); err != nil {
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
		if written, given := step.With[v.Name]; given {
			assignment.Value = b.template("with."+v.Name, written)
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
