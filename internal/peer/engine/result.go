package engine

import (
	"cmp"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// Result takes the answer to a call.
func (c *Engine) Result(id uint64, result Result) {
	call, open := c.calls[id]
	if !open {
		return
	}
	delete(c.calls, id)
	if c.lanes[call.lane]--; c.lanes[call.lane] == 0 {
		delete(c.lanes, call.lane)
	}
	c.freed = append(c.freed, call.lane)
	p := c.instance(call.at.process)
	if p == nil {
		return
	}
	r := c.resident(p, call.at.branch)
	defer c.contain(p.id, r)
	awaited := r != nil && r.Task != nil && r.Task.Open == id
	// Nothing else touches the record of a do while its agent waits for it. That of
	// a follow-up is changed by a late answer to the do.
	record := call.record
	if !awaited || !call.verb.Begins() {
		record = read[effect](c, p.keyOf(partEffect, call.effect))
	}
	if awaited {
		result = c.readConflict(r.Task, result)
	}
	c.noteResult(p, call, record, result)
	if record != nil && record.Traits.Claimed && result.Outcome == Done {
		c.noteClaim(p, call, awaited)
	}
	if !awaited {
		// A do that outlived its step may have landed after the undo.
		if call.verb.Begins() && result.Outcome == Done && record != nil && record.Stage != standing {
			c.clearUp(p, []branch.ID{call.effect})
		}
		return
	}
	// bugpoint: call-answered
	r.Task.Open = 0
	c.schedule(r)
	switch {
	case result.Outcome == Unknown, result.Outcome == Unsent:
		c.repeat(r.Task, result)
	case call.verb.Begins():
		c.settleCall(r, result)
	case result.Outcome == Done:
		r.Task = nil
		r.recovery.Done(call.effect)
	default:
		r.Task = nil
		r.recovery.Fault(call.effect, "its "+string(call.verb)+" was refused: "+result.Reason)
	}
}

// readConflict decides what a [Conflict] means, and leaves other results as they are.
//
// If an earlier try went unanswered, it may still be running, and to take the
// conflict for a refusal would send the undo ahead of the effect. So the call is
// repeated, as it also is if the service asks for that. Many services say 409
// for a plain "no", though, so after a while it counts as one.
func (c *Engine) readConflict(task *branch.Task, result Result) Result {
	if result.Outcome == Unknown {
		task.ConflictSince = 0 // this try may be the one that runs now
	}
	if result.Outcome != Conflict {
		return result
	}
	task.ConflictSince = cmp.Or(task.ConflictSince, c.clock.now)
	patient := c.clock.now < task.ConflictSince.Add(max(conflictPatience, result.Timeout))
	result.Outcome = Refused
	if patient && (task.Doubtful || result.RetryAfter > 0) {
		result.Outcome = Unknown
	}
	return result
}

// noteResult brings the provider's record of an effect up to date.
func (c *Engine) noteResult(p *instance, call openCall, record *effect, result Result) {
	switch done := result.Outcome == Done; {
	case record == nil, !done && result.Outcome != Refused && result.Outcome != Failed, call.verb == Confirm:
		return
	case call.verb.Begins() && done:
		if !record.noteAnswer(result.Output) {
			return
		}
	case call.verb == Commit && done:
		record.Traits.Prepared = false
	case call.verb.Begins(), call.verb == Commit:
		return
	case done:
		record.Stage = undone
	default:
		record.Stage = refusedUndo
	}
	write(c, p.keyOf(partEffect, call.effect), record)
}

// noteClaim does the same for its claim, after a call that has acted.
func (c *Engine) noteClaim(p *instance, call openCall, awaited bool) {
	switch {
	case call.verb == Undo, call.verb == Rollback:
		c.unclaim(p, call.effect)
	case call.verb == Commit:
		c.amend(p, call.effect, func(x *claim) { x.Prepared = false })
	case call.verb.Begins() && awaited:
		c.amend(p, call.effect, func(x *claim) { x.State = claimStanding })
	}
}

func (c *Engine) repeat(task *branch.Task, result Result) {
	delay := slowRepeat
	if task.Repeats < quickRepeats {
		delay = min(firstRepeat<<min(task.Repeats, 16), quickRepeat)
	}
	// bugpoint: repeat-call
	task.Repeats++
	task.Doubtful = task.Doubtful || result.Outcome == Unknown
	task.Wake, task.Reason = c.clock.now.Add(max(c.jitter(delay), result.RetryAfter)), branch.Clip(result.Reason)
}

// jitter keeps the agents that began to wait together from coming back together.
func (c *Engine) jitter(delay time.Duration) time.Duration {
	return delay - time.Duration(c.random.Int64N(int64(delay/4)))
}

// settleCall ends a step's call, which its service has done, refused or failed.
func (c *Engine) settleCall(r *resident, result Result) {
	task := r.Task
	n := r.Graph.Nodes[task.Node]
	failure := branch.Failure{Node: task.Node, Kind: branch.ServiceFailure, Message: result.Reason, Refuser: c.me}
	switch vote, _ := result.Output.(map[string]any); {
	case result.Outcome != Done:
		task.Doubtful = task.Doubtful || result.Outcome == Failed
		c.drop(r, false)
	case result.Unusable && (result.Output == nil || usesOutput(n)):
		failure.Kind, failure.Refuser = branch.LimitFailure, 0
		c.drop(r, true)
	default:
		// A participant that has nothing to commit leaves early.
		if task.ReadOnly = task.ReadOnly || task.Verb == Prepare && vote["vote"] == "readonly"; task.ReadOnly {
			task.Prepared = false
			if task.Claimed {
				c.amend(r.instance, task.Effect, func(x *claim) { x.Prepared = false })
			}
			c.store.Delete(r.instance.keyOf(partEffect, task.Effect))
		}
		// bugpoint: call-succeeded
		r.Succeed(result.Output)
		return
	}
	if !r.Interrupted(n) {
		r.Fail(failure)
	}
}

// usesOutput reports whether anything reads the output of a call. That of a bid is read by its contest, if at all.
func usesOutput(n *graph.Node) bool {
	if contest := n.Body.Holder; contest != nil && contest.Op == graph.OpContest {
		return contest.Into != nil || contest.Result != nil
	}
	return n.Into != nil
}
