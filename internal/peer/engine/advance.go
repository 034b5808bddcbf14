package engine

import (
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
)

// batchSteps is how many steps an agent takes before it yields to the others.
const batchSteps = 512

// A wait is why an agent stops running, and what will wake it.
type wait struct {
	topic   string          // the news that wakes it, if any
	until   steady.Time     // the time that wakes it, or zero
	row     status.Row      // what its status shows meanwhile
	blocker *isolation.Edge // the claim of another process that it waits for, if any
}

func waitAt(n *graph.Node, topic, format string, args ...any) *wait {
	return &wait{topic: topic, row: status.Row{Node: n.Index, Reason: fmt.Sprintf(format, args...)}}
}

// because sets the reason code that the status gives for the wait.
func (w *wait) because(code reason.Code) *wait {
	w.row.Code = code
	return w
}

// advance runs an agent until it waits, leaves or ends.
func (e *Engine) advance(r *registry.Resident) {
	if r.Gone() {
		return
	}
	defer e.contain(r.Process.ID, r)
	r.Here = e.processes.Here()
	r.Edit()
	if r.Parked.Held != "" {
		e.park(r, hold(r))
		return
	}
	if r.WasOversized() {
		abortForSize(r)
	}
	r.Expire()
	for !r.Gone() {
		r.Steps++
		if r.Steps > batchSteps {
			e.yielded = append(e.yielded, r.Address())
			e.park(r, *waitAt(r.Graph.Nodes[r.First], agenda.TopicActive, "running"))
			return
		}
		if w := e.step(r); w != nil {
			if e.evacuate(r, w) {
				continue
			}
			e.park(r, *w)
			return
		}
	}
}

// step does the next thing for an agent. It returns nil if the agent can go on or has left, and
// otherwise what the agent waits for.
func (e *Engine) step(r *registry.Resident) *wait {
	if r.Guarded != nil && r.Guarded.Guard == 0 {
		return e.appointGuard(r)
	}
	if r.Clones.Len() > 0 && r.SyncPoint != e.me {
		return e.goToSyncPoint(r)
	}
	if r.Recovery.Step() {
		r.Expire()
		return nil
	}
	for _, recall := range r.Recovery.Recalls() {
		e.order(r, recall.Branch, recall.Peer, &letter.Order{Kind: letter.OrderRecall, Scopes: recall.Scopes})
	}
	e.unlock(r)
	if r.Task == nil && r.Step() {
		if id, segment := r.Fold(); id != 0 {
			e.db.Put(r.Process.KeyOf(registry.PartSegment, id), segment)
		}
		return nil
	}
	// From here on the agent may call, leave or wait, so a timeout that is due must strike first.
	deadline := r.Expire()
	if deadline == e.clock.Now() || e.relay(r) {
		return nil
	}
	w := e.act(r)
	if w != nil {
		w.until = steady.Sooner(w.until, deadline)
	}
	return w
}

// act does what takes time. An agent does a single step or follow-up itself, and forks to do several.
func (e *Engine) act(r *registry.Resident) *wait {
	if r.Task != nil {
		return e.work(r)
	}
	if b := r.Recovery.Repair(); b != nil {
		w := waitAt(r.Graph.Nodes[b.Failure.Node], "", "this undo step failed: %s", b.Failure.Message)
		w.row.Faulted, w.row.Token = true, b.ID
		return w
	}
	var busy []*graph.Node
	if !r.Paused() {
		busy = r.Busy()
	}
	followUps, alone := r.Recovery.FollowUps(), r.Clones.Len() == 0
	switch {
	case alone && len(busy) == 0 && len(followUps) == 0:
		if debt := r.Owed(); debt != nil {
			return e.clearDebt(r, *debt)
		}
		return e.finish(r)
	case alone && len(busy) == 1 && len(followUps) == 0:
		return e.runStep(r, busy[0])
	case alone && len(busy) == 0 && len(followUps) == 1 && r.Journal.Get(followUps[0]).Kind != journal.Script:
		return e.followUp(r, followUps[0])
	case len(busy) > 0 || len(followUps) > 0:
		return e.fork(r, followUps)
	}
	return e.awaitClones(r)
}

// runStep goes on with the one step that the agent is running.
func (e *Engine) runStep(r *registry.Resident, n *graph.Node) *wait {
	switch n.Op {
	case graph.OpCall:
		return e.call(r, n)
	case graph.OpAsk:
		return e.ask(r, n)
	case graph.OpEach:
		return e.each(r, n)
	case graph.OpContest:
		return e.contest(r, n)
	case graph.OpAwait:
		return waitAt(n, "", "waiting for the signal %s", n.Step.Target).because(reason.Signal)
	}
	alarm := r.Alarm(n)
	if alarm <= e.clock.Now() {
		r.Complete(n, nil)
		return nil
	}
	w := waitAt(n, "", "sleeping")
	w.row.Until = r.AlarmDate(n).UnixMilli()
	w.until = alarm
	return w
}

// relay lets the agent use a signal that it holds, or sends signals on to the clones that may await
// them. It reports whether the agent has used one.
func (e *Engine) relay(r *registry.Resident) bool {
	used, onward := r.Relay()
	for _, d := range onward {
		e.order(r, d.Branch, d.Peer, &letter.Order{Kind: letter.OrderSignal, Signal: &d.Signal})
	}
	return used
}

// awaitClones describes the wait of a parent whose clones are out.
func (e *Engine) awaitClones(r *registry.Resident) *wait {
	n, noun := r.Graph.Nodes[r.First], "branches"
	for _, clone := range r.Clones.All() {
		n = r.Graph.Nodes[clone.First]
		// The status names the join, which is the first node that follows the clone's territory.
		if clone.Role == branch.Branch {
			n = r.Graph.Nodes[n.Body.End.Index]
			for _, edge := range r.Graph.Nodes[clone.Last].Out {
				n = slices.MinFunc([]*graph.Node{n, edge.To}, func(a, b *graph.Node) int { return a.Index - b.Index })
			}
		}
		break
	}
	if r.Clones.Len() == 1 {
		noun = "branch"
	}
	if r.Journal.IsFinalising() {
		return waitAt(n, "", "decided: waiting for %d %s to commit or confirm", r.Clones.Len(), noun).because(reason.Branches)
	}
	if r.Paused() {
		return waitAt(n, "", "waiting for %d %s to stop or be undone", r.Clones.Len(), noun).because(reason.Branches)
	}
	return waitAt(n, "", "waiting for %d %s to join", r.Clones.Len(), noun).because(reason.Branches)
}

// park leaves r on disk until what it waits for happens. First it tells those who need to know: the
// process that it waits for, its parent, its home and its guard.
func (e *Engine) park(r *registry.Resident, w wait) {
	e.search(r, &w)
	e.reportUp(r)
	e.reportHome(r, w.row)
	e.checkpointWaiting(r)
	r.Parked.Topic, r.Parked.Wake = w.topic, steady.Sooner(w.until, steady.Sooner(r.Parked.ReportAt, r.Parked.BeatAt))
}

// reportUp sends a clone's parent the news that cannot wait until the clone returns.
func (e *Engine) reportUp(r *registry.Resident) {
	if report := r.Report(); report != nil {
		e.post(r.Return, letter.Letter{Process: r.Process.ID, Branch: r.Parent, Merge: &letter.Merge{Agent: report.Encode()}})
	}
}
