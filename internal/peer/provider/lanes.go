package provider

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
)

// defaultConcurrency is the width of a lane whose service does not say.
const defaultConcurrency = 64

// A Lane is a limit on open calls. Each service has two: one for calls that begin an
// effect, and one for follow-ups, so that calls which hang cannot keep out their own undos.
type Lane string

// LaneOf returns the lane of a call.
func LaneOf(verb journal.Verb, service string) Lane {
	if verb.Begins() {
		return Lane("+" + service)
	}
	return Lane("-" + service)
}

// Service returns the service that the lane belongs to.
func (l Lane) Service() string { return string(l[1:]) }

// Can reports whether a service takes a verb.
func Can(s directory.Service, verb journal.Verb) bool {
	switch verb {
	case journal.Do:
		return !s.Protected
	case journal.Undo:
		return s.Undo
	case journal.Confirm:
		return s.Confirm
	}
	return s.Protected
}

// An Open call is one that the driver has yet to answer.
type Open struct {
	Agent  agenda.Address
	Effect ident.ID
	Verb   journal.Verb
	Lane   Lane
	Record *Effect // as it was when the call was made
}

// Calls has the open calls of one run of a peer. A restart loses them, and their
// agents then take their outcomes for unknown.
type Calls struct {
	open  map[uint64]Open
	busy  map[Lane]int
	freed []Lane
	last  uint64
}

// NewCalls returns none. Their ids count up from a random number, so that an id
// which an agent has stored in an earlier run is not taken for one of this run.
func NewCalls(random uint64) *Calls {
	return &Calls{open: map[uint64]Open{}, busy: map[Lane]int{}, last: random >> 1}
}

// Start notes a call, and returns its id.
func (c *Calls) Start(call Open) uint64 {
	c.last++
	c.open[c.last] = call
	c.busy[call.Lane]++
	return c.last
}

// End takes a call off the list, if it is there.
func (c *Calls) End(id uint64) (call Open, wasOpen bool) {
	call, wasOpen = c.open[id]
	if !wasOpen {
		return call, false
	}
	delete(c.open, id)
	c.busy[call.Lane]--
	if c.busy[call.Lane] == 0 {
		delete(c.busy, call.Lane)
	}
	c.freed = append(c.freed, call.Lane)
	return call, true
}

// IsOpen reports whether a call has yet to be answered.
func (c *Calls) IsOpen(id uint64) bool {
	_, open := c.open[id]
	return open
}

// AnyOf reports whether any call of a process has.
func (c *Calls) AnyOf(process string) bool {
	for _, call := range c.open {
		if call.Agent.Process == process {
			return true
		}
	}
	return false
}

// Room returns how many more calls a lane may have open.
func (c *Calls) Room(lane Lane, services map[string]directory.Service) int {
	return cmp.Or(services[lane.Service()].Concurrency, defaultConcurrency) - c.busy[lane]
}

// Refill calls offer for each lane in which a call has ended, and reports whether any
// offer has woken an agent. Such a lane is offered again the next time, since an agent
// that is woken need not take its turn: it may have been cancelled meanwhile.
func (c *Calls) Refill(offer func(Lane) (woken bool)) bool {
	slices.Sort(c.freed)
	c.freed = slices.DeleteFunc(slices.Compact(c.freed), func(lane Lane) bool { return !offer(lane) })
	return len(c.freed) > 0
}
