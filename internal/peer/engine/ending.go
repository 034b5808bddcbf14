package engine

import (
	"slices"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

// finish ends an agent that has nothing left to do: a clone returns to its
// parent, and the root tells everyone how the process has ended.
func (e *Engine) finish(r *registry.Resident) *wait {
	p := r.Process
	if r.Journal.HasFollowUps() || r.Role == branch.Root && r.Cause == nil && r.State(r.Graph.Main.End) != branch.Done {
		r.Parked.Held = "this branch has nothing to do but is not finished; resolve --skip drops it"
		e.logf(p.ID, 0, "%s", r.Parked.Held)
		w := hold(r)
		return &w
	}
	if r.Role == branch.Root && r.Recovery.End() {
		return nil
	}
	if r.Role == branch.Root && guarded(r) {
		if w, here := e.endAtGuard(r); !here {
			return w
		}
	}
	e.remove(r)
	switch {
	case r.Role == branch.Root:
		e.announce(r)
	case r.Return != 0:
		e.sendTrail(r, false)
		r.Version++
		// Home needs a row for the return only if the clone travels, and home may have heard of it.
		going := r.Row(status.Row{Node: r.First, Toward: r.Return, Gone: r.Return == e.me || !r.Known})
		e.leaveNote(p, r.Branch, registry.Note{To: r.Return, Returned: true, Parent: r.Parent, Row: going})
		encoded := r.Encode()
		e.checkpointLeaving(r, encoded, r.Return, r.Last+1)
		e.post(r.Return, letter.Letter{Process: p.ID, Branch: r.Parent, Merge: &letter.Merge{Agent: encoded, Returned: true}})
	default:
		// A janitor has no parent to return to, so it tells home itself what it has kept.
		r.Version++
		gone := r.Row(status.Row{Gone: true})
		e.post(p.Origin.Home, letter.Letter{Process: p.ID, Progress: &letter.Progress{Row: &gone, Events: r.Unreported, Kept: keptBy(r)}})
	}
	return nil
}

func keptBy(r *registry.Resident) (list []status.Kept) {
	for id, k := range r.Kept.All() {
		list = append(list, status.Kept{ID: id, Kept: *k})
	}
	return list
}

// announce sends home the outcome of a root that has finished, and the end to every other peer that has
// something of the process.
func (e *Engine) announce(r *registry.Resident) {
	p := r.Process
	result := &letter.Outcome{State: agent.Completed, Data: wire.Value{V: r.Data(r.Graph.Data)}, Cause: r.Cause, Events: r.Unreported, Abandoned: r.Abandoning}
	if r.Cause != nil {
		result.State = agent.Compensated
	} else {
		result.FinalJournal = r.FinalJournal()
	}
	result.Kept = keptBy(r)
	e.post(p.Origin.Home, letter.Letter{Process: p.ID, Outcome: result})
	for _, peer := range r.Touched {
		if peer != p.Origin.Home {
			e.post(peer, letter.Letter{Process: p.ID, End: &letter.End{State: result.State, Fenced: r.Abandoning && r.Cause != nil}})
		}
	}
}

// conclude records the outcome at home. After an abandon two lineages may each send one, and the first
// to arrive decides.
func (e *Engine) conclude(p *registry.Process, result *letter.Outcome) {
	if p.Ended != "" || !p.AtHome() || result.State != agent.Completed && result.State != agent.Compensated {
		return
	}
	if p.Abandoned && !result.Abandoned && result.State == agent.Completed {
		// The lineage that completed knew nothing of the abandon. The other may be undoing already, so the
		// process cannot count as completed.
		const why = "it finished while it was being abandoned; its steps are undone as each provider hears of that"
		result.State, result.Cause = agent.Compensated, &branch.Failure{Kind: branch.CancelledFailure, Message: why}
		result.Kept = append(result.Kept, status.Kept{Kept: journal.Kept{Reason: why, Code: reason.Abandoned}})
	}
	if p.Bypassed || p.Abandoned && p.Guard != 0 && !e.network.InReach(p.Guard) {
		result.Kept = append(result.Kept, status.Kept{Kept: journal.Kept{Peer: p.Guard, Code: reason.Abandoned, Reason: "its guard was abandoned; if that had taken over, what it did is undone if it returns"}})
		if result.State == agent.Completed {
			e.fenceRivals(p, result)
		}
	}
	// The last events of the trail stay in the outcome, which saves writing a record for them.
	result.Events = slices.DeleteFunc(result.Events, func(event branch.Event) bool { return event.Kind == branch.Returned })
	p.SetOutcome(result)
	p.EndedAt = e.clock.Wall().UnixMilli()
	if result.State == agent.Completed {
		e.out.Tally.Completed++
	} else {
		e.out.Tally.Compensated++
	}
	fenced := p.Abandoned && result.State == agent.Compensated
	if fenced {
		// Only the lost peer may know where the process went, so every member must hear of the fence.
		for _, peer := range e.network.Directory().Peers() {
			p.AddSentTo(peer)
		}
	}
	e.end(p, letter.End{State: result.State, Fenced: fenced})
	if p.RevokedBy != "" {
		e.obeyRevoke(p, p.RevokedBy)
	}
}

// end records at this peer that a process has ended, starts its retention time and frees its keys. A
// second end counts only if it is fenced and the first was not.
func (e *Engine) end(p *registry.Process, end letter.End) {
	valid := end.State == agent.Completed || end.State == agent.Compensated
	if !valid || p.Fenced || p.Ended != "" && !end.Fenced {
		return
	}
	// The home of an abandoned process waits for an outcome, since conclude must judge between lineages.
	if p.AtHome() && p.EndedAt == 0 && p.Abandoned {
		return
	}
	p.Ended, p.Fenced = end.State, end.Fenced
	p.SetEndQuery(0)
	p.ExpireAfterRetention()
	e.out.Settled = append(e.out.Settled, p.ID)
	if end.Fenced {
		e.fenceEnded(p, end)
	}
	// A faulted copy that is still here must stop waiting for a person; see followUp.
	for _, r := range p.Residents() {
		if r.Parked.Row.Faulted {
			e.schedule(r)
		}
	}
	e.retireClaims(p)
}
