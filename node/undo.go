package node

import (
	"context"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
)

// Undo has a completed process undone. It must be asked of the process's home
// peer, within the retention time and with the providers in reach. It returns
// once the undo has begun, and [Node.Wait] follows it.
//
// The dependants are the processes whose later calls conflict with its own. With
// cascade they are undone first, and so are theirs, which are not listed. Without,
// they come with an [ErrState], and nothing is undone. If ctx ends first, the undo
// may still begin.
func (n *Node) Undo(ctx context.Context, id string, cascade bool) (dependants []Dependant, _ error) {
	switch view, err := n.look(ctx, id, false); {
	case err != nil:
		return nil, err
	case view.remote:
		return nil, refusal{ErrState, fmt.Errorf("only its home peer, %s, can undo process %s", view.Home, id)}
	}
	if err := n.tell(ctx, func(c *engine.Engine) error { return c.Undo(id, cascade) }); err != nil {
		return nil, err
	}
	var r registry.Decision
	err := poll(ctx, func() (_ bool, err error) {
		r, err = query(ctx, n, func(c *engine.Engine) (registry.Decision, error) {
			// A refusal lets the retention time run again, and that may be short.
			if r := c.Revocation(id); r.Decided {
				return r, nil
			}
			_, err := c.Status(id)
			return registry.Decision{}, err
		})
		return r.Decided, err
	})
	if err == nil && r.Refusal != "" {
		err = refusal{ErrState, fmt.Errorf("process %s is not undone: %s", id, r.Refusal)}
	}
	return append([]Dependant{}, r.Dependants...), err
}
