package engine

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/recovery/undo"
	"github.com/sojourn-engine/sojourn/internal/wire"
	"github.com/sojourn-engine/sojourn/process"
)

// A resident is an agent in this peer's custody.
type resident struct {
	*branch.Agent
	instance *instance
	recovery *undo.Recovery

	berth  berth
	stored berth // as the indexes have it
	parts  int   // stored: one whole agent, then deltas
	whole  int   // the bytes of the first
	deltas int   // the bytes of the others

	queued, unsaved, gone bool
	steps                 int         // taken in this batch
	begun                 *effect     // the record of a task that has yet to be called
	sentTo                branch.Peer // once it has left
}

// A berth says how an agent is parked.
type berth struct {
	Wake  branch.Time `cbor:"1,keyasint,omitempty"`
	Topic string      `cbor:"2,keyasint,omitempty"`
	Row   row         `cbor:"3,keyasint"`
	// ReportAt is when home is to hear of Row and of the trail so far.
	ReportAt branch.Time `cbor:"4,keyasint,omitempty"`
	Held     string      `cbor:"5,keyasint,omitempty"` // why it may not run without a person
	NotUntil branch.Time `cbor:"6,keyasint,omitempty"` // when to try a peer that turned it away
	Refusal  string      `cbor:"7,keyasint,omitempty"` // why that peer did

	BeatAt     branch.Time `cbor:"8,keyasint,omitempty"`  // when its guard is to hear from it again
	Checkpoint uint64      `cbor:"9,keyasint,omitempty"`  // a hash of what that heard last
	Letter     uint64      `cbor:"10,keyasint,omitempty"` // and the number of that letter

	Blocker     *edge         `cbor:"11,keyasint,omitempty"` // another process's claim that it waits for
	SearchAt    branch.Time   `cbor:"12,keyasint,omitempty"`
	SearchPause time.Duration `cbor:"13,keyasint,omitempty"`
	Stalemate   string        `cbor:"14,keyasint,omitempty"`
}

type storedAgent struct {
	_     struct{} `cbor:",toarray"`
	Berth berth
	Agent wire.Raw
}

func (r *resident) address() address { return address{r.instance.id, r.Branch} }

func (r *resident) partKey(n int) string { return r.instance.keyOf(partAgent, r.Branch) + number(n) }

func (r *resident) abortForSize() {
	r.Abort(branch.LimitFailure, fmt.Sprintf("the agent is %v", &process.LimitError{Name: "agentBytes", Max: r.Limits.AgentBytes}))
}

// resident returns an agent of p, or nil if it is not here.
func (c *Engine) resident(p *instance, branchID branch.ID) *resident {
	if !p.known() {
		return nil
	}
	if r := p.agents[branchID]; r != nil {
		if r.gone {
			return nil
		}
		r.Here = c.here()
		return r
	}
	if p.allHere {
		return nil
	}
	r := &resident{instance: p}
	var parts [][]byte
	scan(c, p.keyOf(partAgent, branchID), func(_ string, part *storedAgent) {
		r.berth, parts = part.Berth, append(parts, part.Agent)
		r.deltas += len(part.Agent)
	})
	if len(parts) == 0 || c.graphOf(p) == nil {
		return nil
	}
	a, err := branch.Decode(p.graph, c.config.Limits, parts...)
	if err != nil {
		c.logf(p.id, 0, "a branch cannot be loaded, and is left as it is: %v", err)
		return nil
	}
	r.stored, r.parts, r.whole, r.deltas = r.berth, len(parts), len(parts[0]), r.deltas-len(parts[0])
	c.seat(r, a)
	return r
}

func (c *Engine) here() branch.Place {
	return branch.Place{Peer: c.me, Label: c.label(c.me), Now: c.clock.now, Wall: c.clock.reading.Wall}
}

