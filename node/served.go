package node

import (
	"context"
	"iter"

	"github.com/sojourn-engine/sojourn/internal/localapi"
)

// served is a node as its HTTP API sees it, with methods that are no part of the Go API.
type served struct{ *Node }

func (n served) Follow(ctx context.Context) iter.Seq[localapi.Change] {
	return func(yield func(localapi.Change) bool) {
		for c := range n.Changes(ctx) {
			if !yield(localapi.Change{All: c.All, Processes: append([]string{}, c.Processes...), Peers: c.Peers}) {
				return
			}
		}
	}
}
