package node

import (
	"context"
	"crypto/sha256"
	"sync"

	"github.com/sojourn-engine/sojourn/internal/core"
	"github.com/sojourn-engine/sojourn/internal/graph"
	"github.com/sojourn-engine/sojourn/internal/load"
	"github.com/sojourn-engine/sojourn/internal/value"
	"github.com/sojourn-engine/sojourn/process"
)

// Submit starts a process from its definition, in YAML, JSON or XML, and returns
// its id once it is on disk. The input overrides the defaults of its variables.
//
// A key makes it safe to submit again: the same key gives the same process for
// as long as that is retained. An empty key is no key. For tracing, see [WithTrace].
//
// The peer logs a definition's warnings, such as what the import of BPMN or XPDL
// leaves out, when it first reads it. [dpdl.Load] returns them. To pick one of a
// file's processes, load it with [dpdl.Options.Process], and submit what [dpdl.Write] makes of that.
func (n *Node) Submit(ctx context.Context, definition []byte, input map[string]any, key string) (string, error) {
	graph, err := n.compile(definition, "")
	if err != nil {
		return "", err
	}
	return n.submit(ctx, graph, input, key, traceOf(ctx))
}

func (n *Node) compile(definition []byte, pick string) (*graph.Graph, error) {
	graph, first, err := n.compiled.load(definition, pick, n.config.Limits.Limits)
	if err != nil {
		return nil, refusal{ErrInvalid, err}
	}
	if first {
		for _, w := range graph.Warnings {
			n.config.Log.Warn("a definition has a warning", "definition", graph.Definition.Name, "line", w.Line, "column", w.Col, "warning", w.Message)
		}
	}
	return graph, nil
}

func (n *Node) submit(ctx context.Context, graph *graph.Graph, input map[string]any, key string, trace *core.Trace) (string, error) {
	input, err := toValues(input, n.config.Limits.Limits)
	if err != nil {
		return "", err
	}
	// The input is stored with the agent, and again as the process's outcome.
	size := len(graph.Encoded) + 2*value.Size(input) + processOverhead
	var id string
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

// A source is the hash of a text, and the id of the process in it that was picked, if any.
type source struct {
	hash [sha256.Size]byte
	pick string
}

// Definitions are compiled once, and found again by their source.
type definitions struct {
	mu     sync.Mutex
	graphs map[source]*graph.Graph
	bytes  int
}

// load reports first to one caller, even of several that bring a new text at once.
func (d *definitions) load(text []byte, pick string, limits process.Limits) (_ *graph.Graph, first bool, _ error) {
	key := source{sha256.Sum256(text), pick}
	d.mu.Lock()
	g := d.graphs[key]
	d.mu.Unlock()
	if g != nil {
		return g, false, nil
	}
	g, err := load.Process(text, pick, limits)
	if err != nil {
		return nil, false, err
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if known := d.graphs[key]; known != nil {
		return known, false, nil
	}
	if d.graphs == nil || len(d.graphs) >= maxDefinitions || d.bytes+len(text) > maxDefinitionBytes {
		d.graphs, d.bytes = map[source]*graph.Graph{}, 0
	}
	d.graphs[key], d.bytes = g, d.bytes+len(text)
	return g, true, nil
}
