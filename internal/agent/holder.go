package agent

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/graph"
	"github.com/sojourn-engine/sojourn/internal/value"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// enter starts one of n's bodies afresh.
func (a *Agent) enter(n *graph.Node, body int) {
	a.Visits.deleteRange(n.Index+1, n.Span())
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
	// What failed last is still the reason.
	a.Fail(Failure{Node: n.Index, Step: failure.Step, Kind: failure.Kind, Message: failure.Message})
	return nil
}

// An Item is what the clone for one item of an each, or one provider of a
// contest, came back with.
type Item struct {
	Value wire.Value `cbor:"1,keyasint"`
	After ID         `cbor:"2,keyasint,omitempty"`
	About wire.Value `cbor:"3,keyasint"`           // a contest's provider, as formulas see it
	Lost  *Failure   `cbor:"4,keyasint,omitempty"` // why that provider is out
}

// itemKey keeps the items of one node together and in order.
func itemKey(n *graph.Node, item int) int64 { return int64(n.Index)<<32 | int64(item) }

// takeItems returns the items of n, which from now on follows all of them.
func (a *Agent) takeItems(n *graph.Node) (items []*Item) {
	v := a.Visits.Edit(n.Index)
	after := []ID{v.After}
	end := itemKey(n, math.MaxInt32)
	for key, item := range a.Items.from(itemKey(n, 0)) {
		if key > end {
			break
		}
		items, after = append(items, item), append(after, item.After)
	}
	a.Items.deleteRange(itemKey(n, 0), end)
	v.After = a.join(n, after)
	return items
}

func (a *Agent) collect(n *graph.Node) error {
	items := a.takeItems(n)
	values := make([]any, len(items))
	for i, item := range items {
		values[i] = item.Value.V
	}
	return a.completeWith(n, values)
}

// judge keeps the best replies of a contest and has the others undone.
func (a *Agent) judge(n *graph.Node) error {
	type bid struct {
		*Item
		rank     any
		provider map[string]any
	}
	var bids []bid
	shortfall := Failure{Kind: TimeoutFailure, Message: "the others did not answer in time"}
	for _, item := range a.takeItems(n) {
		if item.Lost != nil {
			shortfall = *item.Lost
			continue
		}
		env := a.Env()
		env.Extra = map[string]any{"output": item.Value.V, "peer": item.About.V}
		rank, err := n.Result.Eval(env)
		if err != nil {
			return err
		}
		provider, _ := item.About.V.(map[string]any)
		bids = append(bids, bid{item, rank, provider})
	}
	keep := max(1, n.Step.Providers.Keep)
	if len(bids) < keep {
		message := fmt.Sprintf("%d of the %d providers needed succeeded: %s", len(bids), keep, shortfall.Message)
		a.Fail(Failure{Node: n.Index, Kind: shortfall.Kind, Message: message})
		return nil
	}
	slices.SortStableFunc(bids, func(x, y bid) int {
		return cmp.Or(value.Compare(x.rank, y.rank), value.Compare(x.provider["id"], y.provider["id"]))
	})
	for _, loser := range bids[keep:] {
		a.reject(n, loser.After)
	}
	var outputs, labels []any
	for _, winner := range bids[:keep] {
		outputs, labels = append(outputs, winner.Value.V), append(labels, winner.provider["label"])
	}
	if keep == 1 {
		a.noteRanAt(n, labels[0])
		return a.completeWith(n, outputs[0])
	}
	a.noteRanAt(n, labels)
	return a.completeWith(n, outputs)
}

// reject has the effect of a bid in contest n undone, if it had one.
func (a *Agent) reject(n *graph.Node, id ID) {
	// A read-only bid leaves no entry, and then id is that of an earlier step.
	if e := a.Journal.Get(id); e != nil && e.Kind == Effect && e.Fate == Standing && e.Undoable &&
		a.Graph.Nodes[e.Node].Body.Holder == n {
		a.Mark(id, Due, Undo)
	}
}
