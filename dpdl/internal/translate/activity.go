package translate

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	"github.com/sojourn-engine/sojourn/internal/dpdl/foreignexpr"
	"github.com/sojourn-engine/sojourn/process"
)

// anyone answers the questions for which the model names nobody.
const anyone = "operator"

// activity returns the steps of a node, one after the other. There are none for
// a node that neither does nor says anything.
func (u *unit) activity(n *flow.Node) []process.Step {
	steps := slices.Concat(u.assignments(n, n.Before), u.work(n), u.assignments(n, n.After))
	if undo := u.handler(n); undo != nil {
		if len(steps) != 1 || !takesUndo(steps[0].Kind) {
			steps = u.block(steps, n)
		}
		steps[0].Undo = undo
	}
	if n.Repeat != nil && isActivity(n) {
		return u.instances(n, steps)
	}
	return steps
}

func takesUndo(kind process.Kind) bool {
	return !slices.Contains([]process.Kind{process.Route, process.Set, process.Fail, process.Sleep, process.Await, process.Ask}, kind)
}

// block makes one step of several.
func (u *unit) block(steps []process.Step, n *flow.Node) []process.Step {
	block := u.step(process.Block, "do-"+slug(n.Element), n.Element)
	block.Steps = steps
	return []process.Step{block}
}

func (u *unit) work(n *flow.Node) []process.Step {
	switch n.Kind {
	case flow.Service:
		return u.call(n)
	case flow.Human:
		return u.ask(n)
	case flow.Call:
		return u.run(n)
	case flow.Catch:
		return u.takeOutputs(u.wait(n), n, n.Outputs)
	case flow.Subprocess:
		if len(n.Body.Nodes) == 0 {
			u.Warn(n.Element, "it is empty, so it calls a service of its name")
			return u.call(n)
		}
		block := u.own(process.Block, n)
		u.afford(n.Element, count(n.Standby)*len(n.Body.Nodes)) // a handler is copied to each place that uses it
		block.Steps = u.steps(n.Body, n.Element)
		u.noData(n)
		return []process.Step{block}
	case flow.Start:
		if n.Trigger != "" {
			u.Warn(n.Element, "the process starts when it is submitted, and not at this %.40s event", n.Trigger)
		}
	case flow.Throw:
		if steps := u.throw(n); steps != nil {
			return steps
		}
	}
	if u.noData(n); title(n) == "" {
		return nil
	}
	return []process.Step{u.own(process.Route, n)}
}

func (u *unit) noData(n *flow.Node) {
	if n.Inputs != nil || n.Outputs != nil {
		u.Warn(n.Element, "what it takes and gives is left out; it shares the variables of the process")
	}
}

func (u *unit) throw(n *flow.Node) []process.Step {
	switch n.Trigger {
	case "", flow.Terminate:
	case flow.Compensate:
		return []process.Step{u.own(process.Route, n)}
	case flow.Error, flow.Cancel:
		step := u.own(process.Fail, n)
		if step.Target = literal(cmp.Or(n.Target, n.Title(), "error")); n.Trigger == flow.Cancel {
			step.Target = cancelled
		}
		return []process.Step{step}
	case flow.Signal:
		u.Warn(n.Element, "a signal is not broadcast; a service of its name is called")
		return u.call(n)
	case flow.Message:
		return u.call(n)
	default:
		u.Warn(n.Element, "it does nothing: an event of the kind %.40q has no equivalent", n.Trigger)
	}
	return nil
}

func (u *unit) call(n *flow.Node) []process.Step {
	step := u.own(process.Call, n)
	step.Target, step.With = cmp.Or(foreignexpr.Slug(n.Target), slug(n.Element)), u.inputs(n)
	return u.takeOutputs(step, n, n.Outputs)
}

func (u *unit) run(n *flow.Node) []process.Step {
	p := u.file.processes[n.Target]
	if p == nil || len(p.Nodes) == 0 {
		u.Warn(n.Element, "the file does not hold the steps of the process %.80q, so a service is called in its place", n.Target)
		outside := *n
		outside.Target = slug(flow.Element{ID: n.Target, Tag: slug(n.Element)})
		return u.call(&outside)
	}
	callee, step := u.file.unit(p), u.own(process.Run, n)
	if step.Target = callee.def.Name; callee.def.Steps == nil && callee.Errors == nil {
		u.Refuse(n.Element, "it calls %.80q from within itself, and DPDL has no recursion", n.Target)
	}
	for name, value := range u.inputs(n) {
		if _, declared := callee.def.Data[foreignexpr.Identifier(name)]; !declared {
			u.Warn(n.Element, "%.80q is not passed, since the process that it calls does not use it", name)
		} else if step.With == nil {
			step.With = map[string]any{foreignexpr.Identifier(name): value}
		} else {
			step.With[foreignexpr.Identifier(name)] = value
		}
	}
	if step.With == nil && callee.def.Data != nil {
		u.Warn(n.Element, "the process that it calls has variables of its own, and is passed none")
	}
	outputs := slices.Clone(n.Outputs)
	for i := range outputs {
		outputs[i].Field = foreignexpr.Identifier(outputs[i].Field)
	}
	return u.takeOutputs(step, n, outputs)
}

