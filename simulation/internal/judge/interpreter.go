package judge

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/core"
	"github.com/sojourn-engine/sojourn/internal/value"
	"github.com/sojourn-engine/sojourn/internal/wire"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// The interpreter is the engine's naive twin. It reads the definition as it is
// written, on one thread with one board, and treats a failure as an exception.
// Where the result would depend on timing or on a person, it gives up.

var errUndetermined = errors.New("undetermined")

type failure struct {
	step, kind string
	in         []string // the ids of the steps around it, in its own unit
	broken     []string // the members of the transactions that it has failed
	passed     []string // their ids
}

func (f *failure) Error() string { return f.step }

type interpreter struct {
	*trial
	uses       map[string]int // of rules
	log        []deed
	last       map[string]any // the variable error
	forward    []int          // the forward retries around each subprocess that is running
	reopenable bool           // a failure of the process would go back to a choice
	ambiguous  bool           // overlapping transactions disagree on forward retries
}

// A deed is a write or an effect, with the steps that it happened inside.
type deed struct {
	in     []string
	effect string
	board  map[string]any
	name   string
	old    any
}

// A frame is one pass through a body: the process, a round, an item.
type frame struct {
	def     *process.Definition
	board   map[string]any
	in      []string
	outer   []string        // the steps around the unit
	done    map[string]bool // steps that are not to be repeated
	givenUp map[string]bool
	tries   map[string]int
	state   map[string]*settled
}

type settled struct {
	live  bool
	taken map[string]bool // by successor
}

func (f frame) fresh() frame {
	f.done, f.givenUp, f.tries, f.state = map[string]bool{}, map[string]bool{}, map[string]int{}, map[string]*settled{}
	return f
}

func (f frame) inside(id string) frame {
	f.in = append(slices.Clip(f.in), id)
	return f
}

func (i *interpreter) eval(f frame, template any) (any, error) {
	expr, err := value.CompileTemplate(template, process.Limits{})
	if err != nil {
		return nil, errUndetermined
	}
	value, err := expr.Eval(func(name string) any {
		if name == "error" {
			return i.last
		}
		return f.board[name]
	})
	if err != nil || slices.ContainsFunc(expr.Reads(), func(name string) bool { return len(name) > 6 && name[:6] == "steps." }) {
		return nil, errUndetermined
	}
	return value, nil
}

func (i *interpreter) holds(f frame, condition string) (bool, error) {
	value, err := i.eval(f, "${"+cmp.Or(condition, "true")+"}")
	return value == true, err
}

func (i *interpreter) write(f frame, name string, value any) {
	if name != "" {
		i.log = append(i.log, deed{in: slices.Concat(f.outer, f.in), board: f.board, name: name, old: f.board[name]})
		f.board[name] = value
	}
}

// undo takes back what the steps ids have done since the log was that long.
func (i *interpreter) undo(since int, ids []string) {
	for at := len(i.log) - 1; at >= since; at-- {
		if d := i.log[at]; shares(d.in, ids) {
			if d.board != nil {
				d.board[d.name] = d.old
			}
			i.log = slices.Delete(i.log, at, at+1)
		}
	}
}

func shares(a, b []string) bool {
	return slices.ContainsFunc(a, func(id string) bool { return slices.Contains(b, id) })
}

// lists runs lists of steps, and the transactions that lie just in them.
func (i *interpreter) lists(f frame, lists ...[]process.Step) error {
	for since := len(i.log); ; {
		var err error
		for _, steps := range lists {
			if err = i.list(f, steps); err != nil {
				break
			}
		}
		var failed *failure
		if !errors.As(err, &failed) {
			return err
		}
		if err = i.absorb(f, slices.Concat(lists...), failed, since); err != nil {
			return err
		}
	}
}

