package node

import (
	"context"
	"iter"

	"github.com/sojourn-engine/sojourn/internal/core"
	"github.com/sojourn-engine/sojourn/internal/localapi"
	"github.com/sojourn-engine/sojourn/process"
)

// served is a node as its HTTP API sees it, with methods that are no part of the Go API.
type served struct{ *Node }

func (n served) SubmitTraced(ctx context.Context, definition []byte, pick string, input map[string]any, key string, trace *core.Trace) (string, process.Problems, error) {
	g, err := n.compile(definition, pick)
	if err != nil {
		return "", nil, err
	}
	id, err := n.submit(ctx, g, input, key, trace)
	return id, g.Warnings, err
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
