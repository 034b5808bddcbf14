package branch

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/table"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// format is the version of an agent's encoding.
const format = 1

// encoded is an agent, or what has changed in one.
type encoded struct {
	Format  int                                  `cbor:"0,keyasint"`
	Head    *Head                                `cbor:"1,keyasint"`
	Board   []table.Row[int, Slot]               `cbor:"2,keyasint,omitempty"`
	Visits  []table.Row[int, Visit]              `cbor:"3,keyasint,omitempty"`
	Scopes  []table.Row[int, Progress]           `cbor:"4,keyasint,omitempty"`
	Journal []table.Row[ident.ID, journal.Entry] `cbor:"5,keyasint,omitempty"`
	Kept    []table.Row[ident.ID, journal.Kept]  `cbor:"6,keyasint,omitempty"`
	Clones  []table.Row[ident.ID, Clone]         `cbor:"7,keyasint,omitempty"`
	Items   []table.Row[int64, Item]             `cbor:"8,keyasint,omitempty"`
	Signals []table.Row[uint64, journal.Signal]  `cbor:"9,keyasint,omitempty"`
	Answers []table.Row[uint64, Answer]          `cbor:"10,keyasint,omitempty"`
	Shadows []table.Row[int64, Slot]             `cbor:"11,keyasint,omitempty"`
}

// Encode returns the whole agent.
func (a *Agent) Encode() []byte { return a.encode(true) }

// Delta returns what has changed since the last Encode, Delta or Decode.
func (a *Agent) Delta() []byte { return a.encode(false) }

func (a *Agent) encode(whole bool) []byte {
	return wire.Marshal(&encoded{
		format, &a.Head, a.Board.Export(whole), a.Visits.Export(whole), a.Scopes.Export(whole),
		a.Journal.Export(whole), a.Kept.Export(whole), a.Clones.Export(whole), a.Items.Export(whole),
		a.Signals.Export(whole), a.Answers.Export(whole), a.Shadows.Export(whole),
	})
}

// Decode returns the agent that an encoding and the deltas after it describe.
func Decode(g *graph.Graph, limits process.Limits, parts ...[]byte) (*Agent, error) {
	a := &Agent{Graph: g, Limits: limits}
	for _, part := range parts {
		var e encoded
		if err := wire.Unmarshal(part, &e); err != nil {
			// An agent of a later format may not decode at all. That is reported below as
			// what it is, and not as damage.
			e.Format = wire.Version(part)
			if e.Format <= format {
				return nil, fmt.Errorf("malformed agent: %w", err)
			}
		}
		if e.Format != format || e.Head == nil {
			return nil, fmt.Errorf("the agent has format %d, and this version reads format %d", e.Format, format)
		}
		a.Head = *e.Head
		a.Board.Apply(e.Board)
		a.Visits.Apply(e.Visits)
		a.Scopes.Apply(e.Scopes)
		a.Journal.Apply(e.Journal)
		a.Kept.Apply(e.Kept)
		a.Clones.Apply(e.Clones)
		a.Items.Apply(e.Items)
		a.Signals.Apply(e.Signals)
		a.Answers.Apply(e.Answers)
		a.Shadows.Apply(e.Shadows)
	}
	if !a.fits() {
		return nil, errors.New("malformed agent: it refers to what its definition does not have")
	}
	a.index()
	return a, nil
}

// fits reports whether every number in the agent names a part of its graph. An agent
// comes from a disk or another peer, and the code indexes by these numbers unchecked.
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
	for _, e := range a.Unreported {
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
