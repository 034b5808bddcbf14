package status

import (
	"cmp"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// A Group is what a view needs to know of other peers.
type Group interface {
	Me() ident.Peer
	Card(ident.Peer) *directory.Card
	Label(ident.Peer) string
	InReach(ident.Peer) bool
	ByCourier() []*directory.Card
	Removed(ident.Peer) bool
}

// A Process is what a peer has of one.
type Process struct {
	ID        string
	Graph     *graph.Graph
	Home      ident.Peer
	Guard     ident.Peer // zero if it has none
	Abandoned bool

	Created, EndedAt int64       // Unix milliseconds
	Ended            agent.State // empty until it has

	// These are from its outcome. Before that, Data is as the root left home.
	Cause *branch.Failure
	Kept  []Kept
	Data  wire.Value

	Rows []Row
	Root *branch.Agent // if that is here

	// Trail is a function because it may be long, and a summary does not need it.
	Trail func() []branch.Event
}

// Kept is something that a process leaves behind, with the id that it has in the journal.
type Kept struct {
	ID ident.ID `cbor:"10,keyasint,omitempty"`
	journal.Kept
}

// A View shows one process.
type View struct {
	Group Group
	Process
}

// Status returns all that is known of the process.
func (v View) Status() agent.Status {
	s := v.Summary()
	s.Data, s.Signals = v.Variables(), Signals(v.Graph)
	trail := v.Trail()
	s.Trail = slices.Grow(s.Trail, len(trail))
	for _, e := range trail {
		if name := e.Kind.String(); name != "" {
			s.Trail = append(s.Trail, agent.Event{
				Step: StepName(v.Graph, e.Node), Peer: v.Group.Label(e.Peer), Event: name, At: time.UnixMicro(e.At).UTC(), Note: e.Note,
			})
		}
	}
	return s
}

// Summary returns the status without its data, its signals and its trail.
func (v View) Summary() agent.Status {
	s := agent.Status{
		ID: v.ID, Name: v.Graph.Definition.Name, State: cmp.Or(v.Ended, agent.Running), Home: v.Group.Label(v.Home),
		Created: time.UnixMilli(v.Created).UTC(),
		Data:    map[string]any{}, Kept: []agent.Kept{}, Waiting: []agent.Waiting{}, Trail: []agent.Event{},
	}
	if v.EndedAt != 0 {
		s.Ended = time.UnixMilli(v.EndedAt).UTC()
	}
	for _, k := range v.Kept {
		s.Kept = append(s.Kept, v.listKept(k))
	}
	cause := v.Cause
	for _, w := range v.Rows {
		s.Waiting = append(s.Waiting, v.waiting(w))
		if v.Ended != "" {
			continue // a janitor does not change the state of a process that has ended
		}
		cause = cmp.Or(cause, w.Cause)
		if w.Faulted {
			s.State, s.Error = agent.Faulted, &agent.Failure{Step: StepName(v.Graph, w.Node), Kind: branch.ServiceFailure, Message: w.Reason}
		} else if w.Cause != nil && s.State == agent.Running {
			s.State = agent.Undoing
		}
	}
	if cause != nil {
		s.Error = &agent.Failure{Step: cause.Step, Kind: cause.Kind, Message: cause.Message}
	}
	return s
}

func (v View) listKept(k Kept) agent.Kept {
	listed := agent.Kept{Step: StepName(v.Graph, k.Node), Peer: v.Group.Label(k.Peer), Reason: k.Reason}
	if k.Effect {
		listed.Effect = ident.Qualified(v.ID, k.ID)
	}
	return listed
}

// Variables returns the latest data of the process that this peer has seen.
func (p Process) Variables() map[string]any {
	data := p.Data.V
	if p.Ended == "" && p.Root != nil {
		data = p.Root.Data(p.Graph.Data)
	} else if p.Ended == "" {
		for _, w := range p.Rows {
			if w.Data != nil {
				data = w.Data.V
			}
		}
	}
	if values, ok := data.(map[string]any); ok {
		return values
	}
	return map[string]any{}
}

// StepName returns the name of a node, or "" for a number that names none. Rows and
// events come from other peers, so their numbers are not trusted.
func StepName(g *graph.Graph, node int) string {
	if !g.HasNode(node) {
		return ""
	}
	return g.Nodes[node].Name
}

// Signals returns, in order, the names of those that the steps of a graph await.
func Signals(g *graph.Graph) (names []string) {
	for _, n := range g.Nodes {
		if n.Op == graph.OpAwait {
			names = append(names, n.Step.Target)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// SortTrail puts events in the order in which they happened. After a takeover, a copy
// of an agent tells again what the original may have told, so the repeats are dropped.
func SortTrail(events []branch.Event, takenOver bool) []branch.Event {
	order := func(a, b branch.Event) int {
		return cmp.Or(cmp.Compare(a.At, b.At), a.Node-b.Node, cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Peer, b.Peer))
	}
	slices.SortStableFunc(events, order)
	if takenOver {
		events = slices.CompactFunc(events, func(a, b branch.Event) bool { return order(a, b) == 0 })
	}
	return events
}
