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

const (
	// guardGrace is the most that a guard which was itself away gives holders
	// to get through, before it takes their silence for theirs.
	guardGrace = 30 * time.Second
)

func (e *Engine) unsettle(p *registry.Process) *guard.Watch {
	w := p.Watch()
	if !w.Unsettled {
		w.Unsettled, e.watches = true, append(e.watches, p)
	}
	return w
}

func checkpointKey(p *registry.Process, branchID ident.ID, k *guard.Checkpoint) string {
	return p.KeyOf(registry.PartCheckpoint, branchID) + kv.Number(k.Version)
}

func (e *Engine) discard(p *registry.Process, branchID ident.ID, checkpoints ...*guard.Checkpoint) {
	for _, k := range checkpoints {
		if k != nil {
			e.db.Delete(checkpointKey(p, branchID, k))
		}
	}
}

// takeCheckpoint files a checkpoint, or fences the holder of an earlier epoch.
func (e *Engine) takeCheckpoint(from ident.Peer, p *registry.Process, l *letter.Letter) {
	k, w := l.Checkpoint, e.unsettle(p)
	// Home appoints itself before any branch can leave. So it has forgotten this
	// process, and the holder would wait for its permission for ever.
	if !w.Begun && l.Origin == nil && e.homeOf(p.ID) == e.me {
		e.post(from, letter.Letter{Process: p.ID, Unknown: true})
		return
	}
	e.enrol(p, from)
	e.enrol(p, k.Holder)
	// A holder that was given up too soon shows that this guard is too hasty for
	// the network, and every epoch might end the same way.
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
	e.wake(agenda.Address{Process: p.ID}) // it may be here already, waiting to end
	return true
}

// enrol notes a peer that must hear of every new epoch and of the end, and
// tells it what it has missed.
func (e *Engine) enrol(p *registry.Process, peer ident.Peer) {
	w := p.Watch()
	at, known := slices.BinarySearch(w.Peers, peer)
	if known || peer == 0 {
		return
	}
	if w.Peers = slices.Insert(w.Peers, at, peer); p.Epoch%letter.Reopening > 0 {
		e.post(peer, letter.Letter{Process: p.ID, Fence: &w.Fence})
	}
	if p.Ended != "" && peer != p.Origin.Home {
		e.post(peer, letter.Letter{Process: p.ID, End: &letter.End{State: p.Ended, Fenced: p.Fenced}})
	}
}

// settleWatches acts on the checkpoints that have come, and reports whether any have.
func (e *Engine) settleWatches() bool {
	watches := e.watches
	e.watches = nil
	for _, p := range watches {
		if p.Watch().Unsettled = false; p.Watch().Begun && p.Ended == "" && p.Graph() != nil {
			e.settleWatch(p)
		}
	}
	return len(watches) > 0
}

func (e *Engine) settleWatch(p *registry.Process) {
	defer e.contain(p.ID, nil)
	w, now, patience := p.Watch(), e.clock.Now(), min(p.Graph().Definition.Guard.After, 1<<57)<<p.Watch().Doublings
	cut := e.adoptCut(p)
	e.repeatRequests(p)

	// A branch is silent while none of its checkpoints can be adopted. An
	// irreversible call on a live peer is left to end, which saves a fault.
	var due, busy steady.Time
	for _, m := range cut {
		if due = steady.Sooner(due, m.Adopted.Add(patience)); m.Calls != nil && m.Calls.Verb.Begins() {
			busy = max(busy, m.Adopted.Add(patience))
		}
	}
	if due = max(due, busy, e.awakeSince.Add(min(patience, guardGrace))); w.Retired || len(cut) == 0 {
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
		if adopted[m.Branch] = true; h.Adopted == m.Checkpoint {
			continue
		}
		e.discard(p, m.Branch, h.Adopted)
		h.Adopted, h.Latest, m.Adopted = m.Checkpoint, nil, now
		if m.Calls != nil && !m.Calls.Granted {
			e.post(m.Holder, letter.Letter{Process: p.ID, Branch: m.Branch, Order: &letter.Order{Kind: letter.OrderPermit, Token: m.Calls.Effect, Verb: m.Calls.Verb}})
		}
	}
	// The others have returned, or their parents have yet to name them. One that
	// is dropped too early comes again as a heartbeat.
	for _, branchID := range slices.Sorted(maps.Keys(w.Branches)) {
		h := w.Branches[branchID]
		if cut != nil && !adopted[branchID] && (h.Adopted != nil || h.Heard.Add(p.Graph().Definition.Guard.After) <= now) {
			e.discard(p, branchID, h.Adopted, h.Latest)
			delete(w.Branches, branchID)
		}
	}
	return cut
}
