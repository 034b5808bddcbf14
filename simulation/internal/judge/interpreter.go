package judge

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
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
	result, err := expr.Eval(func(name string) any {
		if name == "error" {
			return i.last
		}
		return f.board[name]
	})
	if err != nil || slices.ContainsFunc(expr.Reads(), func(name string) bool { return strings.HasPrefix(name, "steps.") }) {
		return nil, errUndetermined
	}
	return result, nil
}

func (i *interpreter) holds(f frame, condition string) (bool, error) {
	result, err := i.eval(f, "${"+cmp.Or(condition, "true")+"}")
	return result == true, err
}

func (i *interpreter) write(f frame, name string, written any) {
	if name != "" {
		i.log = append(i.log, deed{in: slices.Concat(f.outer, f.in), board: f.board, name: name, old: f.board[name]})
		f.board[name] = written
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

// body runs a list of steps, and the transactions that lie just in it.
func (i *interpreter) body(f frame, steps []process.Step) error { return i.lists(f, steps, steps) }

// lists runs lists, which are parts of all, and the transactions that lie just in all.
func (i *interpreter) lists(f frame, all []process.Step, lists ...[]process.Step) error {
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
		if err = i.absorb(f, all, failed, since); err != nil {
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
