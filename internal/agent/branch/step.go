package branch

import (
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// Step does one thing that takes no time and needs no other peer, and reports
// whether there was one.
func (a *Agent) Step() bool {
	if len(a.committing) > 0 && !a.Journal.IsFinalising() {
		a.finish(a.committing[0])
		return true
	}
	if a.Paused() {
		return false
	}
	for _, n := range a.behind {
		caughtUp := a.catchUp(n)
		if caughtUp {
			return true
		}
	}
	for _, n := range a.quick {
		switch {
		case a.awaitsClones(n), a.awaitsDebts(n):
			continue
		case a.State(n) == Leaving:
			a.leave(n)
		default:
			a.begin(n)
		}
		return true
	}
	if n := a.Sole(); n != nil && a.State(n) == Ready {
		a.begin(n)
		return true
	}
	return false
}

// Sole returns the node that is all the agent has to do, or nil.
func (a *Agent) Sole() *graph.Node {
	if len(a.busy) == 1 && a.Clones.Len() == 0 && !a.Journal.HasFollowUps() {
		return a.busy[0]
	}
	return nil
}

// Busy returns the nodes that take time and are ready or running.
func (a *Agent) Busy() []*graph.Node { return a.busy }

// awaitsClones reports whether n needs a journal that a clone still has. A report can
// let the flow get to n before the clone is back. But a step cannot leave its body, nor
// an ATOMIC commit, without the entries of all that has run in it.
func (a *Agent) awaitsClones(n *graph.Node) bool {
	if a.State(n) == Leaving {
		return a.lent(n.Index, n.Span())
	}
	for _, s := range n.Closes {
		if s.Atomic {
			for _, c := range a.Clones.All() {
				if s.Members.Touches(c.First, c.Last) {
					return true
				}
			}
		}
	}
	return false
}

// begin runs a ready node, or skips it if its condition is false or a scope around it
// has been given up.
func (a *Agent) begin(n *graph.Node) {
	if v := a.Visits.Get(n.Index); v.Stood != Waiting {
		a.pass(n, v)
		return
	}
	runs, err := n.If.Holds(a.Env())
	if a.givenUp(n) {
		runs, err = false, nil
	}
	switch {
	case err == nil && runs:
		a.enterScopes(n)
		err = a.perform(n)
	case err == nil:
		if n.Step != nil {
			a.Tell(Event{Node: n.Index, Kind: WasSkipped})
		}
		a.settle(n, Skipped)
	}
	if err != nil {
		a.FailOn(n, err)
	}
}

// pass goes through a step in a gap, which has run before its transaction was retried.
// The step is not repeated, but writes again what it wrote. If it was in the middle of a
// body, that goes on.
func (a *Agent) pass(n *graph.Node, v *Visit) {
	for _, i := range slices.Sorted(maps.Keys(v.Wrote)) {
		a.Write(a.Graph.Variables[i], v.Wrote[i].V)
	}
	if v.Stood < Done {
		a.move(n, v.Stood).Stood = Waiting
		a.index()
		// What comes after it also follows the steps that have run again before it.
		for _, body := range n.Bodies {
			if end := body.End; a.Owns(end) && !a.lent(end.Index, end.Index) && a.State(body.Begin) != Waiting {
				last := a.Visits.Edit(end.Index)
				last.After = a.join(n, []ident.ID{last.After, v.After})
			}
		}
		// A step inside it may have been reopened meanwhile.
		for _, inner := range a.Graph.Nodes[n.Index+1 : n.Span()+1] {
			if a.Owns(inner) && !a.lent(inner.Index, inner.Index) && !a.suspended(inner) {
				a.propagate(inner)
			}
		}
		return
	}
	a.settle(n, v.Stood)
}

// perform does what n says, if that takes no time. Otherwise it leaves n running, or
// enters its body.
func (a *Agent) perform(n *graph.Node) error {
	switch n.Op {
	case graph.OpSet, graph.OpRun:
		// Every value is worked out before any is written.
		values := make([]any, len(n.Assign))
		for i, assignment := range n.Assign {
			values[i] = assignment.Variable.Default
			if assignment.Value != nil {
				var err error
				values[i], err = assignment.Value.Eval(a.Env())
				if err != nil {
					return err
				}
			}
		}
		for i, assignment := range n.Assign {
			err := a.assign(n, assignment.Variable, values[i])
			if err != nil {
				return err
			}
		}
		if n.Op == graph.OpRun {
			a.enter(n, 0)
			return nil
		}
	case graph.OpFail:
		message, err := n.Argument.Text(a.Env())
		if err == nil {
			a.Fail(Failure{Node: n.Index, Kind: ServiceFailure, Message: message})
		}
		return err
	case graph.OpClose:
		committing := a.commit(n)
		if committing {
			return nil
		}
	case graph.OpSleep:
		return a.sleep(n)
	case graph.OpAlternatives:
		return a.chooseAlternative(n)
	case graph.OpLoop:
		return a.nextRound(n, true)
	case graph.OpContest:
		v := a.move(n, Running)
		if n.Step.Timeout > 0 {
			v.Wake = a.Here.Now.Add(n.Step.Timeout)
		}
		return nil
	case graph.OpAsk:
		return a.ask(n)
	case graph.OpCall, graph.OpAwait, graph.OpEach:
		a.News = a.News || n.Op == graph.OpAwait
		a.move(n, Running)
		return nil
	}
	a.finish(n)
	return nil
}

// Complete ends a running step with its output.
func (a *Agent) Complete(n *graph.Node, output any) {
	err := a.assign(n, n.Into, output)
	if err != nil {
		a.FailOn(n, err)
		return
	}
	a.finish(n)
}

// finish ends a step that has succeeded.
func (a *Agent) finish(n *graph.Node) {
	// A contest has recorded its winners already, and a call that had to commit has
	// recorded its provider.
	if n.RanAt != nil && n.Op != graph.OpContest && (n.Op != graph.OpCall || a.State(n) != Committing) {
		a.noteRanAt(n, a.Here.Label)
	}
	if n.InGap {
		a.Visits.Edit(n.Index).Wrote = a.capture(n.Writes)
	}
	// A call has entered the trail already, when its service answered.
	if n.Step != nil && n.Op != graph.OpCall && (n.Op != graph.OpPass || n.Step.Kind == process.Route) {
		a.Tell(Event{Node: n.Index, Kind: WasDone})
	}
	a.settle(n, Done)
}

// noteRanAt sets steps.ID.peer for n, if anything reads that.
func (a *Agent) noteRanAt(n *graph.Node, label any) {
	// Past the limit it is the next write that fails, which is soon enough.
	_ = a.assign(n, n.RanAt, map[string]any{"peer": label})
}
