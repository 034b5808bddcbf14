package engine

import (
	"crypto/sha256"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/text/typo"
	"github.com/sojourn-engine/sojourn/internal/wire"
	"github.com/sojourn-engine/sojourn/process"
)

// Submit starts a process and returns its id. The same key gives the same
// process for as long as that is retained; an empty key is no key. The trace
// may be nil, and that of a repeat is ignored.
func (c *Engine) Submit(g *graph.Graph, input map[string]any, key string, trace *Trace) (string, error) {
	input, err := c.checkInput(g, input)
	if err != nil {
		return "", err
	}
	encoded := wire.Marshal(input)
	from := origin{Home: c.me, Definition: g.Hash, Input: hashInput(encoded)}
	stored := ""
	if key != "" {
		keyHash := sha256.Sum256([]byte(key))
		stored = string(keyHash[:])
		if p := c.instance(string(c.store.Get(keySubmission + stored))); p != nil {
			if p.Origin.Definition != from.Definition || p.Origin.Input != from.Input {
				return "", refuse(ErrInvalid, "the key %q was used for process %s, with another definition or input", key, p.id)
			}
			return p.id, nil
		}
	}
	if c.census >= c.config.MaxAgents {
		return "", refuse(ErrBusy, "busy: this peer is %v", &process.LimitError{Name: "agents", Max: c.config.MaxAgents})
	}

	p := c.newInstance(c.newID())
	c.remember(g)
	c.define(p, from, trace, g)
	if p.Key = stored; stored != "" {
		c.store.Put(keySubmission+stored, []byte(p.id))
	}
	c.keepInput(p, encoded)
	r := c.lodge(p, branch.New(g, c.config.Limits, input))
	if c.mayConflict(g) {
		r.Isolate().Foreseen = true
	}
	c.schedule(r)
	c.out.Tally.Submitted++
	return p.id, nil
}

// CheckDeclared refuses the name of an input that the process does not declare.
func CheckDeclared(g *graph.Graph, name string) error {
	if name = value.Name(name); !g.Declares(name) {
		return refuse(ErrInvalid, "the process declares no variable %.256q%s", name, typo.Hint(name, slices.Sorted(maps.Keys(g.Definition.Data))))
	}
	return nil
}

func (c *Engine) checkInput(g *graph.Graph, input map[string]any) (map[string]any, error) {
	checked, size := make(map[string]any, len(input)), 0
	for _, given := range slices.Sorted(maps.Keys(input)) {
		name := value.Name(given)
		if err := CheckDeclared(g, name); err != nil {
			return nil, err
		}
		if _, twice := checked[name]; twice {
			return nil, refuse(ErrInvalid, "the input names %q twice, with its accents written in two ways", name)
		}
		v, err := value.Normalize(input[given], c.config.Limits)
		if err != nil {
			return nil, refuse(ErrInvalid, "input %q: %v", name, err)
		}
		checked[name], size = v, size+value.Size(v)
	}
	if limit := c.config.Limits.AgentBytes; size > limit {
		return nil, refuse(ErrInvalid, "the input is %v", &process.LimitError{Name: "agentBytes", Max: limit})
	}
	return checked, nil
}
