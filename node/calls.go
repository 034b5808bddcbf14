package node

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/core"
)

func (d *driver) startCall(call core.Call) {
	ctx, owner, offer := d.callsCtx, d.core, d.profile.Load().offers[call.Service]
	d.openCalls++
	d.calls.Go(func() {
		// Deferred, because a Go service may end its goroutine instead of returning.
		result := core.Result{Outcome: core.Unknown, Reason: "the service did not return"}
		defer d.post(event{
			note: func() { d.openCalls-- },
			tell: func(c *core.Core) error {
				if c == owner {
					c.Result(call.ID, result)
				}
				return nil
			},
		})
		defer func(began time.Time) { d.metrics.called(call, result.Outcome, time.Since(began)) }(time.Now())
		result = offer.call(ctx, call)
	})
}

// abortGrace is for cancelled calls to return, and their commands to be killed.
const abortGrace = time.Second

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
