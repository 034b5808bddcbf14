package node

import (
	"context"
	"sync"
	"time"

	"github.com/sojourn-engine/sojourn/internal/peer/batch"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
)

func (d *driver) startCall(call provider.Call) {
	ctx, owner, offer := d.callsCtx, d.loop.Engine(), d.profile.Load().offers[call.Service]
	d.openCalls++
	over := func() {}
	if offer != nil && offer.killable {
		ctx, over = d.commands.track(ctx, call.ID)
	}
	d.calls.Go(func() {
		// Deferred, because a Go service may end its goroutine instead of returning.
		result := provider.Result{Outcome: provider.Unknown, Reason: "the service did not return"}
		defer d.post(event{
			note: func() { d.openCalls-- },
			Event: &batch.Event{Tell: func(c *engine.Engine) error {
				if c == owner {
					c.Result(call.ID, result)
				}
				return nil
			}},
		})
		defer func(began time.Time) { d.metrics.called(call, result.Outcome, time.Since(began)) }(time.Now())
		defer over()
		result = offer.call(ctx, call)
	})
}

// abortGrace is for cancelled calls to return, and their commands to be killed.
const abortGrace = time.Second

// commands are the open calls that can be killed.
type commands struct {
	mu   sync.Mutex
	open map[uint64]command // by the id of the call
}

type command struct {
	kill context.CancelFunc
	dead chan struct{}
}

// track returns the context for a call, and a function to call once it has returned.
func (c *commands) track(ctx context.Context, id uint64) (_ context.Context, over func()) {
	ctx, kill := context.WithCancel(ctx)
	dead := make(chan struct{})
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.open == nil {
		c.open = map[uint64]command{}
	}
	c.open[id] = command{kill, dead}
	return ctx, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.open, id)
		kill()
		close(dead)
	}
}

// kill kills those of the calls that are commands. It waits for their ends, which takes
// milliseconds, so that none acts after an undo that is started next.
func (c *commands) kill(ids []uint64) {
	var dying []command
	c.mu.Lock()
	for _, id := range ids {
		if command, open := c.open[id]; open {
			command.kill()
			dying = append(dying, command)
		}
	}
	c.mu.Unlock()
	deadline := time.Now().Add(abortGrace)
	for _, command := range dying {
		select {
		case <-command.dead:
		case <-time.After(time.Until(deadline)):
		}
	}
}

// abortCalls cancels the open calls, and gives up on any that does not heed that.
func (d *driver) abortCalls() {
	d.stopCalls()
	returned := make(chan struct{})
	go func() {
		d.calls.Wait()
		close(returned)
	}()
	select {
	case <-returned:
	case <-time.After(abortGrace):
	}
}
