package engine

import (
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
)

// A cancel or a signal for a guarded process goes to the guard, which repeats it
// until an adopted checkpoint shows it. So a takeover loses no request.

// maxGuardedSignals bounds the signals that a guard holds for one process.
const maxGuardedSignals = 1024

// forwardToGuard passes a person's cancel or signal to the guard, where it outlasts any holder. It
// reports whether the order must go no other way. That is so for a signal, which would arrive twice, but
// not for a cancel, which does no harm twice.
func (e *Engine) forwardToGuard(p *registry.Process, o *letter.Order) bool {
	noGuard := p.Guard == 0 || p.Abandoned && !e.network.InReach(p.Guard)
	if noGuard || o.Inner || o.Kind != letter.OrderCancel && o.Kind != letter.OrderSignal {
		return false
	}
	o.Inner = true
	e.post(p.Guard, letter.Letter{Process: p.ID, Request: o})
	return o.Kind == letter.OrderSignal
}

// takeRequest takes a cancel, a signal or an abandon at the guard. An abandon begins a last epoch, which
// brings every branch here, where the order can reach it.
func (e *Engine) takeRequest(p *registry.Process, o *letter.Order) {
	w := e.unsettle(p)
	w.Prompt = true
	switch {
	case p.Ended != "":
	case w.Abandoned:
		// The agents of the last epoch send no checkpoints, so another takeover would go back to stale ones,
		// and no checkpoint would ever show the request. The order goes straight to the root.
		e.post(e.me, letter.Letter{Process: p.ID, Order: o})
	case o.Kind == letter.OrderCancel:
		w.Cancelled = true
	case o.Kind == letter.OrderSignal && o.Signal != nil && len(w.Signals) < maxGuardedSignals:
		w.Signals = append(w.Signals, *o.Signal)
	case o.Kind == letter.OrderSignal:
		e.logf(p.ID, 0, "a signal was dropped: %d are waiting already", maxGuardedSignals)
	case o.Kind == letter.OrderAbandon && w.Begun && p.Graph() != nil:
		w.Retired, w.Abandoned, w.Cancelled, w.Signals = true, true, false, nil
		e.takeOver(p, e.adoptCut(p))
		e.post(e.me, letter.Letter{Process: p.ID, Order: o})
	}
}

// repeatRequests sends the root the requests that its checkpoints do not show yet. Signals go one at a
// time and numbered, so that the root can tell a repeat.
func (e *Engine) repeatRequests(p *registry.Process) {
	w := p.Watch()
	h := w.Branches[0]
	// Forget the signals that the adopted checkpoint shows. If this guard was restored, the root may have
	// had more of them than the guard remembers.
	if had := h.Adopted.Signals; had > w.Passed {
		w.Signals, w.Passed = w.Signals[min(had-w.Passed, uint64(len(w.Signals))):], had
	}
	root := h.Latest
	if root == nil {
		root = h.Adopted
	}
	if !w.Prompt {
		return
	}
	w.Prompt = false
	if w.Cancelled && !root.Stopping {
		e.post(root.Holder, letter.Letter{Process: p.ID, Order: &letter.Order{Kind: letter.OrderCancel, Inner: true}})
	}
	if next := root.Signals - w.Passed; next < uint64(len(w.Signals)) {
		e.post(root.Holder, letter.Letter{Process: p.ID, Order: &letter.Order{Kind: letter.OrderSignal, Inner: true, Signal: &w.Signals[next], Serial: root.Signals + 1}})
	}
}
