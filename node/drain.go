package node

import (
	"context"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
)

const (
	// maxTies bounds the answer of a drain.
	maxTies = 10_000
	// callingTime lets absent members be dialled once more, before anything is
	// said to stay.
	callingTime = time.Second
)

// Drain prepares for a planned absence. The peer takes no new work from its
// members, and hands them every branch that can wait elsewhere, until
// [Node.CancelDrain] or a restart.
//
// It returns what must stay, up to 10,000 ties, once nothing more is about to
// leave. If ctx ends first, it returns the latest ties with that error, and the
// peer goes on draining.
func (n *Node) Drain(ctx context.Context) ([]Tie, error) {
	if err := n.setLeaving(true); err != nil {
		return nil, err
	}
	began, ties := time.Now(), []Tie{}
	err := poll(ctx, func() (bool, error) {
		latest, err := query(context.WithoutCancel(ctx), n, func(c *engine.Engine) ([]Tie, error) { return c.Ties(maxTies), nil })
		ties = latest
		passing := slices.ContainsFunc(ties, func(t Tie) bool { return t.Passing })
		return len(ties) == 0 || !passing && time.Since(began) > callingTime, err
	})
	return ties, err
}

// CancelDrain has the peer take work again.
func (n *Node) CancelDrain() error { return n.setLeaving(false) }

func (n *Node) setLeaving(leaving bool) error {
	n.changing.Lock()
	defer n.changing.Unlock()
	return n.amend(func(p *profile) { p.leaving = leaving })
}
