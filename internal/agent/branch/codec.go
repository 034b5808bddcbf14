package branch

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/wire"
	"github.com/sojourn-engine/sojourn/process"
)

const format = 1

// encoded is an agent, or what has changed in one.
type encoded struct {
	Format  int                   `cbor:"0,keyasint"`
	Head    *Head                 `cbor:"1,keyasint"`
	Board   []row[int, Slot]      `cbor:"2,keyasint,omitempty"`
	Visits  []row[int, Visit]     `cbor:"3,keyasint,omitempty"`
	Scopes  []row[int, Progress]  `cbor:"4,keyasint,omitempty"`
	Journal []row[ID, Entry]      `cbor:"5,keyasint,omitempty"`
	Kept    []row[ID, Kept]       `cbor:"6,keyasint,omitempty"`
	Clones  []row[ID, Clone]      `cbor:"7,keyasint,omitempty"`
	Items   []row[int64, Item]    `cbor:"8,keyasint,omitempty"`
	Signals []row[uint64, Signal] `cbor:"9,keyasint,omitempty"`
	Answers []row[uint64, Answer] `cbor:"10,keyasint,omitempty"`
	Shadows []row[int64, Slot]    `cbor:"11,keyasint,omitempty"`
}

// Encode returns the whole agent.
func (a *Agent) Encode() []byte { return a.encode(true) }

// Delta returns what has changed since the last Encode, Delta or Decode.
func (a *Agent) Delta() []byte { return a.encode(false) }

func (a *Agent) encode(whole bool) []byte {
	return wire.Marshal(&encoded{
		format, &a.Head, a.Board.export(whole), a.Visits.export(whole), a.Scopes.export(whole),
		a.Journal.export(whole), a.Kept.export(whole), a.Clones.export(whole), a.Items.export(whole),
		a.Signals.export(whole), a.Answers.export(whole), a.Shadows.export(whole),
	})
}

// Decode returns the agent that an encoding and the deltas after it describe.
func Decode(g *graph.Graph, limits process.Limits, parts ...[]byte) (*Agent, error) {
	a := &Agent{Graph: g, Limits: limits}
	for _, part := range parts {
		var e encoded
		if err := wire.Unmarshal(part, &e); err != nil {
			if e.Format = wire.Version(part); e.Format <= format {
				return nil, fmt.Errorf("malformed agent: %w", err)
			}
		}
		if e.Format != format || e.Head == nil {
			return nil, fmt.Errorf("the agent has format %d, and this version reads format %d", e.Format, format)
		}
		a.Head = *e.Head
		a.Board.apply(e.Board)
		a.Visits.apply(e.Visits)
		a.Scopes.apply(e.Scopes)
		a.Journal.apply(e.Journal)
		a.Kept.apply(e.Kept)
		a.Clones.apply(e.Clones)
		a.Items.apply(e.Items)
		a.Signals.apply(e.Signals)
		a.Answers.apply(e.Answers)
		a.Shadows.apply(e.Shadows)
	}
	if !a.fits() {
		return nil, errors.New("malformed agent: it refers to what its definition does not have")
	}
	a.index()
	return a, nil
}

// fits reports whether every number in the agent names a part of its graph.
func (a *Agent) fits() bool {
	ok := a.Role <= Scripted
	within := func(size int) func(...int) {
		return func(indexes ...int) {
			for _, i := range indexes {
				ok = ok && 0 <= i && i < size
			}
		}
	}
	node, scope, variable := within(len(a.Graph.Nodes)), within(len(a.Graph.Scopes)), within(len(a.Graph.Variables))
	values := func(m map[int]wire.Value) {
		for i := range maps.Keys(m) {
			variable(i)
		}
	}
	failure := func(f Failure) {
		node(f.Node)
		scope(f.Origin, f.Passed)
	}
	node(a.First, max(a.Last, 0))
	scopeOrTail := within(len(a.Graph.Scopes) + len(a.Graph.Nodes))
	scopeOrTail(a.Halts...)
	if i := a.Isolation; i != nil {
		for _, claim := range slices.Concat(i.Debts, i.Locks) {
			node(claim.Node)
		}
	}
	for key := range a.Shadows.All() {
		node(int(key >> 32))
		variable(int(uint32(key)))
	}
	for _, f := range a.Failures {
		failure(f)
	}
	for _, b := range a.Backouts {
		failure(b.Failure)
		scopeOrTail(b.By)
		scopeOrTail(b.Scopes...)
		scope(b.Reach...)
	}
	if a.Cause != nil {
		failure(*a.Cause)
	}
	if a.Task != nil {
		node(a.Task.Node)
	}
	for _, e := range a.Untold {
		node(e.Node)
	}
	for i := range a.Board.All() {
		variable(i)
	}
	for i, v := range a.Visits.All() {
		node(i)
		values(v.Wrote)
		node(v.Behind...)
	}
	for i, p := range a.Scopes.All() {
		scope(i)
		for v, slot := range p.Saved {
			variable(v)
			ok = ok && slot != nil
		}
	}
	for _, e := range a.Journal.All() {
		node(e.Node)
		scope(e.Scope, max(e.Outlived-1, 0))
		values(e.Values)
	}
	for _, k := range a.Kept.All() {
		node(k.Node)
	}
	for _, c := range a.Clones.All() {
		node(c.First, max(c.Last, 0))
	}
	return ok
}
