package engine

import (
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// batchSteps is how many steps an agent takes before it yields to the others.
const batchSteps = 512

// A wait is why an agent stops running, and what will wake it.
type wait struct {
	topic   string
	until   branch.Time
	row     row
	blocker *edge
}

func waitAt(n *graph.Node, topic, format string, args ...any) *wait {
	return &wait{topic: topic, row: row{Node: n.Index, Reason: fmt.Sprintf(format, args...)}}
}

// advance runs an agent until it waits, leaves or ends.
func (c *Engine) advance(r *resident) {
	if r.gone {
		return
	}
	defer c.contain(r.instance.id, r)
	r.Here = c.here()
	c.edit(r)
	if r.berth.Held != "" {
		c.park(r, hold(r))
		return
	}
	if r.whole > c.config.Limits.AgentBytes {
		r.abortForSize()
	}
	r.Expire()
	for !r.gone {
		if r.steps++; r.steps > batchSteps {
			c.yielded = append(c.yielded, r.address())
			c.park(r, *waitAt(r.Graph.Nodes[r.First], topicActive, "running"))
			return
		}
		if w := c.step(r); w != nil {
			if c.evacuate(r, w) {
				continue
			}
			c.park(r, *w)
			return
		}
	}
}

// step does the next thing for an agent. It returns nil if that has changed
// anything, and otherwise what the agent waits for.
func (c *Engine) step(r *resident) *wait {
	if r.Ward != nil && r.Ward.Guard == 0 {
		return c.appointGuard(r)
	}
	if r.Clones.Len() > 0 && r.Post != c.me {
		return c.goToPost(r)
	}
	if r.recovery.Step() {
		r.Expire()
		return nil
	}
	for _, recall := range r.recovery.Recalls() {
		c.order(r, recall.Branch, recall.Peer, &order{Kind: orderRecall, Scopes: recall.Scopes})
	}
	c.unlock(r)
	if r.Task == nil && r.Step() {
		if id, segment := r.Fold(); id != 0 {
			c.store.Put(r.instance.keyOf(partSegment, id), segment)
		}
		return nil
	}
	// From here on it may call, leave or wait, so its time must not be up.
	deadline := r.Expire()
	if deadline == c.clock.now || c.relay(r) {
		return nil
	}
	w := c.act(r)
	if w != nil {
		w.until = branch.Sooner(w.until, deadline)
	}
	return w
}

// act does what takes time: one thing by the agent itself, several by clones.
func (c *Engine) act(r *resident) *wait {
	if r.Task != nil {
		return c.work(r)
	}
	if b := r.recovery.Repair(); b != nil {
		w := waitAt(r.Graph.Nodes[b.Failure.Node], "", "this undo step failed: %s", b.Failure.Message)
		w.row.Faulted, w.row.Token = true, b.ID
		return w
	}
	var busy []*graph.Node
	if !r.Paused() {
		busy = r.Busy()
	}
	chores, alone := r.recovery.Chores(), r.Clones.Len() == 0
	switch {
	case alone && len(busy) == 0 && len(chores) == 0:
		if debt := r.Owed(); debt != nil {
			return c.clearDebt(r, *debt)
		}
		return c.finish(r)
	case alone && len(busy) == 1 && len(chores) == 0:
		return c.attend(r, busy[0])
	case alone && len(busy) == 0 && len(chores) == 1 && r.Journal.Get(chores[0]).Kind != branch.Script:
		return c.chore(r, chores[0])
	case len(busy) > 0 || len(chores) > 0:
		return c.fork(r, chores)
	}
	return c.awaitClones(r)
}

// attend goes on with the one step that the agent is running.
func (c *Engine) attend(r *resident, n *graph.Node) *wait {
	switch n.Op {
	case graph.OpCall:
		return c.call(r, n)
	case graph.OpAsk:
		return c.ask(r, n)
	case graph.OpEach:
		return c.each(r, n)
	case graph.OpContest:
		return c.contest(r, n)
	case graph.OpAwait:
		return waitAt(n, "", "waiting for the signal %s", n.Step.Target).because(reason.Signal)
	}
	alarm := r.Alarm(n)
	if alarm <= c.clock.now {
		r.Complete(n, nil)
		return nil
	}
	w := waitAt(n, "", "sleeping")
	w.row.Until = r.AlarmDate(n).UnixMilli()
	w.until = alarm
	return w
}

func (c *Engine) relay(r *resident) bool {
	used, onward := r.Relay()
	for _, d := range onward {
		c.order(r, d.Branch, d.Peer, &order{Kind: orderSignal, Signal: &d.Signal})
	}
	return used
}

func (c *Engine) awaitClones(r *resident) *wait {
	n, noun := r.Graph.Nodes[r.First], "branches"
	for _, clone := range r.Clones.All() {
		// The join that it waits at is the next node after a clone's.
		if n = r.Graph.Nodes[clone.First]; clone.Role == branch.Branch {
			n = r.Graph.Nodes[n.Body.End.Index]
			for _, e := range r.Graph.Nodes[clone.Last].Out {
				n = slices.MinFunc([]*graph.Node{n, e.To}, func(a, b *graph.Node) int { return a.Index - b.Index })
			}
		}
		break
	}
	if r.Clones.Len() == 1 {
		noun = "branch"
	}
	if r.IsFinalising() {
		return waitAt(n, "", "decided: waiting for %d %s to commit or confirm", r.Clones.Len(), noun).because(reason.Branches)
	}
	if r.Paused() {
		return waitAt(n, "", "waiting for %d %s to stop or be undone", r.Clones.Len(), noun).because(reason.Branches)
	}
	return waitAt(n, "", "waiting for %d %s to join", r.Clones.Len(), noun).because(reason.Branches)
}

// park leaves r on disk until what it waits for happens.
func (c *Engine) park(r *resident, w wait) {
	c.search(r, &w)
	c.reportUp(r)
	c.reportHome(r, w.row)
	c.checkpointWaiting(r)
	r.berth.Topic, r.berth.Wake = w.topic, branch.Sooner(w.until, branch.Sooner(r.berth.ReportAt, r.berth.BeatAt))
}

// reportUp tells the parent what cannot wait for the agent's return.
func (c *Engine) reportUp(r *resident) {
	if report := r.Report(); report != nil {
		c.post(r.Return, letter{Process: r.instance.id, Branch: r.Parent, Merge: &merge{Agent: report.Encode()}})
	}
}
