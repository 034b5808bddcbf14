package engine

import (
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
)

// schedule has r run before the batch ends.
func (e *Engine) schedule(r *registry.Resident) {
	if !r.Scheduled {
		r.Scheduled, e.runnable = true, append(e.runnable, r)
	}
}

// wake schedules the agent at an address, and reports whether it is here.
func (e *Engine) wake(at agenda.Address) bool {
	r := e.processes.Resident(at)
	if r != nil {
		e.schedule(r)
	}
	return r != nil
}

// wakeAll schedules this batch's share of the agents that have a reason to run.
func (e *Engine) wakeAll() {
	for _, at := range e.yielded {
		e.wake(at)
	}
	e.yielded = nil
	e.network.ReviewMembers()
	// bugpoint: before-timers
	for kind, at := range e.agenda.Due(e.clock.Now()) {
		e.fire(kind, at)
	}
	e.calls.Refill(e.wakeLane)
	for _, at := range e.agenda.Sweep() {
		e.wake(at)
	}
	e.continueDraining()
}

// fire acts on a timer that is due.
func (e *Engine) fire(kind agenda.Timer, at agenda.Address) {
	switch kind {
	case agenda.TimerTransaction:
		e.coordinator.Wake(at.Process)
		return
	case agenda.TimerNotice:
		e.db.Delete(keyNotice + at.Key())
		return
	}
	switch p := e.processes.Get(at.Process); {
	case p == nil:
	case kind == agenda.TimerRetention:
		e.forget(p)
	case kind == agenda.TimerGuard:
		w := e.unsettle(p)
		if w.Due.Add(time.Second) < e.clock.Now() {
			e.awakeSince = e.clock.Now() // a timer so late shows that this peer has slept
		}
		w.Due = 0
	case kind == agenda.TimerPin:
		e.giveUpPins(p)
	case kind == agenda.TimerEndQuery:
		e.queryEnd(p)
		e.outliveHome(p)
		p.SetEndQuery(0)
		e.queryEndLater(p)
	default:
		if r := p.Resident(at.Branch); r != nil {
			r.TimerFired()
			e.schedule(r)
		}
	}
}

// wakeLane wakes, oldest first, as many of the agents that wait for a lane as that
// has room for. It reports whether it has woken any.
func (e *Engine) wakeLane(lane provider.Lane) (woken bool) {
	topic, room := agenda.TopicLane+string(lane), e.calls.Room(lane, e.profile().Services)
	var next []agenda.Address
	for at := range e.agenda.Waiting(topic) {
		if len(next) >= room {
			break
		}
		// The agenda is as of the last batch, and the agent may have moved on in this one.
		if r := e.processes.Cached(at.Process).Loaded(at.Branch); r == nil || r.Parked.Topic == topic {
			next = append(next, at)
		}
	}
	for _, at := range next {
		woken = e.wake(at) || woken
	}
	return woken
}

// forget drops every record of a process whose retention time is over, unless an agent
// or a call of it is still here. Then it looks again later.
func (e *Engine) forget(p *registry.Process) {
	p.Expires = 0 // its timer has fired
	if p.InCustody() || e.calls.AnyOf(p.ID) {
		p.SetExpiry(e.clock.After(max(e.config.Retention, leastPause)))
		return
	}
	e.claims.Forget(p.ID)
	e.watches = slices.DeleteFunc(e.watches, func(other *registry.Process) bool { return other == p })
	p.Forget()
}

// leastPause is the shortest time for a timer that is derived from the retention time. Without it, a
// very short retention time would have such timers fire all the time.
const leastPause = 30 * time.Second
