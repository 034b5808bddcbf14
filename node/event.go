package node

import (
	"context"
	"time"

	"github.com/sojourn-engine/sojourn/internal/peer/batch"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
)

// An event is one item of a batch, with what only the daemon needs. Its functions
// run on the driver's goroutine.
type event struct {
	*batch.Event
	note  func()     // if set, runs as the event is taken, even during an outage
	reply chan error // for a request: gets Err after the commit
}

func telling(tell func(*engine.Engine) error) event { return event{Event: &batch.Event{Tell: tell}} }

// post queues news from the network or from a service. A full inbox slows the
// sender down.
func (n *Node) post(e event) {
	select {
	case n.inbox <- e:
	case <-n.halted:
	}
}

// request queues e and waits until its batch is durable. After an error the
// caller must not touch what e's functions write: they may still run.
func (n *Node) request(ctx context.Context, e event) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	e.reply = make(chan error, 1)
	for inbox := n.inbox; ; inbox = nil {
		select {
		case inbox <- e:
		case err := <-e.reply:
			return err
		case <-ctx.Done():
			return ctx.Err()
		case <-n.halted:
			select {
			case err := <-e.reply:
				return err
			default:
				return n.whyHalted
			}
		}
	}
}

func (n *Node) tell(ctx context.Context, tell func(*engine.Engine) error) error {
	return n.request(ctx, telling(tell))
}

func (n *Node) read(ctx context.Context, read func(*engine.Engine) error) error {
	return n.request(ctx, event{Event: &batch.Event{Read: read}})
}

// poll asks until the answer is yes. It is for the rare requests that wait for a
// state of the whole peer.
func poll(ctx context.Context, ask func() (bool, error)) error {
	const firstPause, lastPause = 10 * time.Millisecond, 500 * time.Millisecond
	for pause := firstPause; ; pause = min(2*pause, lastPause) {
		if done, err := ask(); done || err != nil {
			return err
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// query is read for a function with a result.
func query[T any](ctx context.Context, n *Node, read func(*engine.Engine) (T, error)) (none T, _ error) {
	var result T
	err := n.read(ctx, func(c *engine.Engine) (err error) {
		result, err = read(c)
		return err
	})
	if err != nil {
		return none, err
	}
	return result, nil
}