func (u *unit) ask(n *flow.Node) []process.Step {
	step := u.own(process.Ask, n)
	step.Description, step.Question = n.Description, &process.Question{User: u.user(n), Title: literal(n.Title())}
	if show := u.inputs(n); show != nil {
		step.Question.Show = show
	}
	var outputs []flow.Output
	for _, output := range n.Outputs {
		field := process.Field{Name: foreignexpr.Identifier(output.Field), Type: fieldType(u.types[u.vars.Name(output.Variable)])}
		if field.Type == "" {
			u.Warn(n.Element, "a person cannot enter a list or an object, so %.80q stays as it is", output.Variable)
			continue
		}
		if output.Options != nil {
			field.Type, field.Options = "", output.Options
		}
		if !slices.ContainsFunc(step.Question.Fields, func(other process.Field) bool { return other.Name == field.Name }) {
			step.Question.Fields = append(step.Question.Fields, field)
		}
		outputs = append(outputs, flow.Output{Field: field.Name, Variable: output.Variable})
	}
	return u.takeOutputs(step, n, outputs)
}

// user returns the template that gives who does a node.
func (u *unit) user(n *flow.Node) string {
	if isCode(n.User) {
		if user, ok := u.vars.Value(n.User, ""); ok {
			for _, name := range user.Reads {
				u.Warn(n.Element, "the variable %q must name its user", name)
			}
			return template(user.CEL)
		}
		u.Warn(n.Element, "its performer %.80q cannot be evaluated here, so %q is asked", n.User, anyone)
		return anyone
	}
	return cmp.Or(foreignexpr.Slug(n.User), anyone)
}

func isCode(text string) bool {
	return strings.HasPrefix(text, "${") || strings.HasPrefix(text, "#{") || strings.HasPrefix(text, "=")
}

func (u *unit) wait(n *flow.Node) process.Step {
	if n.Trigger != flow.Timer {
		step := u.own(process.Await, n)
		if step.Target = cmp.Or(foreignexpr.Slug(n.Target), slug(n.Element)); n.Trigger != flow.Message && n.Trigger != flow.Signal {
			u.Warn(n.Element, "it waits for the signal %q in place of an event of the kind %.40q", step.Target, cmp.Or(n.Trigger, "plain"))
		}
		return step
	}
	step := u.own(process.Sleep, n)
	if step.Target = u.timeOf(n); step.Target == "" && isCode(n.Target) {
		if when, ok := u.vars.Value(n.Target, ""); ok {
			step.Target = template(when.CEL)
		}
	}
	if step.Target == "" {
		u.Warn(n.Element, "%.80q is no duration or time, so a person is asked when to go on", flow.OneLine(n.Target))
		step.Kind, step.Question = process.Ask, &process.Question{User: u.user(n), Title: literal("Confirm when it is time: " + n.Title())}
	}
	return step
}

func (u *unit) inputs(n *flow.Node) map[string]any {
	if n.Inputs == nil {
		return nil
	}
	with := map[string]any{}
	for _, input := range n.Inputs {
		if value, ok := u.vars.Value(input.Value, nil); ok {
			with[input.Name] = valueOf(value)
		} else {
			with[input.Name] = literal(input.Value)
			u.Warn(n.Element, "%.80q cannot be evaluated here, and is passed as text", flow.OneLine(input.Value))
		}
	}
	return with
}

// valueOf writes a text as itself, and all else as a template.
func valueOf(e foreignexpr.Expr) any {
	if text, err := strconv.Unquote(e.CEL); err == nil {
		return literal(text)
	}
	return template(e.CEL)
}

// takeOutputs has a step's result copied to variables. One that it lacks stays as it is.
func (u *unit) takeOutputs(step process.Step, n *flow.Node, outputs []flow.Output) []process.Step {
	if outputs == nil {
		return []process.Step{step}
	}
	step.Into = u.vars.Fresh(step.ID + "-result")
	values := map[string]any{}
	for _, output := range outputs {
		name, field := u.vars.Name(output.Variable), ".?"+output.Field
		if foreignexpr.Identifier(output.Field) != output.Field {
			field = "[?" + strconv.Quote(output.Field) + "]"
		}
		if values[name] = template(step.Into + field + ".orValue(" + name + ")"); step.Kind == process.Ask {
			values[name] = template(step.Into + "." + foreignexpr.Identifier(output.Field))
		}
	}
	return []process.Step{step, u.set(step.ID+"-result", n.Element, values)}
}

// assignments makes a step of each, since one may read what the last has written.
func (u *unit) assignments(n *flow.Node, all []flow.Binding) (steps []process.Step) {
	for _, assignment := range all {
		if value, ok := u.vars.Value(assignment.Value, nil); ok {
			name := u.vars.Name(assignment.Name)
			steps = append(steps, u.set("set-"+foreignexpr.Slug(name), n.Element, map[string]any{name: valueOf(value)}))
		} else {
			u.Warn(n.Element, "the assignment to %.80q is left out: %.80q cannot be evaluated here", assignment.Name, flow.OneLine(assignment.Value))
		}
	}
	return steps
}
