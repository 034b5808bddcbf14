package engine

import (
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
)

// Result takes the answer to the call with that id.
func (e *Engine) Result(id uint64, result provider.Result) {
	call, open := e.calls.End(id)
	if !open {
		return
	}
	p := e.processes.Get(call.Agent.Process)
	if p == nil {
		return
	}
	r := p.Resident(call.Agent.Branch)
	defer e.contain(p.ID, r)
	awaited := r != nil && r.Task != nil && r.Task.Open == id
	// While an agent waits for a do or a prepare, nothing else changes the effect's record, so the one
	// kept with the call is current. During a follow-up, a late answer to the do may have changed it.
	record := call.Record
	if !awaited || !call.Verb.Begins() {
		record = p.Effect(call.Effect)
	}
	if awaited {
		result = provider.Interpret(r.Task, result, e.clock.Now())
	}
	if record != nil && record.Note(call.Verb, result) {
		p.SetEffect(call.Effect, record)
	}
	if record != nil && record.Traits.Claimed && result.Outcome == provider.Done {
		e.noteClaim(p, call, awaited)
	}
	if !awaited {
		// The step has gone on without this call, which may have acted after its undo. It is undone again.
		if call.Verb.Begins() && result.Outcome == provider.Done && record != nil && record.Stage != provider.Standing {
			e.startJanitor(p, []ident.ID{call.Effect})
		}
		return
	}
	// bugpoint: call-answered
	r.Task.Open = 0
	e.schedule(r)
	switch {
	case result.Outcome == provider.Unknown, result.Outcome == provider.Unsent:
		provider.Repeat(r.Task, result, e.clock.Now(), e.random)
	case call.Verb.Begins():
		e.settleCall(r, result)
	case result.Outcome == provider.Done:
		r.Task = nil
		r.Recovery.Done(call.Effect)
	default:
		r.Task = nil
		r.Recovery.Fault(call.Effect, "its "+string(call.Verb)+" was refused: "+result.Reason)
	}
}

// noteClaim brings the claim of an effect up to date, after a call that has acted.
func (e *Engine) noteClaim(p *registry.Process, call provider.Open, awaited bool) {
	switch {
	case call.Verb == journal.Undo, call.Verb == journal.Rollback:
		e.claims.Drop(p.ID, call.Effect)
	case call.Verb == journal.Commit:
		e.claims.Amend(p.ID, call.Effect, func(x *isolation.Claim) { x.Prepared = false })
	case call.Verb.Begins() && awaited:
		e.claims.Amend(p.ID, call.Effect, func(x *isolation.Claim) { x.State = isolation.Standing })
	}
}

// settleCall ends a step's call, which its service has done, refused or failed.
func (e *Engine) settleCall(r *registry.Resident, result provider.Result) {
	task := r.Task
	n := r.Graph.Nodes[task.Node]
	failure := branch.Failure{Node: task.Node, Kind: branch.ServiceFailure, Message: result.Reason, Refuser: e.me}
	switch vote, _ := result.Output.(map[string]any); {
	case result.Outcome != provider.Done:
		task.Doubtful = task.Doubtful || result.Outcome == provider.Failed
		e.dropTask(r, false)
	case result.Unusable && (result.Output == nil || usesOutput(n)):
		failure.Kind, failure.Refuser = branch.LimitFailure, 0
		e.dropTask(r, true)
	default:
		task.ReadOnly = task.ReadOnly || task.Verb == journal.Prepare && vote["vote"] == "readonly"
		// A service that votes "readonly" has nothing to commit, so it gets no follow-up.
		if task.ReadOnly {
			task.Prepared = false
			if task.Claimed {
				e.claims.Amend(r.Process.ID, task.Effect, func(x *isolation.Claim) { x.Prepared = false })
			}
			r.Process.DropEffect(task.Effect)
		}
		// bugpoint: call-succeeded
		r.Succeed(result.Output)
		return
	}
	if !r.Interrupted(n) {
		r.Fail(failure)
	}
}

// usesOutput reports whether anything reads the output of a call. In a contest, only the contest can.
func usesOutput(n *graph.Node) bool {
	if contest := n.Body.Holder; contest != nil && contest.Op == graph.OpContest {
		return contest.Into != nil || contest.Result != nil
	}
	return n.Into != nil
}
