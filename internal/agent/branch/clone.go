package branch

import (
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// A Clone is a parent's record of a clone that is out.
type Clone struct {
	Role  Role     `cbor:"1,keyasint,omitempty"`
	First int      `cbor:"2,keyasint,omitempty"` // its territory; empty for a Sweeper
	Last  int      `cbor:"3,keyasint,omitempty"`
	After ident.ID `cbor:"4,keyasint,omitempty"` // the entry that all of its work follows
	Item  int      `cbor:"5,keyasint,omitempty"` // the index of a Worker's item
	// Sent is where it went first. Orders follow it from there.
	Sent     ident.Peer `cbor:"6,keyasint,omitempty"`
	Version  uint64     `cbor:"7,keyasint,omitempty"` // of its latest report
	Recalled bool       `cbor:"8,keyasint,omitempty"` // it has been told to return
	Halts    []int      `cbor:"9,keyasint,omitempty"` // the scopes that it has been told to give up
	// Expires is the deadline of a bid. Once that has passed the clone is Dismissed: the
	// contest goes on without it, and whatever it brings back is undone.
	Expires   steady.Time `cbor:"10,keyasint,omitempty"`
	Dismissed bool        `cbor:"11,keyasint,omitempty"`
	Entries   []ident.ID  `cbor:"12,keyasint,omitempty"` // those that it has been lent
	Wants     []string    `cbor:"13,keyasint,omitempty"` // signals that it has asked for and not been sent
	Orders    uint64      `cbor:"14,keyasint,omitempty"` // how many it has been sent, in a guarded process
}

// lent reports whether a clone is running any of the nodes first to last.
func (a *Agent) lent(first, last int) bool {
	for _, c := range a.Clones.All() {
		if !c.Dismissed && c.First <= last && first <= c.Last {
			return true
		}
	}
	return false
}

// clone makes a clone that will return to the agent's sync point, and records it as out.
func (a *Agent) clone(record Clone) *Agent {
	id := ident.Scatter(uint64(a.NewID()), 0)
	a.Clones.Put(id, record)
	var guarded *Guarded
	if a.Guarded != nil {
		guarded = &Guarded{Guard: a.Guarded.Guard, Epoch: a.Guarded.Epoch}
	}
	return &Agent{Graph: a.Graph, Limits: a.Limits, Here: a.Here, Head: Head{
		Branch: id, Role: record.Role, Parent: a.Branch, Return: a.SyncPoint,
		First: record.First, Last: record.Last,
		Born: a.Clock, Clock: a.Clock, LastID: id, LastAt: a.LastAt,
		Features: a.Features, Cause: a.Cause, Abandoning: a.Abandoning, Guarded: guarded, Isolation: a.Isolation.forClone(record.Role),
	}}
}

// needs returns the variables and the scopes that a clone for the nodes first to last
// must take along. Those that a transaction's undo steps read are included, since the
// clone may be the one to capture them.
func (a *Agent) needs(first, last int) (variables, scopes []int) {
	for _, n := range a.Graph.Nodes[first : last+1] {
		for _, v := range n.Uses {
			variables = append(variables, v.Index)
		}
		for _, s := range n.Scopes {
			if a.Scopes.Get(s.Index) != nil {
				scopes = append(scopes, s.Index)
			}
			if s.Transaction != nil && s.Script != nil {
				for _, v := range s.Script.Reads {
					variables = append(variables, v.Index)
				}
			}
		}
	}
	slices.Sort(variables)
	slices.Sort(scopes)
	return slices.Compact(variables), slices.Compact(scopes)
}

// equip copies to c the given variables and scopes, and the answers that were given in
// its territory and its round.
func (a *Agent) equip(c *Agent, variables, scopes []int) {
	for _, i := range variables {
		if slot := a.Board.Get(i); slot != nil {
			c.putSlot(i, *slot)
		}
	}
	for key, answer := range a.Answers.All() {
		if c.First <= answer.Node && answer.Node <= c.Last && slices.Equal(answer.Rounds[:min(len(answer.Rounds), len(c.Rounds))], c.Rounds) {
			c.Answers.Put(key, *answer)
		}
	}
	for _, i := range scopes {
		p := a.Scopes.Get(i).copied()
		if !c.Holds(a.Graph.Scopes[i]) {
			// What was overwritten before the fork is the parent's to restore.
			p.Saved = nil
		}
		c.Scopes.Put(i, p)
	}
}

// territory returns the last node that a clone for n may run. The clone gets all that
// can be reached only through n, up to the first node that already has a visit. Such a
// visit is left from before a retry, and the clone would not know of it.
func (a *Agent) territory(n *graph.Node) int {
	// bugpoint: clone-territory
	last := min(n.Last, a.Last)
	for i := range a.Visits.From(n.Span() + 1) {
		return min(last, i-1)
	}
	return last
}

// Fork gives every busy node to a clone, except those for which deferred is true. Those
// stay with the agent, as the members of an ATOMIC do until its volatile ones have
// prepared.
func (a *Agent) Fork(deferred func(*graph.Node) bool) (clones []*Agent) {
	nodes := a.busy
	a.busy = nil
	for _, n := range nodes {
		if deferred(n) {
			a.busy = append(a.busy, n)
			continue
		}
		v := a.Visits.Edit(n.Index)
		c := a.clone(Clone{Role: Branch, First: n.Index, Last: a.territory(n), After: v.After})
		c.After, c.Rounds = v.After, a.RoundsAt(n)
		variables, scopes := a.needs(c.First, c.Last)
		a.equip(c, variables, scopes)
		c.Visits.Put(n.Index, *v)
		c.activate(n, v)
		c.News = v.State == Running
		*v = Visit{State: Away}
		clones = append(clones, c)
	}
	return clones
}

// Meeting helps to choose the sync point before a fork. It returns the site that the
// definition gives for the first join that will stay with the agent, if there is one.
// joins reports whether anything at all will be left for the agent to run. If not, its
// clones may as well return to where its parent waits.
func (a *Agent) Meeting() (site *graph.Site, joins bool) {
	if len(a.busy) == 0 {
		return nil, true
	}
	for _, n := range a.Graph.Sited {
		at, _ := slices.BinarySearchFunc(a.busy, n, byIndex)
		cloned := at > 0 && n.Index <= a.busy[at-1].Last && len(a.busy) > 1
		open := n == a.busy[0] && n.Repeats() || n.Dominator != nil && a.settled(n.Dominator) && a.State(n) == Waiting
		if a.Owns(n) && open && !cloned {
			return n.Site, true
		}
	}
	return nil, len(a.busy) == 1 || a.busy[len(a.busy)-1].Last < a.Last
}

// Lend makes a clone to follow up those of the entries that are due. The others go along
// as markers, to keep those in order.
func (a *Agent) Lend(entries []ident.ID) *Agent {
	c := a.clone(Clone{Role: Sweeper, First: a.Journal.Get(entries[0]).Node, Last: -1})
	record := a.Clones.Edit(c.Branch)
	for _, id := range entries {
		e := *a.Journal.Get(id)
		e.After = slices.Clone(e.After)
		if e.Fate == journal.Due {
			a.Journal.Mark(id, journal.Lent, e.Verb)
			record.Entries = append(record.Entries, id)
		} else {
			e = journal.Entry{Kind: journal.Marker, Node: e.Node, After: e.After}
		}
		c.Journal.Put(id, e)
	}
	return c
}

// RunScript makes a clone to run the undo steps that an entry stands for.
func (a *Agent) RunScript(id ident.ID) *Agent {
	e := a.Journal.Mark(id, journal.Lent, journal.Undo)
	body := a.Graph.Scopes[e.Scope].Script
	c := a.clone(Clone{Role: Scripted, First: body.Begin.Index, Last: body.End.Index, Entries: []ident.ID{id}})
	for _, i := range slices.Sorted(maps.Keys(e.Values)) {
		c.Write(a.Graph.Variables[i], e.Values[i].V)
	}
	c.ready(body.Begin, 0)
	return c
}

// ScriptValues returns the variables that the undo steps of s will see. mark is the
// latest Opening or Closing of s, or nil. After a Closing they are as they were when s
// succeeded, and otherwise as they are now. The variable error describes why.
func (a *Agent) ScriptValues(s *graph.Scope, mark *journal.Entry, why Failure) (values map[int]wire.Value) {
	values = map[int]wire.Value{}
	if mark != nil {
		maps.Copy(values, mark.Values)
	}
	if mark == nil || mark.Kind == journal.Opening {
		maps.Copy(values, a.capture(s.Script.Reads))
	}
	values[a.Graph.Error.Index] = wire.Value{V: why.Value()}
	return values
}
