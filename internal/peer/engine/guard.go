package engine

import (
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/origin"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
	"github.com/sojourn-engine/sojourn/internal/recovery/guard"
)

// This is the guard's side of a guarded process; guarded.go is the holder's. The guard files the
// checkpoints as they come. Before the batch ends it settles each watch that has changed: it adopts
// the latest cut, grants the permits that this asks for, and takes over if a branch has fallen silent.

// guardGrace is the longest that a guard which has been off or asleep gives holders to get through.
// Without it, the guard would take its own absence for their silence.
const guardGrace = 30 * time.Second

// unsettle returns the guard's watch of p, and has it settled before the batch ends.
func (e *Engine) unsettle(p *registry.Process) *guard.Watch {
	w := p.Watch()
	if !w.Unsettled {
		w.Unsettled, e.watches = true, append(e.watches, p)
	}
	return w
}

func checkpointKey(p *registry.Process, id ident.ID, k *guard.Checkpoint) string {
	return p.KeyOf(registry.PartCheckpoint, id) + kv.Number(k.Version)
}

// discard deletes the stored agents of checkpoints. Those that are nil are passed over.
func (e *Engine) discard(p *registry.Process, id ident.ID, checkpoints ...*guard.Checkpoint) {
	for _, k := range checkpoints {
		if k != nil {
			e.db.Delete(checkpointKey(p, id, k))
		}
	}
}

// takeCheckpoint files a checkpoint. One of an earlier epoch is dropped, and enrol fences its holder.
func (e *Engine) takeCheckpoint(from ident.Peer, p *registry.Process, l *letter.Letter) {
	k, w := l.Checkpoint, e.unsettle(p)
	// A home that is its own guard appoints itself before any branch can leave. If it has no watch, it has
	// forgotten the process, as after a restore, and the holder would wait for its permits for ever.
	if !w.Begun && l.Origin == nil && e.homeOf(p.ID) == e.me {
		e.post(from, letter.Letter{Process: p.ID, Unknown: true})
		return
	}
	e.enrol(p, from)
	e.enrol(p, k.Holder)
	// A holder that was given up is alive after all. So this guard is too hasty for the network, and every
	// epoch might end the same way. It doubles its patience, at most once in an epoch.
	if l.Epoch < p.Epoch && w.Silent[from] != 0 && w.Corrected < p.Epoch {
		w.Corrected, w.Doublings = p.Epoch, min(w.Doublings+1, guard.MaxDoublings)
	}
	if l.Epoch != p.Epoch || p.Ended != "" {
		return
	}
	if w.Branches[l.Branch] == nil {
		w.Track(l.Branch)
	}
	h := w.Branches[l.Branch]
	switch appointed := l.Origin != nil && l.Origin.Home == from && !w.Begun; {
	case appointed && e.appoint(p, l.Origin, l.Trace):
		// The first checkpoint is a root without clones, and so is a cut by itself.
		h.Adopted, k.Adopted = k, e.clock.Now()
	case h.Adopted != nil && h.Adopted.Version >= k.Version, h.Latest != nil && h.Latest.Version >= k.Version:
		return
	default:
		e.discard(p, l.Branch, h.Latest)
		h.Latest = k
	}
	e.db.Put(checkpointKey(p, l.Branch, k), k.Agent)
	k.Agent, k.Skew, h.Heard = nil, l.Skew, e.clock.Now()
	w.Prompt = w.Prompt || l.Branch == 0
}

// appoint makes this peer the guard of p, and reports whether it can be.
func (e *Engine) appoint(p *registry.Process, from *origin.Origin, trace *tracecontext.Trace) bool {
	g, err := e.definitions.Graph(from.Definition)
	if err != nil || g.Definition.Guard == nil {
		e.logf(p.ID, from.Home, "this peer cannot guard the process: %v", err)
		return false
	}
	if !p.Known() {
		p.Define(*from, trace.Checked(), g)
	}
	p.Guard, p.Watch().Begun = e.me, true
	p.SetExpiry(0)
	e.wake(agenda.Address{Process: p.ID}) // the root may be here already, waiting to end
	return true
}

