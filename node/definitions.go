package node

import (
	"crypto/sha256"
	"sync"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

func (n *Node) compile(definition []byte, pick string) (*graph.Graph, error) {
	g, first, err := n.compiled.load(definition, pick, n.config.Limits.Limits)
	if err != nil {
		return nil, refusal{ErrInvalid, err}
	}
	if first {
		for _, w := range g.Warnings {
			n.config.Log.Warn("a definition has a warning", "definition", g.Definition.Name, "line", w.Line, "column", w.Col, "warning", w.Message)
		}
	}
	return g, nil
}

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
