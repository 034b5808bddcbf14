package node

import (
	"context"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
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
	g, err := n.compile(definition, "")
	if err != nil {
		return "", err
	}
	if input, err = toValues(input, n.config.Limits.Limits); err != nil {
		return "", err
	}
	return n.submit(ctx, g, input, key, traceOf(ctx))
}

// submit keeps the input, which must be values that the caller does not change again.
func (n *Node) submit(ctx context.Context, g *graph.Graph, input map[string]any, key string, trace *tracecontext.Trace) (string, error) {
	// The input is stored with the agent, and again as the process's outcome.
	size := len(g.Encoded) + 2*value.Size(input) + processOverhead
	var id string
	err := n.tell(ctx, func(c *engine.Engine) (err error) {
		if err = n.driver.reserve(size); err == nil {
			id, err = c.Submit(g, input, key, trace)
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
