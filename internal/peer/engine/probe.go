package engine

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
)

// Processes that conflict in a cycle all come to wait for each other, at the
// latest when they would complete. So a waiting agent sends a probe to the process
// that it waits for, whose waiting agents pass it on. If it comes back, it has
// listed a cycle, and anyone who lists that cycle picks the same victim.
//
// A probe changes nothing and may be lost, so it is repeated while the wait
// lasts. A cycle that has dissolved meanwhile costs at most a needless redo.

const (
	firstSearch  = 250 * time.Millisecond
	lastSearch   = time.Minute
	undoPatience = 5 * time.Second
	maxCycle     = 1024
	maxWhispers  = 64
	maxSeen      = 8192
	// stalemateToken is what an order names to resolve a cycle that has no victim.
	stalemateToken = heldToken - 1
)

// An edge is a claim of one process that another waits for.
type edge struct {
	Process string    `cbor:"1,keyasint"`
	Effect  branch.ID `cbor:"2,keyasint,omitempty"`
	Branch  branch.ID `cbor:"3,keyasint,omitempty"`
	Node    int       `cbor:"4,keyasint,omitempty"`
	Epoch   uint64    `cbor:"5,keyasint,omitempty"`
	Key     string    `cbor:"6,keyasint,omitempty"`
	Queued  bool      `cbor:"7,keyasint,omitempty"`

	From branch.ID `cbor:"8,keyasint,omitempty"` // the waiter's own claim
	// Undoing says that it waits for an undo. That mostly happens
	// by itself, so it does not count as an edge until it has lasted.
	Undoing bool `cbor:"9,keyasint,omitempty"`
}

type whereabouts struct {
	_      struct{} `cbor:",toarray"`
	Peer   branch.Peer
	Branch branch.ID
}

// A stop is one process on a probe's way.
type stop struct {
	edge
	Owner   *whereabouts `cbor:"10,keyasint,omitempty"` // the agent that could take the claim back
	Crosses bool         `cbor:"11,keyasint,omitempty"` // but another has done what cannot be undone since
	Waiter  whereabouts  `cbor:"12,keyasint"`           // the agent that waits for the next stop
	Wary    bool         `cbor:"13,keyasint,omitempty"` // it has given way before
}

type probe struct {
	ID    uint64 `cbor:"1,keyasint"`
	Stops []stop `cbor:"2,keyasint"` // the first is its sender, and the last is being looked at
	// Lasting says that its sender has waited longer than an undo usually takes.
	Lasting bool `cbor:"3,keyasint,omitempty"`
}

type sighting struct {
	probe uint64
	at    address
}

// search probes for a cycle through an agent that is about to wait, if it is time.
func (c *Engine) search(r *resident, w *wait) {
	b := &r.berth
	if w.blocker == nil || b.Blocker == nil || *b.Blocker != *w.blocker {
		b.Blocker, b.SearchAt, b.SearchPause, b.Stalemate = w.blocker, 0, 0, ""
		if w.blocker != nil && w.blocker.Undoing {
			b.SearchAt = c.clock.now.Add(undoPatience)
		}
	}
	if b.Blocker == nil {
		return
	}
	if b.Stalemate != "" {
		w.row.Reason, w.row.Faulted, w.row.Token, w.row.Code = b.Stalemate, true, stalemateToken, reason.Cycle
		return
	}
	if b.SearchAt <= c.clock.now {
		b.SearchPause = min(max(firstSearch, 2*b.SearchPause), lastSearch)
		// Probes that set out together could crowd the same ones out of a frame for ever.
		b.SearchAt = c.clock.now.Add(c.jitter(b.SearchPause))
		// Under a guard, a fence that is still on its way must come before the end.
		if q := c.instance(b.Blocker.Process); b.SearchPause == lastSearch && q != nil && q.Guard == 0 {
			c.doubt(q)
		}
		c.passOn(r, probe{ID: c.random.Uint64(), Lasting: b.SearchPause > undoPatience, Stops: []stop{{edge: edge{Process: r.instance.id}}}})
	}
	w.until = branch.Sooner(w.until, b.SearchAt)
}

func (c *Engine) passOn(r *resident, p probe) {
	next := r.berth.Blocker
	p.Stops = append(slices.Clone(p.Stops), stop{edge: *next})
	here := &p.Stops[len(p.Stops)-2]
	here.Waiter, here.Wary = whereabouts{Peer: c.me, Branch: r.Branch}, r.Isolate().Wary
	if q := c.instance(next.Process); q != nil && len(p.Stops) <= maxCycle {
		c.pursue(q, next.Branch, next.Epoch, &order{Kind: orderProbe, Probe: &p})
	}
}

// whisper sends what may be lost: as a postcard, or else, for a courier to take,
// as a letter that waits behind few others.
func (c *Engine) whisper(to branch.Peer, l letter) {
	if c.inReach(to) {
		c.postcard(to, l)
	} else if len(c.couriers()) > 0 && c.link(to).queued() < maxWhispers {
		c.post(to, l)
	}
}