func (i *interpreter) list(f frame, steps []process.Step) error {
	inputs := func(at int) []process.Link {
		if step := steps[at]; len(step.After) > 0 || step.Starts || at == 0 {
			return step.After
		}
		return []process.Link{{Step: steps[at-1].ID}}
	}
	for at := range steps {
		step, links, live := &steps[at], inputs(at), 0
		for _, link := range links {
			if link.Rank != 0 || !slices.ContainsFunc(steps[:at], func(s process.Step) bool { return s.ID == link.Step }) {
				return errUndetermined
			}
			if from := f.state[link.Step]; from.live && from.taken[step.ID] {
				live++
			}
		}
		s := &settled{live: live == len(links) || live > 0 && !step.JoinAll, taken: map[string]bool{}}
		if f.state[step.ID] = s; !s.live {
			continue
		}
		if err := i.step(f, step); err != nil {
			return err
		}
		for next := at + 1; next < len(steps); next++ {
			for _, link := range inputs(next) {
				if link.Step != step.ID || step.SplitOne && len(s.taken) > 0 {
					continue
				}
				if holds, err := i.holds(f, link.When); err != nil {
					return err
				} else if holds {
					s.taken[steps[next].ID] = true
				}
			}
		}
	}
	return nil
}

func (i *interpreter) step(f frame, step *process.Step) error {
	if f.done[step.ID] || f.givenUp[step.ID] {
		return nil
	}
	runs, err := i.holds(f, step.If)
	since := len(i.log)
	if err == nil && runs {
		err = i.perform(f.inside(step.ID), step)
	}
	var failed *failure
	if errors.As(err, &failed) {
		if step.Proliferation != "" {
			return errUndetermined
		}
		if step.NonVital {
			if err = i.backOut(f, failed, []string{step.ID}, since); err == nil {
				f.givenUp[step.ID] = true
			}
			return err
		}
	}
	block := step.Kind == process.Block || step.Kind == process.Parallel || step.Kind == process.Choose
	f.done[step.ID] = err == nil && (!block || !runs)
	return err
}

func (i *interpreter) perform(f frame, step *process.Step) (err error) {
	var lists [][]process.Step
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
		lists = append(lists, step.Steps)
	case process.Parallel, process.Choose:
		for _, branch := range step.Branches {
			holds, err := i.holds(f, branch.When)
			if err != nil {
				return err
			}
			if holds && (step.Kind == process.Parallel || len(lists) == 0) {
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
	return i.lists(f, lists...)
}

func (i *interpreter) call(f frame, step *process.Step) error {
	value, err := i.eval(f, step.With)
	input, _ := value.(map[string]any)
	if err != nil || step.Providers != nil && step.Into != "" {
		return errUndetermined
	}
	if input == nil {
		input = map[string]any{}
	}
	call := core.Call{Service: step.Target, Step: step.ID, Verb: core.Do, Input: input}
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
		answers[field.Name] = world.DefaultAnswer(core.Field{Type: cmp.Or(field.Type, "text"), Options: list})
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
		if last = i.lists(f.fresh(), branch.Steps); !errors.As(last, &failed) {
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
		if err := i.lists(f.fresh(), step.Steps); err != nil {
			return err
		}
	}
	return errUndetermined
}

func (i *interpreter) each(f frame, step *process.Step) error {
	value, err := i.eval(f, "${"+step.In+"}")
	items, isList := value.([]any)
	if err != nil || !isList {
		return errUndetermined
	}
	collected := []any{}
	for _, item := range items {
		inner := f.fresh()
		inner.board = maps.Clone(f.board)
		inner.board[cmp.Or(step.As, "item")] = item
		if err := i.lists(inner, step.Steps); err != nil {
			return err
		}
		value, err := i.eval(inner, "${"+cmp.Or(step.Collect, "null")+"}")
		if err != nil {
			return err
		}
		collected = append(collected, value)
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
	err = i.lists(inner, def.Steps)
	i.forward = i.forward[:len(i.forward)-1]
	var failed *failure
	if errors.As(err, &failed) {
		failed.in, failed.broken, failed.passed = f.in, nil, nil
	} else if err == nil {
		i.write(f, step.Into, inner.board)
	}
	return err
}

func newFrame(def *process.Definition, input map[string]any) frame {
	board := map[string]any{}
	walk(def.Steps, func(step *process.Step) bool {
		for name := range step.Set {
			board[name] = nil
		}
		board[step.Into] = nil
		return step.Kind != process.Each
	})
	delete(board, "")
	maps.Copy(board, def.Data)
	maps.Copy(board, input)
	return frame{def: def, board: board}.fresh()
}

func walk(steps []process.Step, visit func(*process.Step) bool) {
	for at := range steps {
		if step := &steps[at]; visit(step) {
			walk(step.Steps, visit)
			for _, branch := range step.Branches {
				walk(branch.Steps, visit)
			}
		}
	}
}
