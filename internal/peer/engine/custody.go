package engine

import (
	"cmp"
	"fmt"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// An agent shuns a peer that has turned it away for shunTime, and as long again for every shunBytes of
// its size. Each try sends the whole agent, so a large one that is always refused would otherwise fill
// the link.
const (
	shunTime  = time.Second
	shunBytes = 64 << 10
)

// depart hands r to another peer, and keeps a note and a copy. The copy runs again only if that peer
// refuses the agent or is given up. An agent that has grown too large stays, and begins to undo.
func (e *Engine) depart(r *registry.Resident, to ident.Peer, node int) {
	p := r.Process
	e.reportUp(r)
	e.sendTrail(r, p.AtHome())
	r.Known = r.Known || p.AtHome()
	r.Touch(to)
	r.Version++
	encoded := r.Snapshot()
	if len(encoded) > e.config.Limits.AgentBytes && r.Clones.Len() == 0 && !r.Paused() {
		abortForSize(r)
		if r.Paused() {
			return
		}
	}
	e.sign(p)
	// Home keeps the variables with which the root first left, so that its status has some to show.
	if r.Role == branch.Root && p.AtHome() && !p.Left && len(r.Graph.Data) > 0 {
		p.Left = true
		p.Change()
		p.SetData(wire.Value{V: r.Data(r.Graph.Data)})
	}
	e.checkpointLeaving(r, encoded, to, node)
	e.remove(r)
	r.LeftFor = to
	p.SetCopy(r.Branch, encoded)
	// bugpoint: agent-leaves
	e.leaveNote(p, r.Branch, registry.Note{To: to, Row: r.Row(status.Row{Node: node, Toward: to})})
	e.post(to, letter.Letter{Process: p.ID, Branch: r.Branch, Handover: &letter.Handover{Version: r.Version}})
}

// goTo hands r to the one peer that will do. If r has just been turned away, it waits first.
func (e *Engine) goTo(r *registry.Resident, to ident.Peer, n *graph.Node) *wait {
	if r.Parked.ShunUntil > e.clock.Now() {
		w := waitAt(n, "", "%s", r.Parked.Refusal)
		w.until = r.Parked.ShunUntil
		return w
	}
	e.depart(r, to, n.Index)
	return nil
}

// admit takes custody of an agent, or turns it away.
func (e *Engine) admit(from ident.Peer, p *registry.Process, l *letter.Letter) {
	h := l.Handover
	if l.Origin == nil || p != nil && p.Fenced {
		return
	}
	if p == nil {
		p = e.processes.Create(l.Process)
		p.Epoch = l.Epoch
	}
	a, why := e.checkHandover(p, l)
	if why != "" {
		// Orders that follow the agent here must follow it back.
		e.leaveNote(p, l.Branch, registry.Note{To: from, Row: status.Row{Gone: true}})
		e.post(from, letter.Letter{Process: p.ID, Branch: l.Branch, Refusal: &letter.Refusal{Version: h.Version, Reason: why}})
		if !p.Known() {
			p.ExpireAfterRetention()
		}
		return
	}
	// Two copies of a branch meet only after one was given up. The one with the higher version stays.
	if n := p.Note(l.Branch); n != nil && n.Row.Version > a.Version {
		return
	}
	if old := p.Resident(l.Branch); old != nil && old.Version > a.Version {
		return
	} else if old != nil {
		e.remove(old)
	}
	a.Shift(l.Skew)
	a.TurnedAwayBy = nil
	e.takeIn(p, a)
}

// checkHandover returns the agent in a hand-over, or why this peer will not take it. If the process is
// new here, it records its origin once home's signature has been verified.
func (e *Engine) checkHandover(p *registry.Process, l *letter.Letter) (_ *branch.Agent, why string) {
	from := l.Origin
	if !p.Known() {
		home := e.network.Card(from.Home)
		if home == nil {
			return nil, "does not know the home peer yet"
		}
		if !e.notary.Verify(home.ID, p.ID, from) {
			e.logf(p.ID, from.Home, "a process was turned away: its home peer's signature is wrong")
			return nil, "does not accept the home peer's signature"
		}
		g, err := e.definitions.Graph(from.Definition)
		if err != nil {
			return nil, "cannot run the definition: " + branch.Clip(err.Error())
		}
		p.Define(*from, l.Trace.Checked(), g)
	}
	if p.Graph() == nil {
		return nil, "cannot run the definition"
	}
	a, err := branch.Decode(p.Graph(), e.config.Limits, l.Handover.Agent)
	if err != nil || a.Branch != l.Branch {
		return nil, fmt.Sprint("cannot read the agent: ", err)
	}
	// The sender has gone by this peer's card, which may be from before a return to an older release.
	if lack := e.chooser(p, a).Outdated(e.network.Card(e.me)); lack != "" {
		return nil, lack
	}
	// Only an agent that comes for a new step is turned away for want of room or a service. One that comes
	// to undo, or to wait at its sync point, has no other peer to choose.
	if n := a.Sole(); n != nil && a.Bound == e.me && !a.Paused() {
		switch size := max(len(l.Handover.Agent), a.BoardBytes()); {
		case e.Agents() >= e.config.MaxAgents:
			return nil, "is full"
		case size > e.config.Limits.AgentBytes:
			return nil, fmt.Sprintf("takes no agent of %d bytes: that is %v", size, &process.LimitError{Name: "agentBytes", Max: e.config.Limits.AgentBytes})
		case n.Op == graph.OpCall:
			why = e.chooser(p, a).Unfit(e.network.Card(e.me), n)
		}
	}
	return a, why
}

// takeIn begins this peer's custody of an agent, and delivers the letters that came ahead of it.
func (e *Engine) takeIn(p *registry.Process, a *branch.Agent) *registry.Resident {
	p.DropNote(a.Branch)
	if p.Ended == "" && p.Expires != 0 {
		p.SetExpiry(0)
	}
	if a.Guarded != nil && p.Guard == 0 {
		p.Guard = a.Guarded.Guard
		p.Change()
	}
	r := p.Lodge(a)
	e.schedule(r)
	e.local = append(e.local, p.TakeMail(a.Branch)...)
	return r
}

// revive takes an agent back from the copy that was kept when it left. It returns nil if this peer no
// longer has a readable copy of that version.
func (e *Engine) revive(p *registry.Process, id ident.ID, version uint64) *registry.Resident {
	encoded := p.Copy(id, version)
	if encoded == nil || p.Graph() == nil {
		return nil
	}
	a, err := branch.Decode(p.Graph(), e.config.Limits, encoded)
	if err != nil {
		e.logf(p.ID, 0, "the copy of a branch cannot be loaded: %v", err)
		return nil
	}
	a.Bound = 0
	a.Version++
	return e.takeIn(p, a)
}

// takeBack lets an agent that was turned away choose again.
func (e *Engine) takeBack(from ident.Peer, p *registry.Process, l *letter.Letter) {
	if p.Fenced {
		return
	}
	size := len(p.Copy(l.Branch, l.Refusal.Version))
	if r := e.revive(p, l.Branch, l.Refusal.Version); r != nil {
		r.TurnedAwayBy = append(r.TurnedAwayBy, from)
		r.Parked.ShunUntil = e.clock.After(shunTime * time.Duration(1+size/shunBytes))
		r.Parked.Refusal = branch.Clip(fmt.Sprintf("turned away by %s, which %s", e.network.Label(from), cmp.Or(l.Refusal.Reason, "gave no reason")))
	}
}

// abortForSize has an agent that is past the limit agentBytes undo its process.
func abortForSize(r *registry.Resident) {
	r.Abort(branch.LimitFailure, fmt.Sprintf("the agent is %v", &process.LimitError{Name: "agentBytes", Max: r.Limits.AgentBytes}))
}

// leaveNote records where an agent has gone. This peer may never see the process again, so it also sets
// the timer for an end query.
func (e *Engine) leaveNote(p *registry.Process, id ident.ID, n registry.Note) {
	p.SetNote(id, n)
	e.queryEndLater(p)
}

// remove ends this peer's custody of r.
func (e *Engine) remove(r *registry.Resident) {
	e.stopAwaiting(r.Task)
	r.Remove()
}

// sign has the origin of a process signed before the batch ends.
func (e *Engine) sign(p *registry.Process) {
	if e.notary.Request(p.ID, &p.Origin) {
		p.Change()
	}
}
