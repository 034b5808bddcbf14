package branch

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// An Item is what the clone for one item of an each, or one provider of a
// contest, came back with.
type Item struct {
	Value wire.Value `cbor:"1,keyasint"`
	After ident.ID   `cbor:"2,keyasint,omitempty"` // the end of the clone's work in the journal
	About wire.Value `cbor:"3,keyasint"`           // a contest's provider, as formulas see it
	Lost  *Failure   `cbor:"4,keyasint,omitempty"` // why that provider is out
}

// itemKey keeps the items of one node together and in order.
func itemKey(n *graph.Node, item int) int64 { return int64(n.Index)<<32 | int64(item) }

var errNoList = errors.New("the in of an each must give a list")

// ItemsOf returns the list that an each goes through.
func (a *Agent) ItemsOf(n *graph.Node) ([]any, error) {
	in, err := n.Argument.Eval(a.Env())
	items, isList := in.([]any)
	switch {
	case err != nil:
		return nil, err
	case !isList:
		return nil, errNoList
	case len(items) > a.Limits.Branches:
		return nil, &process.LimitError{Name: "branches", Max: a.Limits.Branches}
	}
	return items, nil
}

// Spread makes one clone for each item, to run the body of n.
func (a *Agent) Spread(n *graph.Node, items []any) (clones []*Agent) {
	body, state := n.Bodies[0], Inside
	if len(items) == 0 {
		state = Leaving
	}
	v := a.move(n, state)
	v.Round = len(items)
	variables, scopes := a.needs(body.Begin.Index, body.End.Index)
	rounds := a.RoundsAt(n)
	for i, item := range items {
		c := a.clone(Clone{Role: Worker, First: body.Begin.Index, Last: body.End.Index, After: v.After, Item: i, Expires: v.Wake})
		c.After, c.Rounds = v.After, append(slices.Clip(rounds), i)
		a.equip(c, variables, scopes)
		c.Write(n.Item, item)
		c.ready(body.Begin, v.After)
		clones = append(clones, c)
	}
	return clones
}

// takeItem records what the clone for one item has brought.
func (a *Agent) takeItem(c *Agent, record *Clone) {
	end := a.Graph.Nodes[record.Last]
	n := end.Body.Holder
	if !c.settled(end) {
		return // it has failed or was stopped, and so has n
	}
	item := Item{After: c.Visits.Get(end.Index).After}
	if n.Op == graph.OpContest {
		bid := a.Graph.Nodes[record.First+1]
		item.Value.V, item.About.V = c.Value(bid.Into), c.Value(n.Item)
		if why, _ := c.Value(a.Graph.Error).(map[string]any); c.State(bid) != Done {
			item.Lost = &Failure{}
			item.Lost.Kind, _ = why["kind"].(string)
			item.Lost.Message, _ = why["message"].(string)
		}
	} else if result, err := n.Result.Eval(c.Env()); err == nil {
		item.Value = wire.Value{V: result}
	} else {
		a.FailOn(n, err)
	}
	a.Items.Put(itemKey(n, record.Item), item)
	a.countDown(n)
}

// countDown counts one item of n as back, and lets n go on after the last.
func (a *Agent) countDown(n *graph.Node) {
	v := a.Visits.Edit(n.Index)
	v.Round--
	if v.Round == 0 && v.State == Inside {
		a.move(n, Leaving)
	}
}

// dismiss goes on without a bid that is late.
func (a *Agent) dismiss(id ident.ID) {
	c := a.Clones.Edit(id)
	c.Dismissed, c.Expires = true, 0
	a.countDown(a.Graph.Nodes[c.First].Body.Holder)
}

// takeItems removes the items of n and returns them in order. What comes after n will
// follow the work of them all in the journal.
func (a *Agent) takeItems(n *graph.Node) (items []*Item) {
	v := a.Visits.Edit(n.Index)
	after := []ident.ID{v.After}
	end := itemKey(n, math.MaxInt32)
	for key, item := range a.Items.From(itemKey(n, 0)) {
		if key > end {
			break
		}
		items, after = append(items, item), append(after, item.After)
	}
	a.Items.DeleteRange(itemKey(n, 0), end)
	v.After = a.join(n, after)
	return items
}

// collect ends an each, with the list of its items' results as its output.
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
func (a *Agent) reject(n *graph.Node, id ident.ID) {
	// A read-only bid leaves no entry. Then id is that of a step before the contest,
	// which must not be undone.
	if e := a.Journal.Get(id); e != nil && e.Kind == journal.Effect && e.Fate == journal.Standing && e.Undoable &&
		a.Graph.Nodes[e.Node].Body.Holder == n {
		a.Journal.Mark(id, journal.Due, journal.Undo)
	}
}