func (c *Engine) seat(r *resident, a *branch.Agent) {
	r.Agent, r.recovery, a.Here = a, undo.Of(a), c.here()
	put(&r.instance.agents, a.Branch, r)
}

// residents returns all the agents of p that are here.
func (c *Engine) residents(p *instance) (found []*resident) {
	branches := slices.Collect(maps.Keys(p.agents))
	if prefix := p.key(partAgent); !p.allHere {
		for _, key := range c.store.keys(prefix, prefix, unlimited) {
			branches = append(branches, branch.ID(numberAt(key, len(prefix))))
		}
	}
	slices.Sort(branches)
	for _, branchID := range slices.Compact(branches) {
		if r := c.resident(p, branchID); r != nil {
			found = append(found, r)
		}
	}
	return found
}

// lodge takes custody of a.
func (c *Engine) lodge(p *instance, a *branch.Agent) *resident {
	r := &resident{instance: p}
	c.seat(r, a)
	c.census++
	a.Touch(c.me)
	c.edit(r)
	return r
}

// edit notes that r must be saved.
func (c *Engine) edit(r *resident) {
	if !r.unsaved {
		r.unsaved, r.instance.unsaved = true, append(r.instance.unsaved, r)
		c.touch(r.instance)
	}
}

// schedule has r run before the batch ends.
func (c *Engine) schedule(r *resident) {
	if !r.queued {
		r.queued, c.runnable = true, append(c.runnable, r)
	}
}

// remove ends this peer's custody of r.
func (c *Engine) remove(r *resident) {
	c.stopAwaiting(r.Task)
	c.reindex(r, berth{})
	for n := range r.parts {
		c.store.Delete(r.partKey(n))
	}
	r.gone = true
	delete(r.instance.agents, r.Branch)
	c.census--
	c.touch(r.instance)
}

func (c *Engine) reindex(r *resident, next berth) {
	at := r.address()
	c.setTimer(r.stored.Wake, next.Wake, timerAgent, at)
	if r.stored.Topic != next.Topic && r.stored.Topic != "" {
		c.store.Delete(topicKey(r.stored.Topic, at))
	}
	if r.stored.Topic != next.Topic && next.Topic != "" {
		c.store.Put(topicKey(next.Topic, at), []byte{})
	}
	r.stored = next
}

// smallAgent is the size up to which an agent is simply written again: a delta
// would dirty the same page.
const smallAgent = 1 << 10

// saveResident ends a batch for an agent that it has changed.
func (c *Engine) saveResident(r *resident) {
	if r.unsaved, r.steps = false, 0; !r.gone {
		c.storeAgent(r)
	}
}

// storeAgent writes what has changed, and the whole agent once the deltas
// have outgrown it. So the bytes written are linear in the changes.
func (c *Engine) storeAgent(r *resident) {
	if r.whole > smallAgent && r.deltas < r.whole {
		delta := r.Delta()
		write(c, r.partKey(r.parts), &storedAgent{Berth: r.berth, Agent: delta})
		r.parts, r.deltas = r.parts+1, r.deltas+len(delta)
		return
	}
	for n := 1; n < r.parts; n++ {
		c.store.Delete(r.partKey(n))
	}
	whole := r.Encode()
	write(c, r.partKey(0), &storedAgent{Berth: r.berth, Agent: whole})
	r.parts, r.whole, r.deltas = 1, len(whole), 0
}

// oversized reports whether r is past the limit agentBytes at this moment. An agent is
// measured by storing it, so otherwise that shows only after the batch.
func (c *Engine) oversized(r *resident) bool {
	if c.storeAgent(r); r.deltas > 0 && r.whole+r.deltas > c.config.Limits.AgentBytes {
		r.whole = 0 // deltas also count what they have replaced
		c.storeAgent(r)
	}
	return max(r.whole, r.BoardBytes()) > c.config.Limits.AgentBytes
}

// Agents returns the number of agents that are here, parked or not.
func (c *Engine) Agents() int { return c.census }
