package node

import (
	"context"
	"crypto/sha256"
	"sync"

	"github.com/sojourn-engine/sojourn/dpdl"
	"github.com/sojourn-engine/sojourn/node/core"
	"github.com/sojourn-engine/sojourn/process"
)

// Submit starts a process from its definition, in YAML, JSON or XML, and returns
// its id once it is on disk. The input overrides the defaults of its variables.
//
// A key makes it safe to submit again: the same key gives the same process for
// as long as that is retained. An empty key is no key. For tracing, see [WithTrace].
func (n *Node) Submit(ctx context.Context, definition []byte, input map[string]any, key string) (string, error) {
	limits := n.config.Limits.Limits
	graph, err := n.compiled.load(definition, limits)
	if err != nil {
		return "", refusal{ErrInvalid, err}
	}
	if input, err = toValues(input, limits); err != nil {
		return "", err
	}
	// The input is stored with the agent, and again as the process's outcome.
	size := len(graph.Encoded) + 2*process.Size(input) + processOverhead
	var id string
	trace := traceOf(ctx)
	err = n.tell(ctx, func(c *core.Core) (err error) {
		if err = n.driver.reserve(size); err == nil {
			id, err = c.Submit(graph, input, key, trace)
		}
		return err
	})
	if err != nil {
		return "", err
	}
	return id, nil
}

// processOverhead is about what the records of a small process take in a store.
const processOverhead = 1 << 10

// A peer runs a few definitions many times. These bound what it keeps of them,
// by count and by the length of their text.
const (
	maxDefinitions     = 256
	maxDefinitionBytes = 8 << 20
)

// Definitions are compiled once, and found again by the hash of their text.
type definitions struct {
	mu     sync.Mutex
	graphs map[[sha256.Size]byte]*process.Graph
	bytes  int
}

func (d *definitions) load(text []byte, limits process.Limits) (*process.Graph, error) {
	hash := sha256.Sum256(text)
	d.mu.Lock()
	graph := d.graphs[hash]
	d.mu.Unlock()
	if graph != nil {
		return graph, nil
	}
	graph, err := dpdl.Load(text, limits)
	if err != nil {
		return nil, err
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.graphs == nil || len(d.graphs) >= maxDefinitions || d.bytes+len(text) > maxDefinitionBytes {
		d.graphs, d.bytes = map[[sha256.Size]byte]*process.Graph{}, 0
	}
	d.graphs[hash], d.bytes = graph, d.bytes+len(text)
	return graph, nil
}
