package engine

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/wire"
	"github.com/sojourn-engine/sojourn/process"
)

// An agent leaves alone a peer that has turned it away for shunTime, and as long again
// for every shunBytes of its size. Each try sends all of it, and a large one that
// is refused for good would otherwise fill the link.
const (
	shunTime  = time.Second
	shunBytes = 64 << 10
)

// A note says where an agent went from here. Beside it is kept a copy of the
// agent as it left, in case that peer turns it away or is given up for lost.
type note struct {
	To  branch.Peer `cbor:"1,keyasint"`
	Row row         `cbor:"2,keyasint"`
	// Returned says that it has gone back into Parent.
	Returned bool      `cbor:"3,keyasint,omitempty"`
	Parent   branch.ID `cbor:"4,keyasint,omitempty"`
}

// depart hands r to another peer. From here on only that peer can give it back.
func (c *Engine) depart(r *resident, to branch.Peer, node int) {
	p := r.instance
	c.reportUp(r)
	c.shedTrail(r, p.Origin.Home == c.me)
	r.Known = r.Known || p.Origin.Home == c.me
	r.Touch(to)
	r.Version++
	encoded := r.Encode()
	if len(encoded) > c.config.Limits.AgentBytes && r.Clones.Len() == 0 && !r.Paused() {
		r.whole = 0 // Encode has taken the changes, so the next write must be whole
		if r.abortForSize(); r.Paused() {
			return
		}
	}
	c.sign(p)
	if r.Role == branch.Root && p.Origin.Home == c.me && !p.Left && len(r.Graph.Data) > 0 {
		p.Left = true
		c.change(p)
		write(c, p.key(partOutcome), &outcome{Data: wire.Value{V: r.Data(r.Graph.Data)}})
	}
	c.checkpointLeaving(r, encoded, to, node)
	c.remove(r)
	r.sentTo = to
	c.store.Put(p.keyOf(partCopy, r.Branch), encoded)
	// bugpoint: agent-leaves
	c.leaveNote(p, r.Branch, note{To: to, Row: c.rowOf(r, row{Node: node, Toward: to})})
	c.post(to, letter{Process: p.id, Branch: r.Branch, Handover: &handover{Version: r.Version}})
}

// goTo hands r to the one peer that will do, as soon as that may be asked again.
func (c *Engine) goTo(r *resident, to branch.Peer, n *graph.Node) *wait {
	if r.berth.NotUntil > c.clock.now {
		w := waitAt(n, "", "%s", r.berth.Refusal)
		w.until = r.berth.NotUntil
		return w
	}
	c.depart(r, to, n.Index)
	return nil
}

func (c *Engine) leaveNote(p *instance, branchID branch.ID, n note) {
	write(c, p.keyOf(partNote, branchID), n)
	c.noteSentTo(p, n.To)
	c.doubtLater(p)
}

func (c *Engine) noteSentTo(p *instance, to branch.Peer) {
	if at, known := slices.BinarySearch(p.SentTo, to); !known && to != c.me {
		p.SentTo = slices.Insert(p.SentTo, at, to)
		c.change(p)
	}
}

// enclose fills in a hand-over that is about to be sent, adds its definition to
// the frame if the link has not carried that, and returns the bytes of both.
func (c *Engine) enclose(l *link, entry *posted) int {
	var body struct {
		Process  string    `cbor:"1,keyasint,omitempty"`
		Branch   branch.ID `cbor:"2,keyasint,omitempty"`
		Handover *handover `cbor:"3,keyasint,omitempty"`
		Origin   *origin   `cbor:"18,keyasint,omitempty"`
		Trace    *Trace    `cbor:"25,keyasint,omitempty"`
		Epoch    uint64    `cbor:"19,keyasint,omitempty"`
	}
	if wire.Unmarshal(entry.Letter, &body) != nil || body.Handover == nil && body.Origin == nil {
		return len(entry.Letter)
	}
	p, size := c.instance(body.Process), 0
	if h := body.Handover; h != nil {
		h.Agent = c.copyOf(p, body.Branch, h.Version)
	}
	switch {
	case p == nil, body.Handover != nil && body.Handover.Agent == nil:
		// The agent has been heard of since, or given up.
		entry.Letter = wire.Marshal(&letter{})
		return len(entry.Letter)
	case body.Handover != nil:
		body.Origin, body.Trace = &p.Origin, p.Trace
		// bugpoint: enclose-origin
		entry.Letter = wire.Marshal(&body)
	}
	if hash := p.Origin.Definition; !l.has[hash] {
		if l.has == nil || len(l.has) >= 16*maxGraphs {
			l.has = map[digest]bool{}
		}
		definition := c.encoding(hash)
		l.has[hash], l.next.Definitions, size = true, append(l.next.Definitions, definition), len(definition)
	}
	return size + len(entry.Letter)
}

// copyOf returns the agent as it left in the hand-over with that version, if
// that is the last that this peer has seen of it.
func (c *Engine) copyOf(p *instance, branchID branch.ID, version uint64) []byte {
	if p == nil {
		return nil
	}
	if n := read[note](c, p.keyOf(partNote, branchID)); n == nil || n.Row.Version != version {
		return nil
	}
	return c.store.Get(p.keyOf(partCopy, branchID))
}