// examine shows a probe to one agent of the process at its last stop.
func (c *Engine) examine(r *resident, p probe) {
	seen := sighting{p.ID, r.address()}
	if len(p.Stops) < 2 || c.seen[seen] {
		return
	}
	if len(c.seen) >= maxSeen {
		clear(c.seen)
	}
	put(&c.seen, seen, true)

	p.Stops = slices.Clone(p.Stops)
	first, last := p.Stops[0], &p.Stops[len(p.Stops)-1]
	switch e := r.Journal.Get(last.Effect); {
	case !r.Graph.HasNode(last.Node):
		return
	case e != nil && e.Verb == Undo && (e.Silent || len(r.Graph.Nodes[e.Node].Covers) == 0) && r.berth.Blocker == nil && (r.Clones.Len() == 0 || !p.Lasting):
		return // the claim is about to go, unless the undo waits for a clone that is stuck
	case p.Lasting && r.Recalled && r.Clones.Len() > 0 && len(r.Isolate().Redos) > 0:
		// It has been told to give way, but has to wait for a clone that is in the cycle.
	case r.Reversible(last.Effect) && r.Isolate().Yields(p.Stops[len(p.Stops)-2].Process):
		last.Owner = &whereabouts{Peer: c.me, Branch: r.Branch}
	case e == nil:
		last.Crosses = last.Crosses || r.Crosses(r.Graph.Scope(r.Graph.TailOf(r.Graph.Nodes[last.Node])))
	}
	switch {
	case r.berth.Blocker == nil || r.berth.SearchPause == 0:
	case first.Process == r.instance.id && first.Waiter.Branch == r.Branch:
		last.Waiter, last.Wary = first.Waiter, first.Wary
		c.breakCycle(p.Stops[1:])
		return
	default:
		c.passOn(r, p)
	}
	// A claim that is queued waits for what its own agent does, and no more.
	if last.Queued {
		return
	}
	relative := func(at branch.Peer, branchID branch.ID) {
		c.whisper(at, letter{Process: r.instance.id, Branch: branchID, Order: &order{Kind: orderProbe, Probe: &p}})
	}
	if r.Return != 0 {
		relative(r.Return, r.Parent)
	}
	for branchID, clone := range r.Clones.All() {
		relative(clone.Sent, branchID)
	}
}

// breakCycle has one process give way. If one only waits its turn, it goes ahead,
// unless that is how it gave way before.
// Otherwise the youngest that can do so takes back the call that another waits
// for, so the oldest gives way only if no younger one can at that moment.
// Failing that, the youngest faults.
func (c *Engine) breakCycle(cycle []stop) {
	waiterOf := func(i int) stop { return cycle[(i+len(cycle)-1)%len(cycle)] }
	cost := func(i int) int {
		switch s := cycle[i]; {
		case s.Queued && !waiterOf(i).Wary:
			return 0
		case s.Owner != nil && !s.Crosses:
			return 1
		}
		return 2
	}
	at := 0
	for i, s := range cycle {
		if cmp.Or(cost(i)-cost(at), cmp.Compare(cycle[at].Process, s.Process)) < 0 {
			at = i
		}
	}
	victim := cycle[at]
	send := func(process string, to whereabouts, o *order) {
		c.post(to.Peer, letter{Process: process, Branch: to.Branch, Order: o, Timeless: true})
	}
	switch other := waiterOf(at); cost(at) {
	case 0:
		send(other.Process, other.Waiter, &order{Kind: orderPush})
	case 1:
		why := fmt.Sprintf("rolled back by process %s, to break a cycle on the key %q", other.Process, victim.Key)
		send(victim.Process, *victim.Owner, &order{Kind: orderRedo, Redo: &branch.Redo{Effect: victim.Effect, Why: why, Optional: true, For: other.Process}})
		// Else the next in the queue would take the key, and likely close the same cycle.
		if other.Process < victim.Process {
			send(other.Process, other.Waiter, &order{Kind: orderPush})
		}
	default:
		next := cycle[(at+1)%len(cycle)]
		why := fmt.Sprintf("it waits for process %s on the key %q, in a cycle that no process can leave without crossing an irreversible step; "+
			"cancel undoes this one, and resolve --skip goes on without isolation", next.Process, next.Key)
		send(victim.Process, victim.Waiter, &order{Kind: orderStalemate, Token: next.Effect, Reason: why})
	}
}

// push lets a queued call go before those that are only queued too.
func (c *Engine) push(r *resident) {
	if r.Task == nil || !r.Task.Queued {
		return
	}
	if x := c.claimOf(r.instance, r.Task.Effect); x != nil && !x.Pushy {
		x.Pushy = true
		c.place(r.instance, x)
		c.nudge(x)
	}
}

// resolveStalemate looks for a victim again, or stops waiting.
func (c *Engine) resolveStalemate(r *resident, skip bool) {
	b := &r.berth
	if b.Stalemate == "" {
		return
	}
	if b.Stalemate, b.SearchAt = "", 0; !skip {
		return
	}
	c.unclaim(r.instance, b.Blocker.From)
	r.Acquit(b.Blocker.From)
	r.Tell(branch.Event{Node: r.First, Kind: branch.WasSkipped, Note: "a person gave up its isolation from process " + b.Blocker.Process})
}
