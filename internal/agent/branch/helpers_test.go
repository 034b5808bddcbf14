package branch

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

var noon = time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)

// start returns the root of a process, at the first thing that takes time.
func start(t testing.TB, definition string) *Agent {
	g, err := load.Definition([]byte("dpdl: 1\nname: test\n"+definition), process.Limits{})
	require.NoError(t, err)
	a := New(g, canonical.Limits(process.Limits{}), nil)
	a.Here = Place{Peer: 1, Label: "here", Now: 1, Wall: noon}
	a.SyncPoint = a.Here.Peer
	return stepped(a)
}

func stepped(a *Agent) *Agent {
	for a.Step() {
	}
	return a
}

// succeed answers the call that the agent is at, and returns its effect.
func succeed(a *Agent, output any) ident.ID {
	id := a.NewID()
	a.Task = &Task{Node: a.Sole().Index, Effect: id, Verb: journal.Do, Traits: journal.Traits{Undoable: true}}
	a.Succeed(output)
	stepped(a)
	return id
}

func fork(a *Agent) []*Agent {
	clones := a.Fork(func(*graph.Node) bool { return false })
	for _, c := range clones {
		stepped(c)
	}
	return clones
}

// travelled returns the agent as another peer would get it.
func travelled(t testing.TB, a *Agent) *Agent {
	arrived, err := Decode(a.Graph, a.Limits, a.Encode())
	require.NoError(t, err)
	arrived.Here = a.Here
	return arrived
}

func rejoin(t testing.TB, parent *Agent, clones ...*Agent) {
	for _, c := range clones {
		parent.Merge(travelled(t, c), true)
		stepped(parent)
	}
}

// at names the steps that the agent is waiting to do.
func at(a *Agent) (names []string) {
	for _, n := range a.Busy() {
		names = append(names, n.Name)
	}
	return names
}

func nodeOf(a *Agent, step string) *graph.Node {
	return a.Graph.Nodes[slices.IndexFunc(a.Graph.Nodes, func(n *graph.Node) bool { return n.Step != nil && n.Name == step })]
}

func data(a *Agent) map[string]any { return a.Data(a.Graph.Data) }

func ended(a *Agent) bool { return a.State(a.Graph.Main.End) == Done }
