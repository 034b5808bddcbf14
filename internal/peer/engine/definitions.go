package engine

import (
	"crypto/sha256"
	"errors"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// maxGraphs bounds the compiled definitions in memory.
const maxGraphs = 64

// encoding returns a definition from the store or from the frame being read.
func (c *Engine) encoding(hash digest) []byte {
	if g := c.graphs[hash]; g != nil {
		return g.Encoded
	}
	for _, encoded := range c.enclosed {
		if sha256.Sum256(encoded) == hash {
			return encoded
		}
	}
	return c.store.Get(keyDefinition + string(hash[:]))
}

func (c *Engine) loadGraph(hash digest) (*graph.Graph, error) {
	if g := c.graphs[hash]; g != nil {
		return g, nil
	}
	encoded := c.encoding(hash)
	if encoded == nil {
		return nil, errors.New("its definition is missing")
	}
	g, err := c.config.Decode(encoded, c.config.Limits)
	if err != nil {
		return nil, err
	}
	if g.Hash != hash {
		return nil, errors.New("its definition uses what this version does not have")
	}
	c.remember(g)
	return g, nil
}

func (c *Engine) remember(g *graph.Graph) {
	if c.graphs[g.Hash] == nil && len(c.graphs) >= maxGraphs {
		clear(c.graphs)
	}
	c.graphs[g.Hash] = g
}

func (c *Engine) graphOf(p *instance) *graph.Graph {
	if p.graph == nil && p.known() {
		var err error
		if p.graph, err = c.loadGraph(p.Origin.Definition); err != nil {
			c.logf(p.id, 0, "the process cannot be loaded, and is left as it is: %v", err)
		}
	}
	return p.graph
}

// define gives p its origin and its definition, which is stored once for all
// the processes that use it.
func (c *Engine) define(p *instance, from origin, trace *Trace, g *graph.Graph) {
	p.Origin, p.Trace, p.graph, p.Name = from, trace, g, g.Definition.Name
	c.change(p)
	if c.countUsers(g.Hash, 1) == 1 {
		c.store.Put(keyDefinition+string(g.Hash[:]), g.Encoded)
	}
}

// A usage is the number of processes with one definition, as this batch has changed it.
type usage struct {
	hash  digest
	users int
}

func (c *Engine) countUsers(hash digest, change int) int {
	i := slices.IndexFunc(c.usages, func(u usage) bool { return u.hash == hash })
	if i < 0 {
		i, c.usages = len(c.usages), append(c.usages, usage{hash: hash})
		if stored := read[int](c, keyUsers+string(hash[:])); stored != nil {
			c.usages[i].users = *stored
		}
	}
	c.usages[i].users += change
	return c.usages[i].users
}

func (c *Engine) saveUsages() {
	for _, u := range c.usages {
		if hash := string(u.hash[:]); u.users > 0 {
			write(c, keyUsers+hash, u.users)
		} else {
			c.store.Delete(keyUsers + hash)
			c.store.Delete(keyDefinition + hash)
		}
	}
	c.usages = c.usages[:0]
}
