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
	After ident.ID `cbor:"4,keyasint,omitempty"` // the entry that it follows
	Item  int      `cbor:"5,keyasint,omitempty"`
	// Sent is where it went first. Orders follow it from there.
	Sent     ident.Peer `cbor:"6,keyasint,omitempty"`
	Version  uint64     `cbor:"7,keyasint,omitempty"` // of its latest report
	Recalled bool       `cbor:"8,keyasint,omitempty"`
	Halts    []int      `cbor:"9,keyasint,omitempty"` // what it has been told to give up
	// A bid that Expires is Dismissed: the contest goes on without it, and
	// whatever it brings back is undone.
	Expires   steady.Time `cbor:"10,keyasint,omitempty"`
	Dismissed bool        `cbor:"11,keyasint,omitempty"`
	Entries   []ident.ID  `cbor:"12,keyasint,omitempty"` // those that it has been lent
	Wants     []string    `cbor:"13,keyasint,omitempty"` // signals that it has asked for and not been sent
	Orders    uint64      `cbor:"14,keyasint,omitempty"` // sent to it, in a guarded process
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

// clone makes a clone that will return to the agent's post.
func (a *Agent) clone(record Clone) *Agent {
	id := ident.Scatter(uint64(a.NewID()), 0)
	a.Clones.Put(id, record)
	var ward *Guarded
	if a.Guarded != nil {
		ward = &Guarded{Guard: a.Guarded.Guard, Epoch: a.Guarded.Epoch}
	}
	return &Agent{Graph: a.Graph, Limits: a.Limits, Here: a.Here, Head: Head{
		Branch: id, Role: record.Role, Parent: a.Branch, Return: a.SyncPoint,
		First: record.First, Last: record.Last,
		Born: a.Clock, Clock: a.Clock, LastID: id, LastAt: a.LastAt,
		Features: a.Features, Cause: a.Cause, Abandoning: a.Abandoning, Guarded: ward, Isolation: a.Isolation.forClone(record.Role),
	}}
}

// needs returns what a clone for the nodes first to last must take along.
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

// territory returns the last node that a clone for n may run: all that n
// dominates, short of anything that has been visited before a retry.
func (a *Agent) territory(n *graph.Node) int {
	// bugpoint: clone-territory
	last := min(n.Last, a.Last)
	for i := range a.Visits.From(n.Span() + 1) {
		return min(last, i-1)
	}
	return last
}

// Fork gives every busy node to a clone, except those that are held back.
func (a *Agent) Fork(held func(*graph.Node) bool) (clones []*Agent) {
	nodes := a.busy
	a.busy = nil
	for _, n := range nodes {
		if held(n) {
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

// Meeting returns the site of the first join that the agent will hold after a
// fork, if that has one, and whether it will hold any join at all.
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

// Lend makes a clone to follow up those of the entries that are due. The others
// go along to order them.
func (a *Agent) Lend(entries []ident.ID) *Agent {
	c := a.clone(Clone{Role: Sweeper, First: a.Journal.Get(entries[0]).Node, Last: -1})
	record := a.Clones.Edit(c.Branch)
	for _, id := range entries {
		e := *a.Journal.Get(id)
		if e.After = slices.Clone(e.After); e.Fate == journal.Due {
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

// ScriptValues returns what the undo steps of s will see: what was captured
// when s succeeded or else the board as it is, and why they run.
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