// admit takes custody of an agent, or turns it away.
func (c *Engine) admit(from branch.Peer, p *instance, l *letter) {
	h := l.Handover
	if l.Origin == nil || p != nil && p.Fenced {
		return
	}
	if p == nil {
		p = c.newInstance(l.Process)
		p.Epoch = l.Epoch
	}
	a, reason := c.vet(p, l)
	if reason != "" {
		// Orders that follow the agent here must follow it back.
		c.leaveNote(p, l.Branch, note{To: from, Row: row{Gone: true}})
		c.post(from, letter{Process: p.id, Branch: l.Branch, Refusal: &turnaway{h.Version, reason}})
		if !p.known() {
			c.expireAfterRetention(p)
		}
		return
	}
	// Two copies of a branch meet only after one was given up, and that is
	// the older.
	if n := read[note](c, p.keyOf(partNote, l.Branch)); n != nil && n.Row.Version > a.Version {
		return
	}
	if old := c.resident(p, l.Branch); old != nil && old.Version > a.Version {
		return
	} else if old != nil {
		c.remove(old)
	}
	a.Shift(l.Skew)
	a.Shunned = nil
	c.takeIn(p, a)
}

// vet returns the agent in a hand-over, or why this peer will not take it.
func (c *Engine) vet(p *instance, l *letter) (_ *branch.Agent, reason string) {
	from := l.Origin
	if !p.known() {
		home := c.cards[from.Home]
		if home == nil {
			return nil, "does not know the home peer yet"
		}
		if !c.genuine(home, p.id, from) {
			c.logf(p.id, from.Home, "a process was turned away: its home peer's signature is wrong")
			return nil, "does not accept the home peer's signature"
		}
		g, err := c.loadGraph(from.Definition)
		if err != nil {
			return nil, "cannot run the definition: " + branch.Clip(err.Error())
		}
		c.define(p, *from, l.Trace.checked(), g)
	}
	if c.graphOf(p) == nil {
		return nil, "cannot run the definition"
	}
	a, err := branch.Decode(p.graph, c.config.Limits, l.Handover.Agent)
	if err != nil || a.Branch != l.Branch {
		return nil, fmt.Sprint("cannot read the agent: ", err)
	}
	// Only new work is ever turned away: never an undo or a sync point.
	if n := a.Sole(); n != nil && a.Bound == c.me && !a.Paused() {
		switch size := max(len(l.Handover.Agent), a.BoardBytes()); {
		case c.census >= c.config.MaxAgents:
			return nil, "is full"
		case size > c.config.Limits.AgentBytes:
			return nil, fmt.Sprintf("takes no agent of %d bytes: that is %v", size, &process.LimitError{Name: "agentBytes", Max: c.config.Limits.AgentBytes})
		case n.Op == graph.OpCall:
			reason = c.unfit(c.cards[c.me], n, p.Origin.Home)
		}
	}
	return a, reason
}

// takeIn lodges an agent that has come or come back, and gives it its mail.
func (c *Engine) takeIn(p *instance, a *branch.Agent) *resident {
	if c.store.Get(p.keyOf(partNote, a.Branch)) != nil {
		c.store.Delete(p.keyOf(partNote, a.Branch))
		c.store.Delete(p.keyOf(partCopy, a.Branch))
	}
	if p.Ended == "" && p.Expires != 0 {
		c.setExpiry(p, 0)
	}
	if a.Ward != nil && p.Guard == 0 {
		p.Guard = a.Ward.Guard
		c.change(p)
	}
	r := c.lodge(p, a)
	c.schedule(r)
	prefix := p.keyOf(partMail, a.Branch)
	for _, key := range c.store.keys(prefix, prefix, unlimited) {
		if mail := read[letter](c, key); mail != nil {
			c.local = append(c.local, *mail)
		}
		c.store.Delete(key)
	}
	return r
}

// revive takes an agent back from its copy, or returns nil if that is too old.
func (c *Engine) revive(p *instance, branchID branch.ID, version uint64) *resident {
	encoded := c.copyOf(p, branchID, version)
	if encoded == nil || c.graphOf(p) == nil {
		return nil
	}
	a, err := branch.Decode(p.graph, c.config.Limits, encoded)
	if err != nil {
		c.logf(p.id, 0, "the copy of a branch cannot be loaded: %v", err)
		return nil
	}
	a.Bound = 0
	a.Version++
	return c.takeIn(p, a)
}

// takeBack lets an agent that was turned away choose again.
func (c *Engine) takeBack(from branch.Peer, p *instance, l *letter) {
	if p.Fenced {
		return
	}
	size := len(c.copyOf(p, l.Branch, l.Refusal.Version))
	if r := c.revive(p, l.Branch, l.Refusal.Version); r != nil {
		r.Shunned = append(r.Shunned, from)
		r.berth.NotUntil = c.clock.now.Add(shunTime * time.Duration(1+size/shunBytes))
		r.berth.Refusal = branch.Clip(fmt.Sprintf("turned away by %s, which %s", c.label(from), cmp.Or(l.Refusal.Reason, "gave no reason")))
	}
}
