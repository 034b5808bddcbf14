package branch

import (
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// enter starts one of n's bodies afresh.
func (a *Agent) enter(n *graph.Node, body int) {
	a.Visits.DeleteRange(n.Index+1, n.Span())
	a.dropShadows(n.Index+1, n.Span())
	a.ready(n.Bodies[body].Begin, a.move(n, Inside).After)
}

// leave goes on after a body of n has ended.
func (a *Agent) leave(n *graph.Node) {
	v := a.Visits.Edit(n.Index)
	for _, body := range n.Bodies {
		if end := a.Visits.Get(body.End.Index); end != nil && end.State >= Done {
			v.After = end.After
		}
	}
	var err error
	switch n.Op {
	case graph.OpLoop:
		v.Round++
		// The scopes and the answers inside a loop apply to each round by itself.
		a.Scopes.DeleteFunc(func(i int, _ *Progress) bool {
			inner := a.Graph.Scopes[i].Body.Begin.Index
			return n.Index < inner && inner <= n.Span()
		})
		a.Answers.DeleteFunc(func(_ uint64, old *Answer) bool { return n.Index < old.Node && old.Node <= n.Span() })
		err = a.nextRound(n, false)
	case graph.OpEach:
		err = a.collect(n)
	case graph.OpContest:
		err = a.judge(n)
	case graph.OpRun:
		err = a.completeWith(n, a.Data(n.Exports))
	default:
		a.finish(n)
	}
	if err != nil {
		a.FailOn(n, err)
	}
}

// completeWith is Complete for an output that was put together here, and may
// have outgrown the limits on a value.
func (a *Agent) completeWith(n *graph.Node, output any) (err error) {
	if n.Into != nil {
		output, err = value.Normalize(output, a.Limits)
	}
	if err == nil {
		a.Complete(n, output)
	}
	return err
}

// nextRound begins another round of the loop n, or ends the loop. A "while" is tested
// before every round, and an "until" before every round but the first.
func (a *Agent) nextRound(n *graph.Node, first bool) error {
	again := true
	if until := n.Step.Until != ""; !until || !first {
		holds, err := n.Argument.Holds(a.Env())
		if err != nil {
			return err
		}
		again = holds != until
	}
	if !again {
		a.finish(n)
		return nil
	}
	a.enter(n, 0)
	if n.Folds && !first {
		a.roundEnded = n
	}
	return nil
}

// chooseAlternative enters the first alternative of n that has not been tried and whose
// condition holds. If there is none, n fails.
func (a *Agent) chooseAlternative(n *graph.Node) error {
	from, failure := 0, Failure{Kind: ServiceFailure, Message: "no alternative applies"}
	for _, s := range n.Scopes {
		own := s.Node == n && (s.Kind == graph.AlternativeScope || s.Kind == graph.ReopenScope)
		if p := a.Scopes.Get(s.Index); own && p != nil && p.Tries > from && p.Failure != nil {
			from, failure = p.Tries, *p.Failure
		}
	}
	for i := from; i < len(n.Bodies); i++ {
		holds, err := n.Bodies[i].When.Holds(a.Env())
		if err != nil {
			return err
		}
		if holds {
			a.Visits.Edit(n.Index).Round = i
			a.enter(n, i)
			return nil
		}
	}
	// If an alternative has failed before, its failure is given as the reason.
	a.Fail(Failure{Node: n.Index, Step: failure.Step, Kind: failure.Kind, Message: failure.Message})
	return nil
}
