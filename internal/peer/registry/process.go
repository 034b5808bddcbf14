package registry

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/origin"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/recovery/guard"
)

// A Process is one that this peer has in memory.
type Process struct {
	Header
	ID    string
	table *Table

	// These are loaded when they are needed.
	graph   *graph.Graph
	agents  map[ident.ID]*Resident
	watch   *guard.Watch
	outcome *letter.Outcome

	allLoaded bool    // agents has all that are here
	empty     partSet // the parts that are known to have no record

	touched, headerChanged, watchChanged bool // by this batch
	edited                               []*Resident
	used                                 steady.Time
}

// Known reports whether this peer has the origin of a process, which may be nil. It
// has none while only letters for the process have come, and no agent of it.
func (p *Process) Known() bool { return p != nil && p.Origin.Home != 0 }

// AtHome reports whether this peer is the home of the process.
func (p *Process) AtHome() bool { return p.Origin.Home == p.table.Me }

// Touch notes that the batch has changed something that the status shows.
func (p *Process) Touch() {
	if !p.touched {
		p.touched, p.table.touched = true, append(p.table.touched, p)
	}
}

// Change notes that the batch has changed the header.
func (p *Process) Change() {
	p.headerChanged = true
	p.Touch()
}

// Define gives the process its origin and its definition.
func (p *Process) Define(from origin.Origin, trace *tracecontext.Trace, g *graph.Graph) {
	p.Origin, p.Trace, p.graph, p.Name = from, trace, g, g.Definition.Name
	p.Change()
	p.table.Definitions.Retain(g)
}

// SetSubmission has [Table.Submitted] find the process by a key.
func (p *Process) SetSubmission(key string) {
	p.Submission = hashKey(key)
	p.table.DB.Put(keySubmission+p.Submission, []byte(p.ID))
}

// Graph returns the definition, or nil if it is not known or cannot be loaded.
func (p *Process) Graph() *graph.Graph {
	if p.graph != nil || !p.Known() {
		return p.graph
	}
	g, err := p.table.Definitions.Graph(p.Origin.Definition)
	if err != nil {
		p.table.Log(p.ID, "the process cannot be loaded, and is left as it is: "+err.Error())
	}
	p.graph = g
	return g
}

// Watch returns the guard's record of the process, and has it written.
func (p *Process) Watch() *guard.Watch {
	if p.watch == nil {
		p.watch = cmp.Or(kv.Read[guard.Watch](p.table.DB, p.Key(partWatch)), &guard.Watch{})
	}
	p.watchChanged = true
	p.Touch()
	return p.watch
}

// Outcome returns how the process has ended, at its home. Until it has, that is nil or
// has only Data.
func (p *Process) Outcome() *letter.Outcome {
	if p.outcome != nil {
		return p.outcome
	}
	return kv.Read[letter.Outcome](p.table.DB, p.Key(partOutcome))
}

// SetOutcome records how the process has ended.
func (p *Process) SetOutcome(result *letter.Outcome) {
	p.outcome = result
	kv.Write(p.table.DB, p.Key(partOutcome), result)
}

// SetData records the variables of a process that has not ended, for its status to show
// while the root is away.
func (p *Process) SetData(data wire.Value) {
	p.outcome = nil
	kv.Write(p.table.DB, p.Key(partOutcome), &letter.Outcome{Data: data})
}

// Effect returns this peer's record of an effect, or nil.
func (p *Process) Effect(id ident.ID) *provider.Effect {
	return kv.Read[provider.Effect](p.table.DB, p.KeyOf(partEffect, id))
}

// Effects visits the records of all the effects that this peer has made.
func (p *Process) Effects(visit func(ident.ID, *provider.Effect)) {
	kv.Each(p.table.DB, p.Key(partEffect), func(key string, record *provider.Effect) { visit(ident.ID(kv.LastNumber(key)), record) })
}

// SetEffect writes the record of an effect.
func (p *Process) SetEffect(id ident.ID, record *provider.Effect) {
	kv.Write(p.table.DB, p.KeyOf(partEffect, id), record)
}

// DropEffect deletes the record of an effect that needs no follow-up.
func (p *Process) DropEffect(id ident.ID) { p.table.DB.Delete(p.KeyOf(partEffect, id)) }

// Revocation returns the last request to undo the completed process, or nil.
func (p *Process) Revocation() *Revocation {
	return kv.Read[Revocation](p.table.DB, p.Key(partRevocation))
}

// SetRevocation writes that request.
func (p *Process) SetRevocation(r *Revocation) { kv.Write(p.table.DB, p.Key(partRevocation), r) }

// SetTimer moves one of the process's timers, whose time is in *field.
func (p *Process) SetTimer(kind agenda.Timer, field *steady.Time, when steady.Time) {
	p.table.Agenda.SetTimer(*field, when, kind, agenda.Address{Process: p.ID})
	*field = when
}

// SetExpiry sets when the process is forgotten, which may be never.
func (p *Process) SetExpiry(when steady.Time) {
	p.SetTimer(agenda.TimerRetention, &p.Expires, when)
	p.Change()
}

// ExpireAfterRetention has the process forgotten after the retention time.
func (p *Process) ExpireAfterRetention() { p.SetExpiry(p.table.Clock.After(p.table.Retention)) }

// SetEndQuery sets when home is asked whether the process has ended, which may be never.
func (p *Process) SetEndQuery(when steady.Time) {
	p.SetTimer(agenda.TimerEndQuery, &p.EndQueryAt, when)
	p.Change()
}

// InCustody reports whether any agent of the process is here, even one that cannot be loaded.
func (p *Process) InCustody() bool { return len(p.agents) > 0 || p.table.HasAgents(p.ID) }

// Forget deletes every record of the process.
func (p *Process) Forget() {
	t := p.table
	for _, key := range t.DB.AllKeys(p.Key("")) {
		t.DB.Delete(key)
	}
	t.Agenda.SetTimer(p.EndQueryAt, 0, agenda.TimerEndQuery, agenda.Address{Process: p.ID})
	// bugpoint: forget-key
	if p.Submission != "" {
		t.DB.Delete(keySubmission + p.Submission)
	}
	if p.Known() {
		t.Definitions.Release(p.Origin.Definition)
	}
	p.headerChanged, p.watchChanged = false, false
	delete(t.processes, p.ID)
}

func (p *Process) save() {
	// Agents are written in the order of their keys. A B+tree that splits its pages
	// only at the commit would otherwise take quadratic time over a wide fork.
	slices.SortFunc(p.edited, func(a, b *Resident) int { return cmp.Compare(a.Branch, b.Branch) })
	for _, r := range p.edited {
		r.edited, r.Steps = false, 0
		if !r.gone {
			r.store()
		}
	}
	for _, r := range p.edited {
		if !r.gone {
			r.index(r.Parked.Wake, r.Parked.Topic)
		}
	}
	if p.headerChanged {
		kv.Write(p.table.DB, p.Key(partHeader), &p.Header)
	}
	if p.watchChanged {
		kv.Write(p.table.DB, p.Key(partWatch), p.watch)
	}
	p.touched, p.headerChanged, p.watchChanged, p.edited = false, false, false, nil
}
