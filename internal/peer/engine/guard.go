package engine

import (
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

const (
	// guardGrace is the most that a guard which was itself away gives holders
	// to get through, before it takes their silence for theirs.
	guardGrace = 30 * time.Second
	// maxDoublings bounds how often a guard that was too hasty lengthens its patience.
	maxDoublings = 4
)

// A watch is a guard's record of a process.
type watch struct {
	// Begun says that home has appointed this guard. Without that, checkpoints
	// may be stragglers of a process that has ended and been forgotten.
	Begun    bool                   `cbor:"1,keyasint,omitempty"`
	Branches map[branch.ID]*history `cbor:"2,keyasint,omitempty"`
	Peers    []branch.Peer          `cbor:"3,keyasint,omitempty"` // all that have held a branch, in any epoch
	Fence    fence                  `cbor:"4,keyasint"`
	Due      branch.Time            `cbor:"5,keyasint,omitempty"`
	// Silent has, for each holder that it has given up, the number of the
	// letter with the fence.
	Silent map[branch.Peer]uint64 `cbor:"10,keyasint,omitempty"`
	// Doublings lengthen its patience. The last was made in the epoch Corrected.
	Doublings uint8  `cbor:"11,keyasint,omitempty"`
	Corrected uint64 `cbor:"12,keyasint,omitempty"`
	// Retired says that it starts no further epoch unless a person asks.
	Retired bool `cbor:"6,keyasint,omitempty"`

	// Abandoned says that one has. The agents of that epoch send no checkpoints.
	Abandoned bool `cbor:"13,keyasint,omitempty"`

	// What people have asked for, until an adopted checkpoint shows it.
	Cancelled bool            `cbor:"7,keyasint,omitempty"`
	Signals   []branch.Signal `cbor:"8,keyasint,omitempty"`
	Passed    uint64          `cbor:"9,keyasint,omitempty"` // the signals before those

	dirty, unsettled, prompt bool
}

// watchOf returns the watch of p, to be changed.
func (c *Engine) watchOf(p *instance) *watch {
	if p.watch == nil {
		if p.watch = read[watch](c, p.key(partWatch)); p.watch == nil {
			p.watch = &watch{}
		}
	}
	p.watch.dirty = true
	c.touch(p)
	return p.watch
}

func (c *Engine) unsettle(p *instance) *watch {
	w := c.watchOf(p)
	if !w.unsettled {
		w.unsettled, c.watches = true, append(c.watches, p)
	}
	return w
}

func (p *instance) checkpointKey(branchID branch.ID, k *checkpoint) string {
	return p.keyOf(partCheckpoint, branchID) + number(k.Version)
}

func (c *Engine) discard(p *instance, branchID branch.ID, checkpoints ...*checkpoint) {
	for _, k := range checkpoints {
		if k != nil {
			c.store.Delete(p.checkpointKey(branchID, k))
		}
	}
}

// takeCheckpoint files a checkpoint, or fences the holder of an earlier epoch.
func (c *Engine) takeCheckpoint(from branch.Peer, p *instance, l *letter) {
	k, w := l.Checkpoint, c.unsettle(p)
	// Home appoints itself before any branch can leave. So it has forgotten this
	// process, and the holder would wait for its permission for ever.
	if !w.Begun && l.Origin == nil && c.homeOf(p.id) == c.me {
		c.post(from, letter{Process: p.id, Unknown: true})
		return
	}
	c.enrol(p, from)
	c.enrol(p, k.Holder)
	// A holder that was given up too soon shows that this guard is too hasty for
	// the network, and every epoch might end the same way.
	if l.Epoch < p.Epoch && w.Silent[from] != 0 && w.Corrected < p.Epoch {
		w.Corrected, w.Doublings = p.Epoch, min(w.Doublings+1, maxDoublings)
	}
	if l.Epoch != p.Epoch || p.Ended != "" {
		return
	}
	if w.Branches[l.Branch] == nil {
		put(&w.Branches, l.Branch, &history{})
	}
	h := w.Branches[l.Branch]
	switch appointed := l.Origin != nil && l.Origin.Home == from && !w.Begun; {
	case appointed && c.appoint(p, l.Origin, l.Trace):
		h.Adopted, k.Adopted = k, c.clock.now
	case h.Adopted != nil && h.Adopted.Version >= k.Version, h.Latest != nil && h.Latest.Version >= k.Version:
		return
	default:
		c.discard(p, l.Branch, h.Latest)
		h.Latest = k
	}
	c.store.Put(p.checkpointKey(l.Branch, k), k.Agent)
	k.Agent, k.Skew, h.Heard = nil, l.Skew, c.clock.now
	w.prompt = w.prompt || l.Branch == 0
}

func (c *Engine) appoint(p *instance, from *origin, trace *Trace) bool {
	g, err := c.loadGraph(from.Definition)
	if err != nil || g.Definition.Guard == nil {
		c.logf(p.id, from.Home, "this peer cannot guard the process: %v", err)
		return false
	}
	if !p.known() {
		c.define(p, *from, trace.checked(), g)
	}
	p.Guard, p.watch.Begun = c.me, true
	c.setExpiry(p, 0)
	c.wake(address{p.id, 0}) // it may be here already, waiting to end
	return true
}

// enrol notes a peer that must hear of every new epoch and of the end, and
// tells it what it has missed.
func (c *Engine) enrol(p *instance, peer branch.Peer) {
	w := p.watch
	at, known := slices.BinarySearch(w.Peers, peer)
	if known || peer == 0 {
		return
	}
	if w.Peers = slices.Insert(w.Peers, at, peer); p.Epoch%reopening > 0 {
		c.post(peer, letter{Process: p.id, Fence: &w.Fence})
	}
	if p.Ended != "" && peer != p.Origin.Home {
		c.post(peer, letter{Process: p.id, End: &end{p.Ended, p.Fenced}})
	}
}

// settleWatches acts on the checkpoints that have come, and reports whether any have.
func (c *Engine) settleWatches() bool {
	watches := c.watches
	c.watches = nil
	for _, p := range watches {
		if p.watch.unsettled = false; p.watch.Begun && p.Ended == "" && c.graphOf(p) != nil {
			c.settleWatch(p)
		}
	}
	return len(watches) > 0
}

func (c *Engine) settleWatch(p *instance) {
	defer c.contain(p.id, nil)
	w, now, patience := p.watch, c.clock.now, min(p.graph.Definition.Guard.After, 1<<57)<<p.watch.Doublings
	cut := c.adoptCut(p)
	c.prompt(p)

	// A branch is silent while none of its checkpoints can be adopted. An
	// irreversible call on a live peer is left to end, which saves a fault.
	var due, busy branch.Time
	for _, m := range cut {
		if due = branch.Sooner(due, m.Adopted.Add(patience)); m.Calls != nil && m.Calls.Verb.Begins() {
			busy = max(busy, m.Adopted.Add(patience))
		}
	}
	if due = max(due, busy, c.alertSince.Add(min(patience, guardGrace))); w.Retired || len(cut) == 0 {
		due = 0
	} else if due <= now {
		c.takeOver(p, cut)
		due = now.Add(patience)
	}
	c.setTimer(w.Due, due, timerGuard, address{process: p.id})
	w.Due = due
}

// adoptCut moves on to the latest cut, and grants the permits that it asks for.
func (c *Engine) adoptCut(p *instance) []member {
	w, now := p.watch, c.clock.now
	cut, adopted := latestCut(w.Branches), map[branch.ID]bool{}
	for _, m := range cut {
		h := w.Branches[m.branch]
		if adopted[m.branch] = true; h.Adopted == m.checkpoint {
			continue
		}
		c.discard(p, m.branch, h.Adopted)
		h.Adopted, h.Latest, m.Adopted = m.checkpoint, nil, now
		if m.Calls != nil && !m.Calls.Granted {
			c.post(m.Holder, letter{Process: p.id, Branch: m.branch, Order: &order{Kind: orderPermit, Token: m.Calls.Effect, Verb: m.Calls.Verb}})
		}
	}
	// The others have returned, or their parents have yet to name them. One that
	// is dropped too early comes again as a heartbeat.
	for _, branchID := range slices.Sorted(maps.Keys(w.Branches)) {
		h := w.Branches[branchID]
		if cut != nil && !adopted[branchID] && (h.Adopted != nil || h.Heard.Add(p.graph.Definition.Guard.After) <= now) {
			c.discard(p, branchID, h.Adopted, h.Latest)
			delete(w.Branches, branchID)
		}
	}
	return cut
}
