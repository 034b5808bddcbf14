package judge

import (
	"cmp"
	"errors"
	"slices"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// undisturbed reports whether a run had no fault and no scripted person.
func undisturbed(r *world.Record) bool {
	return len(r.Faults) == 0 && !slices.ContainsFunc(r.Setup.Actions, func(a world.Action) bool { return a.Kind != world.Signal })
}

// compare holds the engine's result against the interpreter's.
func (t *trial) compare(r *world.Record, input map[string]any) {
	// The interpreter has no clock, so no limit may have been able to pass. Nor
	// does it know locks, which decide what runs where a failure kills a locked path.
	timed := slices.ContainsFunc(t.graph.Scopes, func(s *graph.Scope) bool { return s.Limit > 0 && s.Limit <= t.Duration })
	if !undisturbed(r) || t.redone || timed || t.killsLockedPaths() {
		t.excuse(undetermined)
		return
	}
	i := &interpreter{trial: t, uses: map[string]int{}, last: map[string]any{"step": "", "kind": "", "message": ""}}
	top := newFrame(t.graph.Definition, input)
	err, want := i.body(top, top.def.Steps), agent.Completed
	if errors.Is(err, errUndetermined) || i.ambiguous || err != nil && i.reopenable {
		t.excuse(undetermined)
		return
	}
	if t.Compared++; err != nil {
		want = agent.Compensated
	}
	switch {
	case t.Status.State != want:
		t.breach("interpreter", "the process is %s (%+v), and should be %s (%v)", t.Status.State, t.Status.Error, want, err)
	case want == agent.Compensated:
	case value.Compare(t.Status.Data, top.board) != 0:
		t.breach("interpreter", "the process ends with %v, and should with %v", t.Status.Data, top.board)
	default:
		i.compareEffects()
	}
}

func (t *trial) killsLockedPaths() bool {
	return slices.ContainsFunc(t.graph.Scopes, func(s *graph.Scope) bool {
		return s.Transaction != nil && slices.ContainsFunc(s.Close.Out, func(e *graph.Edge) bool { return e.Kind == graph.Within })
	})
}

// compareEffects demands that the effects that should stand do, and that of
// those that are undone by their own service no others do.
func (i *interpreter) compareEffects() {
	wanted := map[string]int{}
	for _, d := range i.log {
		wanted[d.effect]++
	}
	for _, a := range slices.Backward(i.attempts) {
		key := describe(a.Step, a.Input)
		if !a.Applied || a.Reversed {
			continue
		}
		if wanted[key]--; wanted[key] < 0 && a.node != nil && a.Stands() {
			i.report(found("interpreter", "%v stands, and should not", a),
				i.mayStay(a),
				madeByUndoSteps.when(i.inScript(a.node)),
				rerun.when(i.mayRerun(a.node)),
				undetermined.when(a.node.Step.Providers != nil),
			)
		}
	}
	for _, d := range i.log {
		if d.effect != "" && wanted[d.effect] > 0 {
			i.breach("interpreter", "%s should stand, and does not", d.effect)
		}
	}
}

// A layer is a transaction with all the steps that it names.
type layer struct {
	*process.Transaction
	members []string
	forward int
}

func layers(transactions []process.Transaction, forward int) (all []layer) {
	for at := range transactions {
		t := &transactions[at]
		l := layer{t, slices.Clone(t.Steps), cmp.Or(t.ForwardRetries, forward)}
		inner := layers(t.Transactions, l.forward)
		for _, nested := range inner {
			l.members = append(l.members, nested.members...)
		}
		all = append(append(all, inner...), l)
	}
	return all
}

// around returns the transactions that hold any of the steps, innermost first.
func (i *interpreter) around(f frame, ids []string) []layer {
	found := slices.DeleteFunc(layers(f.def.Transactions, 0), func(l layer) bool { return !shares(l.members, ids) })
	slices.SortStableFunc(found, func(a, b layer) int { return i.scope(a).Index - i.scope(b).Index })
	return found
}

func (i *interpreter) scope(l layer) *graph.Scope {
	return i.graph.Scopes[slices.IndexFunc(i.graph.Scopes, func(s *graph.Scope) bool { return s.Transaction == l.Transaction })]
}

func (i *interpreter) forwardRetries(f frame) int {
	retries := 0
	for _, l := range i.around(f, f.in) {
		if retries != 0 && l.forward != 0 && l.forward != retries {
			i.ambiguous = true
		}
		retries = cmp.Or(retries, l.forward)
	}
	if len(i.forward) > 0 {
		retries = cmp.Or(retries, i.forward[len(i.forward)-1])
	}
	return retries
}

func idsIn(steps []process.Step) (ids []string) {
	walk(steps, func(step *process.Step) bool {
		ids = append(ids, step.ID)
		return true
	})
	return ids
}

// absorb lets the transactions that lie within steps deal with a failure. It
// returns nil if the steps are to be gone through again.
func (i *interpreter) absorb(f frame, steps []process.Step, failed *failure, since int) error {
	here := idsIn(steps)
	for _, l := range i.around(f, failed.in) {
		if slices.Contains(failed.passed, l.ID) || slices.ContainsFunc(l.members, func(id string) bool { return !slices.Contains(here, id) }) {
			continue
		}
		failed.passed, failed.broken = append(failed.passed, l.ID), append(failed.broken, l.members...)
		retries := 0
		if l.Type == "SPHERE" {
			retries = 1
		}
		if l.Retries != nil {
			retries = *l.Retries
		}
		i.last = map[string]any{"step": failed.step, "kind": failed.kind}
		backout, err := i.eval(f, l.Backout)
		again := f.tries[l.ID] < retries && backout != "undo"
		if err != nil || !again && l.OnFailure != "continue" {
			continue
		}
		for _, undone := range i.around(f, failed.in) {
			if s := i.scope(undone); slices.Contains(failed.passed, undone.ID) && !s.Members.Contains(i.activities(s.Extent)) {
				return errUndetermined // it reaches into a loop
			}
		}
		if err := i.backOut(f, failed, failed.broken, since); err != nil {
			return err
		}
		for _, id := range failed.broken {
			f.givenUp[id] = !again
		}
		if again {
			f.tries[l.ID]++
		}
		return nil
	}
	return failed
}

func (i *interpreter) activities(set graph.NodeSet) (activities graph.NodeSet) {
	for n := range i.graph.Each(set) {
		if !n.Structural() {
			activities.Add(n)
		}
	}
	return activities
}

// backOut undoes steps, if timing has no say in what comes of that.
func (i *interpreter) backOut(f frame, failed *failure, ids []string, since int) error {
	var inside []string
	walk(f.def.Steps, func(step *process.Step) bool {
		if slices.Contains(ids, step.ID) {
			inside = append(inside, idsIn([]process.Step{*step})...)
		}
		return true
	})
	if i.ambiguous || i.racy(f, failed, inside) {
		return errUndetermined
	}
	i.undo(since, ids)
	for _, id := range inside {
		delete(f.done, id)
		delete(f.givenUp, id)
	}
	for _, l := range i.around(f, inside) {
		if !slices.Contains(failed.passed[max(0, len(failed.passed)-1):], l.ID) && !slices.ContainsFunc(l.members, func(id string) bool { return !slices.Contains(inside, id) }) &&
			(slices.Contains(failed.passed, l.ID) || !shares(l.members, failed.in)) {
			delete(f.tries, l.ID)
		}
	}
	i.last = map[string]any{"step": failed.step, "kind": failed.kind}
	return nil
}

// racy reports whether what a back-out of the steps inside leads to may depend
// on how far other branches had got, or on which of two overlapping things is
// taken to be nearer.
func (i *interpreter) racy(f frame, failed *failure, inside []string) bool {
	for _, l := range i.around(f, inside) {
		partly := slices.ContainsFunc(l.members, func(id string) bool { return !slices.Contains(inside, id) })
		holdsAll := !slices.ContainsFunc(i.named(inside), func(n *graph.Node) bool { return !i.scope(l).Members.Has(n) })
		if partly && !holdsAll || l.Proliferation != "" {
			return true
		}
	}
	var set graph.NodeSet
	for _, n := range i.named(inside) {
		for _, held := range i.graph.Nodes[n.Index : n.Span()+1] {
			set.Add(held)
		}
	}
	culprit := i.named([]string{failed.step})[0]
	for _, n := range i.graph.Nodes {
		each := slices.ContainsFunc(lineage(n), func(holder *graph.Node) bool { return holder.Op == graph.OpEach && set.Has(holder) })
		beside := each || n != culprit && !i.precedes(n, culprit, nil, nil) && !i.precedes(culprit, n, nil, nil) &&
			!slices.Contains(lineage(culprit), n) && !slices.Contains(lineage(n), culprit)
		counts := n.Op == graph.OpCall && slices.ContainsFunc(i.setup.Rules, func(r world.Rule) bool { return r.Times > 0 && cmp.Or(r.Step, n.Name) == n.Name })
		follows := !set.Has(n) && n.Step != nil && !i.inScript(n) && slices.ContainsFunc(i.named(inside), func(m *graph.Node) bool { return i.precedes(m, n, nil, nil) })
		// A member beside it may have used up a refusal; an outsider may or may
		// not have run on what is now undone.
		if beside && (set.Has(n) && counts || follows) {
			return true
		}
		// So may a gap, if it is structure whose conditions are looked at again.
		if follows && i.precedes(n, culprit, nil, nil) && (n.Op == graph.OpPass || len(n.Bodies) > 0) {
			return true
		}
	}
	// Of two failures beside each other, either may be the one that counts.
	return slices.ContainsFunc(i.graph.Scopes, func(s *graph.Scope) bool {
		return s.Transaction != nil && absorbs(s) && !s.Extent.Has(culprit) && !set.Contains(i.activities(s.Extent)) && set.Touches(s.Extent.Bounds())
	})
}

func (i *interpreter) named(ids []string) (nodes []*graph.Node) {
	for _, n := range i.graph.Nodes {
		if n.Step != nil && slices.Contains(ids, n.Name) {
			nodes = append(nodes, n)
		}
	}
	return nodes
}
