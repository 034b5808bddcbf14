package node

import (
	"context"
	"errors"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

// maxPage bounds a list, which holds up all other work while it is read.
const maxPage = 1000

// List returns the processes that this peer knows, oldest first and without
// their data and trails. It starts after the given id, or with the first if that
// is empty, and returns up to limit, which is 1 to 1,000.
func (n *Node) List(ctx context.Context, after string, limit int) ([]Status, error) {
	return collect(ctx, served{n}.ProcessPage, status.Query{After: after, Limit: limit}, limit)
}

// Tasks returns the questions and then the notices that wait at this peer, oldest
// first and up to 2,000 in all; for one user, or for all if user is empty.
func (n *Node) Tasks(ctx context.Context, user string) ([]Task, error) {
	return collect(ctx, served{n}.TaskPage, status.Query{User: user, Limit: maxPage}, 2*maxPage)
}

// collect reads pages until it has count items, or all that there are.
func collect[T any](ctx context.Context, read func(context.Context, status.Query) (localapi.Page[T], error), q status.Query, count int) ([]T, error) {
	for items := []T{}; ; q.Limit = min(q.Limit, count-len(items)) {
		page, err := read(ctx, q)
		if err != nil {
			return nil, err
		}
		if items, q.After = append(items, page.Items...), page.Next; q.After == "" || len(items) >= count {
			return items, nil
		}
	}
}

var errLimit = refusal{ErrInvalid, errors.New("the limit of a list must be 1 to 1000")}

func (n served) ProcessPage(ctx context.Context, q status.Query) (localapi.Page[Status], error) {
	if q.Limit < 1 || q.Limit > maxPage {
		return localapi.Page[Status]{}, errLimit
	}
	return query(ctx, n.Node, func(c *engine.Engine) (page localapi.Page[Status], _ error) {
		page.Items, page.Next = c.List(q)
		return page, q.CheckID()
	})
}

func (n served) TaskPage(ctx context.Context, q status.Query) (localapi.Page[Task], error) {
	if q.Limit < 1 || q.Limit > maxPage {
		return localapi.Page[Task]{}, errLimit
	}
	page, err := query(ctx, n.Node, func(c *engine.Engine) (page localapi.Page[Task], err error) {
		page.Items, page.Next, err = c.Tasks(q)
		return page, err
	})
	for i, task := range page.Items {
		page.Items[i].Show = copyValue(task.Show)
		for j, field := range task.Fields {
			if field.Options != nil {
				task.Fields[j].Options = copyValue(field.Options).([]any)
			}
		}
	}
	return page, err
}
