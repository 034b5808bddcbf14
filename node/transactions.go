package node

import (
	"context"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

type (
	// A Transaction is one that this peer coordinates for outside services.
	Transaction = coordinator.Transaction
	// A Participant is one registration in a [Transaction].
	Participant = coordinator.Participant
)

// Transactions is [Node.List] for the transactions of outside services, without
// their participants.
func (n *Node) Transactions(ctx context.Context, after string, limit int) ([]Transaction, error) {
	return collect(ctx, served{n}.TransactionPage, status.Query{After: after, Limit: limit}, limit)
}

// Transaction returns one with its participants.
func (n *Node) Transaction(ctx context.Context, id string) (Transaction, error) {
	return query(ctx, n, func(c *engine.Engine) (Transaction, error) { return c.Coordinator().Transaction(id) })
}

// ResolveTransaction ends a fault. [Retry] asks the failed participants again, and
// [Skip] goes on without them. [Abandon] ends a decided transaction, faulted or
// not, without the answers that it lacks. One that is held after a restore takes
// "success" if a participant has heard of one, or else "failure". [Retry] is safe
// for it only if none has heard an outcome and those listed are known to be all.
func (n *Node) ResolveTransaction(ctx context.Context, id string, how Resolution) error {
	return n.tell(ctx, func(c *engine.Engine) error { return c.Coordinator().Resolve(id, how) })
}

func (n served) TransactionPage(ctx context.Context, q status.Query) (localapi.Page[Transaction], error) {
	if q.Limit < 1 || q.Limit > maxPage {
		return localapi.Page[Transaction]{}, errLimit
	}
	return query(ctx, n.Node, func(c *engine.Engine) (page localapi.Page[Transaction], _ error) {
		page.Items, page.Next = c.Coordinator().Transactions(q.After, q.Limit, q.Newest)
		return page, q.CheckID()
	})
}
