package judge

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

func (i *interpreter) perform(f frame, step *process.Step) (err error) {
	var lists [][]process.Step
	var all []process.Step
	switch step.Kind {
	case process.Call:
		return i.call(f, step)
	case process.Set:
		values, err := i.eval(f, step.Set)
		for _, name := range slices.Sorted(maps.Keys(step.Set)) {
			if err == nil {
				i.write(f, name, values.(map[string]any)[name])
			}
		}
		return err
	case process.Fail:
		return &failure{step: step.ID, kind: "service", in: f.in}
	case process.Route, process.Sleep:
		return nil
	case process.Ask:
		return i.ask(f, step)
	case process.Block:
		return i.body(f, step.Steps)
	case process.Parallel, process.Choose:
		for _, branch := range step.Branches {
			holds, err := i.holds(f, branch.When)
			if err != nil {
				return err
			}
			if all = append(all, branch.Steps...); holds && (step.Kind == process.Parallel || len(lists) == 0) {
				lists = append(lists, branch.Steps)
			}
		}
	case process.Alternatives:
		return i.alternatives(f, step)
	case process.Loop:
		return i.loop(f, step)
	case process.Each:
		return i.each(f, step)
	case process.Run:
		return i.run(f, step)
	default:
		return errUndetermined
	}
	return i.lists(f, all, lists...)
}

func (i *interpreter) call(f frame, step *process.Step) error {
	with, err := i.eval(f, step.With)
	input, _ := with.(map[string]any)
	if err != nil || step.Providers != nil && step.Into != "" {
		return errUndetermined
	}
	if input == nil {
		input = map[string]any{}
	}
	call := provider.Call{Service: step.Target, Step: step.ID, Verb: journal.Do, Input: input}
	for retries := i.forwardRetries(f); ; retries-- {
		var rule world.Rule
		for at, r := range i.setup.Rules {
			if !r.Fits(r.Peer, call) {
				continue
			}
			if r.Peer != "" || r.Does != world.Refuse && cmp.Or(r.Does, world.Succeed) != world.Succeed || step.Providers != nil && r.Times > 0 {
				return errUndetermined
			}
			use := fmt.Sprint(at, step.ID, string(wire.Marshal(input)))
			if i.uses[use]++; r.Times == 0 || i.uses[use] <= r.Times {
				rule = r
				break
			}
		}
		if rule.Does != world.Refuse {
			i.log = append(i.log, deed{in: slices.Concat(f.outer, f.in), effect: describe(step.ID, input)})
			if rule.Output == nil {
				rule.Output = world.DefaultOutput(step.ID, input)
			}
			i.write(f, step.Into, rule.Output)
			return nil
		}
		if retries <= 0 || step.Providers != nil {
			return &failure{step: step.ID, kind: "service", in: f.in}
		}
	}
}

func describe(step string, input map[string]any) string { return fmt.Sprint(step, input) }

func (i *interpreter) ask(f frame, step *process.Step) error {
	answers := map[string]any{}
	for _, field := range step.Question.Fields {
		options, err := i.eval(f, field.Options)
		if err != nil || !i.setup.Attended {
			return errUndetermined
		}
		list, _ := options.([]any)
		answers[field.Name] = world.DefaultAnswer(agent.Field{Type: cmp.Or(field.Type, "text"), Options: list})
	}
	i.reopenable = i.reopenable || step.Reopen
	i.write(f, step.Into, answers)
	return nil
}

func (i *interpreter) alternatives(f frame, step *process.Step) error {
	var last error = &failure{step: step.ID, kind: "service", in: f.in}
	for at, branch := range step.Branches {
		holds, err := i.holds(f, branch.When)
		if err != nil {
			return err
		}
		if !holds {
			continue
		}
		since := len(i.log)
		var failed *failure
		if last = i.body(f.fresh(), branch.Steps); !errors.As(last, &failed) {
			if last == nil && step.Reopen && at < len(step.Branches)-1 {
				i.reopenable = true
			}
			return last
		}
		if at < len(step.Branches)-1 {
			if err := i.backOut(f, failed, []string{step.ID}, since); err != nil {
				return err
			}
			last = &failure{step: failed.step, kind: failed.kind, in: f.in}
		}
	}
	return last
}

func (i *interpreter) loop(f frame, step *process.Step) error {
	for round := range 10_000 {
		again, err := i.holds(f, cmp.Or(step.While, step.Until))
		if step.Until != "" && round == 0 {
			again, err = false, nil
		}
		if err != nil || again == (step.Until != "") {
			return err
		}
		if err := i.body(f.fresh(), step.Steps); err != nil {
			return err
		}
	}
	return errUndetermined
}

func (i *interpreter) each(f frame, step *process.Step) error {
	in, err := i.eval(f, "${"+step.In+"}")
	items, isList := in.([]any)
	if err != nil || !isList {
		return errUndetermined
	}
	collected := []any{}
	for _, item := range items {
		inner := f.fresh()
		inner.board = maps.Clone(f.board)
		inner.board[cmp.Or(step.As, "item")] = item
		if err := i.body(inner, step.Steps); err != nil {
			return err
		}
		result, err := i.eval(inner, "${"+cmp.Or(step.Collect, "null")+"}")
		if err != nil {
			return err
		}
		collected = append(collected, result)
	}
	i.write(f, step.Into, collected)
	return nil
}

func (i *interpreter) run(f frame, step *process.Step) error {
	all := i.graph.Definition.Processes
	def := &all[slices.IndexFunc(all, func(d process.Definition) bool { return d.Name == step.Target })]
	with, err := i.eval(f, step.With)
	if err != nil {
		return err
	}
	input, _ := with.(map[string]any)
	inner := newFrame(def, input)
	inner.outer = slices.Concat(f.outer, f.in)
	i.forward = append(i.forward, i.forwardRetries(f))
	err = i.body(inner, def.Steps)
	i.forward = i.forward[:len(i.forward)-1]
	var failed *failure
	if errors.As(err, &failed) {
		failed.in, failed.broken, failed.passed = f.in, nil, nil
	} else if err == nil {
		i.write(f, step.Into, inner.board)
	}
	return err
}
