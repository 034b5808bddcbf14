package node

import (
	"context"
	"iter"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// served is a node as its HTTP API sees it, with methods that are no part of the Go API.
type served struct{ *Node }

func (n served) Compile(definition []byte, pick string) (*graph.Graph, error) {
	return n.compile(definition, pick)
}

func (n served) Start(ctx context.Context, g *graph.Graph, input map[string]any, key string, trace *tracecontext.Trace) (string, error) {
	return n.submit(ctx, g, input, key, trace)
}

func (n served) Reload() (needRestart []string, warnings process.Problems, _ error) {
	return n.reload()
}

func (n served) Follow(ctx context.Context) iter.Seq[localapi.Change] {
	return func(yield func(localapi.Change) bool) {
		for c := range n.Changes(ctx) {
			if !yield(localapi.Change{All: c.All, Processes: append([]string{}, c.Processes...), Transactions: c.Transactions, Choreographies: c.Choreographies, Peers: c.Peers}) {
				return
			}
		}
	}
}
