package generate

import (
	"fmt"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// A writer writes one definition.
type writer struct {
	dice
	setup  *world.Setup
	kinds  []process.Kind // those that this run draws from, with repeats for weight
	extras float64        // the odds of each decoration
	fails  float64        // the odds that a call is scripted to be refused
	timed  bool           // it may have time limits that can pass
	budget int
	serial int
	top    *process.Definition
}

// A place is what a step can see from where it is written.
type place struct {
	unit   *unit
	vars   []string // written before it, and by nothing beside it
	rounds []any
	depth  int
	undo   bool // in a list of undo steps
}

// A unit gathers, for one definition, what transactions can be laid over.
type unit struct {
	sequences [][]string   // steps that never run side by side
	forks     [][][]string // the branches of each parallel
	all       []string
	atomic    []process.Transaction
}

func (w *writer) id(prefix string) string {
	w.serial++
	return fmt.Sprint(prefix, w.serial)
}

func (w *writer) condition(at place) string {
	if len(at.vars) == 0 || w.odds(0.2) {
		return pick(w.dice, "true", "true", "false")
	}
	return fmt.Sprint(pick(w.dice, at.vars...), pick(w.dice, " != ", " != ", " == "), w.IntN(2))
}

func (w *writer) limit() time.Duration {
	if w.timed {
		return pick(w.dice, 30*time.Millisecond, 200*time.Millisecond, 2*time.Second, 20*time.Second)
	}
	return 20 * time.Hour
}

// list writes steps that follow one another, and returns what they have written.
func (w *writer) list(at place, most int) (steps []process.Step, vars []string) {
	var ids []string
	for n := w.between(1, most); n > 0 && (w.budget > 0 || len(steps) == 0); n-- {
		step, written := w.step(at)
		steps, vars = append(steps, step), append(vars, written...)
		at.vars = slices.Concat(at.vars, written)
		if sequential(step) {
			ids = append(ids, step.ID)
		}
	}
	if len(ids) > 0 && !at.undo {
		at.unit.sequences = append(at.unit.sequences, ids)
	}
	return steps, vars
}

func sequential(step process.Step) bool {
	inner := slices.Clone(step.Steps)
	for _, branch := range step.Branches {
		inner = append(inner, branch.Steps...)
	}
	return step.Kind != process.Parallel && step.Kind != process.Each && step.Kind != process.Run && !step.Starts && len(step.After) == 0 &&
		!slices.ContainsFunc(inner, func(s process.Step) bool { return !sequential(s) })
}

func (w *writer) call(at place, service string) process.Step {
	step := process.Step{ID: w.id("s"), Kind: process.Call, Target: service, With: map[string]any{"round": slices.Clip(at.rounds)}}
	if at.rounds == nil {
		step.With["round"] = []any{}
	}
	if len(at.vars) > 0 && w.odds(0.5) {
		step.With["x"] = "${" + pick(w.dice, at.vars...) + "}"
	}
	switch {
	case w.odds(w.fails) && (!at.undo || w.odds(0.3)):
		w.setup.Rules = append(w.setup.Rules, world.Rule{Step: step.ID, Does: world.Refuse, Times: pick(w.dice, 0, 1, 1, 2)})
	case w.odds(0.1):
		w.setup.Rules = append(w.setup.Rules, world.Rule{Step: step.ID, After: pick(w.dice, 100*time.Millisecond, time.Second, 8*time.Second)})
	}
	return step
}

// Kinds of step that exist only here, and are written as blocks.
const (
	graphKind   process.Kind = "graph"
	atomicKind  process.Kind = "atomic"
	contestKind process.Kind = "contest"
)

func (w *writer) step(at place) (step process.Step, vars []string) {
	w.budget--
	kind := pick(w.dice, w.kinds...)
	if at.depth >= 3 || w.budget <= 0 || at.undo && (kind == process.Run || kind == atomicKind) {
		kind = process.Call
	}
	inner := at
	inner.depth++
	switch kind {
	case process.Call:
		step = w.call(at, pick(w.dice, services...))
		vars = w.into(&step)
		if w.odds(w.extras / 2) {
			step.Prefer = "peer.context.price"
		}
	case contestKind:
		step = w.call(at, "book")
		step.Providers = &process.Contest{Try: w.between(1, 3), Best: pick(w.dice, "", "output", "-peer.context.price")}
		if step.Providers.Try > 1 && w.odds(0.3) {
			step.Providers.Keep = 2
			w.setup.Thrifty = false
		}
	case process.Set:
		name := w.id("v")
		step, vars = process.Step{ID: w.id("s"), Kind: kind, Set: map[string]any{name: int64(w.IntN(2))}}, []string{name}
		if len(at.vars) > 0 {
			step.Set[name] = "${" + pick(w.dice, at.vars...) + "}"
		}
	case process.Route:
		step = process.Step{ID: w.id("s"), Kind: kind}
	case process.Fail:
		step = process.Step{ID: w.id("s"), Kind: kind, Target: "no", If: w.condition(at)}
	case process.Sleep:
		long := "10m"
		if len(at.rounds) > 0 {
			long = "20s" // or its rounds and their retries could outlast the run
		}
		step = process.Step{ID: w.id("s"), Kind: kind, Target: pick(w.dice, "50ms", "3s", long)}
	case process.Ask:
		question := &process.Question{User: user, Fields: []process.Field{{Name: "pick", Options: []any{int64(0), int64(1)}}}}
		step = process.Step{ID: w.id("s"), Kind: kind, Question: question, Reopen: !at.undo && w.odds(0.4), Into: w.id("r")}
	case process.Await:
		step = w.await(inner)
	case process.Block:
		step = process.Step{ID: w.id("s"), Kind: kind}
		step.Steps, vars = w.list(inner, 3)
	case process.Parallel, process.Choose, process.Alternatives:
		step, vars = w.branches(inner, kind)
	case graphKind:
		step, vars = w.graph(inner)
	case atomicKind:
		step = w.atomic(inner)
	case process.Loop:
		step, vars = w.loop(inner)
	case process.Each:
		step = w.each(inner)
	case process.Run:
		step = w.run(inner)
	}
	w.decorate(&step, at)
	if !at.undo {
		at.unit.all = append(at.unit.all, step.ID)
	}
	return step, vars
}

func (w *writer) into(step *process.Step) []string {
	if w.odds(0.5) {
		return nil
	}
	step.Into = w.id("v")
	return []string{step.Into}
}

func (w *writer) decorate(step *process.Step, at place) {
	if w.odds(w.extras) {
		step.If = w.condition(at)
	}
	step.NonVital = w.odds(w.extras)
	if w.odds(w.extras) {
		step.Timeout = w.limit()
	}
	if w.odds(w.extras / 2) {
		step.Proliferation = "local"
	}
	undoable := step.Kind == process.Call || step.Kind == process.Run || step.Kind == process.Block
	switch {
	case !undoable || at.undo:
	case w.odds(w.extras):
		step.Undo = w.script(at)
	case w.odds(w.extras/3) && step.Kind == process.Call:
		step.NoUndo = true
	}
}

// script writes undo steps. The first is a plain call, so that the ledger shows
// when they have run.
func (w *writer) script(at place) []process.Step {
	at.undo, at.depth = true, 2
	steps := []process.Step{w.call(at, "book")}
	if w.odds(0.3) {
		w.budget += 2
		more, _ := w.list(at, 2)
		steps = append(steps, more...)
	}
	return steps
}

func (w *writer) branches(at place, kind process.Kind) (step process.Step, vars []string) {
	step = process.Step{ID: w.id("s"), Kind: kind, Reopen: kind == process.Alternatives && !at.undo && w.odds(0.3)}
	var fork [][]string
	for i, n := 0, w.between(2, 3); i < n; i++ {
		steps, written := w.list(at, 2)
		branch := process.Branch{Steps: steps}
		if kind == process.Choose && (i < n-1 || w.odds(0.3)) {
			branch.When = w.condition(at)
		}
		if kind == process.Alternatives && i > 0 && w.odds(0.2) {
			branch.When = pick(w.dice, "error.kind == 'service'", "error.kind == 'provider'")
		}
		var ids []string
		for _, s := range steps {
			ids = append(ids, s.ID)
		}
		step.Branches, vars, fork = append(step.Branches, branch), append(vars, written...), append(fork, ids)
	}
	if kind == process.Parallel && !at.undo {
		at.unit.forks = append(at.unit.forks, fork)
	}
	if kind == process.Parallel && w.odds(0.3) {
		step.At = w.somePeer()
	}
	return step, vars
}

func (w *writer) somePeer() string {
	name := pick(w.dice, w.setup.Peers...).Name
	w.setup.Named = append(w.setup.Named, name)
	return name
}

// graph writes a block whose steps form any acyclic graph.
func (w *writer) graph(at place) (step process.Step, vars []string) {
	step = process.Step{ID: w.id("s"), Kind: process.Block}
	n := w.between(3, 6)
	sources := make([][]string, n) // the variables that each step and its ancestors write
	var targets []string
	for i := range n {
		var links []process.Link
		here := at
		for j := range i {
			if !w.odds(1.5 / float64(i+1)) {
				continue
			}
			link, source := process.Link{Step: step.Steps[j].ID}, at
			if source.vars = slices.Concat(at.vars, sources[j]); w.odds(0.3) {
				link.When = w.condition(source)
			}
			links, sources[i] = append(links, link), append(sources[i], sources[j]...)
		}
		// Now and then a transition leaves from inside an earlier block.
		if len(targets) > 0 && w.odds(0.3) {
			links = append(links, process.Link{Step: pick(w.dice, targets...)})
		}
		here.vars = slices.Concat(at.vars, sources[i])
		s, written := w.step(here)
		s.After, s.Starts, s.JoinAll, s.SplitOne = links, len(links) == 0, w.odds(0.3), w.odds(0.15)
		if s.Kind == process.Parallel {
			targets = append(targets, s.Branches[0].Steps[0].ID)
		}
		step.Steps, sources[i], vars = append(step.Steps, s), append(sources[i], written...), append(vars, written...)
	}
	return step, vars
}

func (w *writer) loop(at place) (step process.Step, vars []string) {
	counter, rounds := w.id("c"), w.between(0, 3)
	if w.odds(0.08) && len(at.rounds) == 0 {
		rounds = 20 // enough to leave past rounds behind
	}
	at.rounds = append(slices.Clip(at.rounds), "${"+counter+"}")
	loop := process.Step{ID: w.id("s"), Kind: process.Loop, While: fmt.Sprint(counter, " < ", rounds)}
	if w.odds(0.4) {
		loop.While, loop.Until = "", fmt.Sprint(counter, " >= ", rounds)
	}
	loop.Steps, vars = w.list(at, 2)
	loop.Steps = append(loop.Steps, process.Step{ID: w.id("s"), Kind: process.Set, Set: map[string]any{counter: "${" + counter + " + 1}"}})
	reset := process.Step{ID: w.id("s"), Kind: process.Set, Set: map[string]any{counter: int64(0)}}
	return process.Step{ID: w.id("s"), Kind: process.Block, Steps: []process.Step{reset, loop}}, vars
}

func (w *writer) each(at place) process.Step {
	step := process.Step{ID: w.id("s"), Kind: process.Each, As: w.id("i"), In: pick(w.dice, "[]", "[0]", "[0, 1]", "[0, 1, 2]"), Into: w.id("r")}
	at.rounds, at.vars = append(slices.Clip(at.rounds), "${"+step.As+"}"), append(slices.Clip(at.vars), step.As)
	var vars []string
	step.Steps, vars = w.list(at, 2)
	step.Collect = pick(w.dice, append(vars, step.As)...)
	return step
}

func (w *writer) run(at place) process.Step {
	sub := process.Definition{Name: w.id("p"), Data: map[string]any{}}
	step := process.Step{ID: w.id("s"), Kind: process.Run, Target: sub.Name, With: map[string]any{}, Into: w.id("r")}
	inside := place{unit: &unit{}, depth: at.depth}
	for _, round := range at.rounds {
		name := w.id("a")
		sub.Data[name], step.With[name], inside.rounds = nil, round, append(inside.rounds, "${"+name+"}")
	}
	sub.Steps, _ = w.list(inside, 3)
	sub.Transactions = w.transactions(inside.unit, w.IntN(2), len(at.rounds) == 0)
	w.top.Processes = append(w.top.Processes, sub)
	return step
}

// await writes a wait for a signal, and a call that shows which one came.
func (w *writer) await(at place) process.Step {
	wait := process.Step{ID: w.id("s"), Kind: process.Await, Target: pick(w.dice, "go", "ready"), Into: w.id("r")}
	show := w.call(at, "look")
	show.With["signal"] = "${" + wait.Into + "}"
	if w.odds(0.5) {
		w.setup.Actions = append(w.setup.Actions, world.Action{
			Kind: world.Signal, Peer: w.somePeer(), Name: wait.Target, At: time.Duration(w.IntN(300)) * time.Millisecond,
			Values: map[string]any{"serial": int64(-w.serial)},
		})
	}
	return process.Step{ID: w.id("s"), Kind: process.Block, Steps: []process.Step{wait, show}}
}

func (w *writer) atomic(at place) process.Step {
	step := process.Step{ID: w.id("s"), Kind: pick(w.dice, process.Block, process.Parallel)}
	t := process.Transaction{Type: "ATOMIC"}
	for range w.between(2, 3) {
		member := w.call(at, pick(w.dice, "hold", "hold", "hold", "cache", "look"))
		if t.Steps = append(t.Steps, member.ID); step.Kind == process.Block {
			step.Steps = append(step.Steps, member)
		} else {
			step.Branches = append(step.Branches, process.Branch{Steps: []process.Step{member}})
		}
	}
	at.unit.atomic = append(at.unit.atomic, t)
	return step
}