// enrol notes a peer that must hear of every new epoch and of the end. One that the guard learns of
// late, as from a delayed checkpoint, is sent the fence and the end that it has missed.
func (e *Engine) enrol(p *registry.Process, peer ident.Peer) {
	w := p.Watch()
	at, known := slices.BinarySearch(w.Peers, peer)
	if known || peer == 0 {
		return
	}
	w.Peers = slices.Insert(w.Peers, at, peer)
	if p.Epoch%letter.Reopening > 0 {
		e.post(peer, letter.Letter{Process: p.ID, Fence: &w.Fence})
	}
	if p.Ended != "" && peer != p.Origin.Home {
		e.post(peer, letter.Letter{Process: p.ID, End: &letter.End{State: p.Ended, Fenced: p.Fenced}})
	}
}

// settleWatches settles the watches that have changed, and reports whether there were any.
func (e *Engine) settleWatches() bool {
	watches := e.watches
	e.watches = nil
	for _, p := range watches {
		p.Watch().Unsettled = false
		if p.Watch().Begun && p.Ended == "" && p.Graph() != nil {
			e.settleWatch(p)
		}
	}
	return len(watches) > 0
}

// settleWatch acts on the checkpoints of one process, and takes over or sets the timer for that.
func (e *Engine) settleWatch(p *registry.Process) {
	defer e.contain(p.ID, nil)
	w, now := p.Watch(), e.clock.Now()
	patience := min(p.Graph().Definition.Guard.After, 1<<57) << w.Doublings // the cap prevents an overflow
	cut := e.adoptCut(p)
	e.repeatRequests(p)

	// A branch is silent while none of its checkpoints can be adopted, and the takeover is due when the
	// first has been silent too long. It is put off while a branch that makes an irreversible call is
	// still heard from, since it would leave that call in doubt and the process faulted.
	var due, busy steady.Time
	for _, m := range cut {
		due = steady.Sooner(due, m.Adopted.Add(patience))
		if m.Calls != nil && m.Calls.Verb.Begins() {
			busy = max(busy, m.Adopted.Add(patience))
		}
	}
	due = max(due, busy, e.awakeSince.Add(min(patience, guardGrace)))
	if w.Retired || len(cut) == 0 {
		due = 0
	} else if due <= now {
		e.takeOver(p, cut)
		due = now.Add(patience)
	}
	p.SetTimer(agenda.TimerGuard, &w.Due, due)
}

// adoptCut moves on to the latest cut, and grants the permits that it asks for.
func (e *Engine) adoptCut(p *registry.Process) []guard.Member {
	w, now := p.Watch(), e.clock.Now()
	cut, adopted := guard.LatestCut(w.Branches), map[ident.ID]bool{}
	for _, m := range cut {
		h := w.Branches[m.Branch]
		adopted[m.Branch] = true
		if h.Adopted == m.Checkpoint {
			continue
		}
		e.discard(p, m.Branch, h.Adopted)
		h.Adopted, h.Latest, m.Adopted = m.Checkpoint, nil, now
		if m.Calls != nil && !m.Calls.Granted {
			e.post(m.Holder, letter.Letter{Process: p.ID, Branch: m.Branch, Order: &letter.Order{Kind: letter.OrderPermit, Token: m.Calls.Effect, Verb: m.Calls.Verb}})
		}
	}
	// A branch outside the cut has returned if it was adopted before. Otherwise its parent has yet to name
	// it, and it is kept for a while. One that is dropped too early comes again as a heartbeat.
	for _, id := range slices.Sorted(maps.Keys(w.Branches)) {
		h := w.Branches[id]
		if cut != nil && !adopted[id] && (h.Adopted != nil || h.Heard.Add(p.Graph().Definition.Guard.After) <= now) {
			e.discard(p, id, h.Adopted, h.Latest)
			delete(w.Branches, id)
		}
	}
	return cut
}
