package branch

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// A State is how far an agent has got with a node.
type State uint8

// The states. A node with no visit is Waiting.
const (
	Waiting    State = iota // for its inputs
	Ready                   // to begin
	Running                 // a call, a sleep, or the like
	Inside                  // one of its bodies is running
	Leaving                 // that body has ended
	Committing              // until what it prepared is committed
	Away                    // with a clone
	Failed

	// A node is settled in these: its successors have heard from it.
	Done
	Skipped // it did nothing, and the flow went on
	Dead    // the flow never came
)

// A Visit is an agent's record of one node.
type Visit struct {
	State State `cbor:"1,keyasint,omitempty"`
	// After is the journal entry that the next effect at or after this node will follow.
	// A join makes a marker, so one is always enough.
	After ident.ID `cbor:"2,keyasint,omitempty"`
	Cut   []int    `cbor:"3,keyasint,omitempty"` // the outgoing edges that are dead
	Heard int      `cbor:"4,keyasint,omitempty"` // how many of its first inputs are known to be settled
	// Round counts a loop's rounds, names the alternative, or counts the items
	// that are still out.
	Round  int         `cbor:"5,keyasint,omitempty"`
	Wake   steady.Time `cbor:"6,keyasint,omitempty"`  // when a sleep ends, or a contest stops waiting
	Until  int64       `cbor:"7,keyasint,omitempty"`  // a sleep's date, in Unix milliseconds
	Ticket ident.ID    `cbor:"10,keyasint,omitempty"` // the id under which the user of an ask sees it

	// A step between the members of a transaction is not repeated when they are. Stood is
	// the state that it had reached before the retry, and Wrote the variables that it
	// writes again when the flow passes through it.
	Stood State              `cbor:"8,keyasint,omitempty"`
	Wrote map[int]wire.Value `cbor:"9,keyasint,omitempty"`
	// Behind lists nodes that are running again, and that this one follows by way of
	// steps which are not. It waits for them as it does for its inputs.
	Behind []int `cbor:"11,keyasint,omitempty"`
}

// State returns the state of n.
func (a *Agent) State(n *graph.Node) State {
	if v := a.Visits.Get(n.Index); v != nil {
		return v.State
	}
	return Waiting
}

func (a *Agent) settled(n *graph.Node) bool { return a.State(n) >= Done }

// move changes the state of n, and keeps the lists of active nodes in step.
func (a *Agent) move(n *graph.Node, state State) *Visit {
	v := a.Visits.Edit(n.Index)
	if list := a.listFor(n, v); list != nil {
		if at, found := slices.BinarySearchFunc(*list, n, byIndex); found && at == 0 {
			*list = (*list)[1:]
		} else if found {
			*list = slices.Delete(*list, at, at+1)
		}
	}
	v.State = state
	a.activate(n, v)
	return v
}

// activate adds n to the list of active nodes that its visit calls for, if any.
func (a *Agent) activate(n *graph.Node, v *Visit) {
	if list := a.listFor(n, v); list != nil {
		if at, found := slices.BinarySearchFunc(*list, n, byIndex); !found {
			*list = slices.Insert(*list, at, n)
		}
	}
}

func (a *Agent) listFor(n *graph.Node, v *Visit) *[]*graph.Node {
	switch {
	case v.State == Waiting && len(v.Behind) > 0:
		return &a.behind
	case v.State == Committing:
		return &a.committing
	case v.State == Leaving, v.State == Ready && (!n.Works || v.Stood != Waiting || n.Op == graph.OpClose):
		return &a.quick
	case v.State == Ready, v.State == Running:
		return &a.busy
	}
	return nil
}

func byIndex(a, b *graph.Node) int { return a.Index - b.Index }

// ready lets n begin, after the given entry of the journal.
func (a *Agent) ready(n *graph.Node, after ident.ID) { a.move(n, Ready).After = after }

// wideJoin is the number of inputs from which a join remembers how many it has
// heard, so that a thousand arrivals do not cost a million looks.
const wideJoin = 8

// announce lets the successors of a settled node hear from it, and carries a
// dead path as far as it goes.
func (a *Agent) announce(n *graph.Node) {
	for settled := []*graph.Node{n}; len(settled) > 0; settled = settled[1:] {
		n := settled[0]
		if holder := n.Body.Holder; n.Op == graph.OpEnd && holder != nil && a.Owns(holder) {
			a.move(holder, Leaving)
		}
		for _, e := range n.Out {
			if !a.Owns(e.To) {
				a.News = a.News || !e.Quiet
				continue
			}
			state := a.consider(e.To)
			if state == Dead {
				settled = append(settled, e.To)
			}
		}
	}
}

// propagate considers n and, if that shows it to be dead, lets its successors hear so.
func (a *Agent) propagate(n *graph.Node) {
	state := a.consider(n)
	if state == Dead {
		a.announce(n)
	}
}

// consider makes n ready or dead if it has heard from all of its inputs. It
// returns the new state, or Waiting if there is none.
func (a *Agent) consider(n *graph.Node) State {
	var old Visit
	if v := a.Visits.Get(n.Index); v != nil {
		old = *v
	}
	if old.State != Waiting || len(n.In) == 0 || len(old.Behind) > 0 {
		return Waiting
	}
	heard := max(0, old.Heard)
	for heard < len(n.In) && a.settled(n.In[heard].From) {
		heard++
	}
	if heard < len(n.In) {
		if heard >= wideJoin {
			a.Visits.Edit(n.Index).Heard = heard
		}
		return Waiting
	}

	flows, live, state := 0, 0, Ready
	after := append(make([]ident.ID, 0, len(n.In)+1), old.After)
	for _, e := range n.In {
		from := a.Visits.Get(e.From.Index)
		_, cut := slices.BinarySearch(from.Cut, e.Index)
		dead := cut || from.State == Dead || from.State == Skipped && e.Inner
		switch e.Kind {
		case graph.Flow, graph.Bypass:
			flows++
			if !dead {
				live++
			}
		case graph.Within:
			if dead {
				state = Dead
			}
		}
		// The bypass of a block, and the edge from the close of a transaction to the end
		// of its body, bring no entry that the other inputs do not follow anyway.
		redundant := e.Kind == graph.Bypass && len(n.In) > 1 || e.From.Op == graph.OpClose && n.Op == graph.OpEnd
		if !redundant {
			after = append(after, from.After)
		}
	}
	if live < flows && (live == 0 || n.JoinAll) {
		state = Dead
	}
	v := a.move(n, state)
	v.After, v.Heard = a.join(n, after), 0
	return state
}

// settle ends the visit to n, choosing which of its transitions are taken.
func (a *Agent) settle(n *graph.Node, state State) {
	var cut []int
	taken := false
	for _, e := range n.Out {
		if e.Kind != graph.Flow || e.Inner && state == Skipped {
			continue
		}
		holds := !taken || !n.SplitOne
		if holds && e.When != nil {
			var err error
			holds, err = e.When.Holds(a.Env())
			if err != nil {
				a.FailOn(n, err)
				return
			}
		}
		taken = taken || holds
		if !holds {
			cut = append(cut, e.Index)
		}
	}
	v := a.move(n, state)
	v.Cut, v.Wake, v.Until, v.Ticket, v.Stood = cut, 0, 0, 0, Waiting
	a.closeScopes(n, v)
	a.announce(n)
}
