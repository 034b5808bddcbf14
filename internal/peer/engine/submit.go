package engine

import (
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/origin"
	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/text/typo"
	"github.com/sojourn-engine/sojourn/process"
)

// Submit starts a process and returns its id. The same key gives the same process for as long as that is
// retained; an empty key is no key. The trace context may be nil, and that of a repeat is ignored.
func (e *Engine) Submit(g *graph.Graph, input map[string]any, key string, trace *tracecontext.Trace) (string, error) {
	input, err := e.checkInput(g, input)
	if err != nil {
		return "", err
	}
	encoded := wire.Marshal(input)
	from := origin.Origin{Home: e.me, Definition: g.Hash, Input: origin.HashInput(encoded)}
	if key != "" {
		if p := e.processes.Submitted(key); p != nil {
			if p.Origin.Definition != from.Definition || p.Origin.Input != from.Input {
				return "", reject.As(reject.ErrInvalid, "the key %q was used for process %s, with another definition or input", key, p.ID)
			}
			return p.ID, nil
		}
	}
	if e.Agents() >= e.config.MaxAgents {
		return "", reject.As(reject.ErrBusy, "busy: this peer is %v", &process.LimitError{Name: "agents", Max: e.config.MaxAgents})
	}

	p := e.processes.Create(e.ids.Next(e.clock.Wall()))
	p.Define(from, trace, g)
	if key != "" {
		p.SetSubmission(key)
	}
	p.KeepInput(encoded)
	r := p.Lodge(branch.New(g, e.config.Limits, input))
	r.Features = e.config.Features.NeededBy(g)
	if e.mayConflict(g) {
		r.Isolate().Foreseen = true
	}
	e.schedule(r)
	e.out.Tally.Submitted++
	return p.ID, nil
}

// CheckDeclared refuses the name of an input that the process does not declare.
func CheckDeclared(g *graph.Graph, name string) error {
	name = value.Name(name)
	if !g.Declares(name) {
		return reject.As(reject.ErrInvalid, "the process declares no variable %.256q%s", name, typo.Hint(name, slices.Sorted(maps.Keys(g.Definition.Data))))
	}
	return nil
}

// checkInput returns the input with its names and values normalised, or refuses it.
func (e *Engine) checkInput(g *graph.Graph, input map[string]any) (map[string]any, error) {
	checked, size := make(map[string]any, len(input)), 0
	for _, given := range slices.Sorted(maps.Keys(input)) {
		name := value.Name(given)
		if err := CheckDeclared(g, name); err != nil {
			return nil, err
		}
		if _, twice := checked[name]; twice {
			return nil, reject.As(reject.ErrInvalid, "the input names %q twice, with its accents written in two ways", name)
		}
		v, err := value.Normalize(input[given], e.config.Limits)
		if err != nil {
			return nil, reject.As(reject.ErrInvalid, "input %q: %v", name, err)
		}
		checked[name], size = v, size+value.Size(v)
	}
	if limit := e.config.Limits.AgentBytes; size > limit {
		return nil, reject.As(reject.ErrInvalid, "the input is %v", &process.LimitError{Name: "agentBytes", Max: limit})
	}
	return checked, nil
}
