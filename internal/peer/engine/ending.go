package engine

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// finish ends an agent that has nothing left to do: a clone returns to its
// parent, and the root tells everyone how the process has ended.
func (c *Engine) finish(r *resident) *wait {
	p := r.instance
	if r.HasChores() || r.Role == branch.Root && r.Cause == nil && r.State(r.Graph.Main.End) != branch.Done {
		r.berth.Held = "this branch has nothing to do but is not finished; resolve --skip drops it"
		c.logf(p.id, 0, "%s", r.berth.Held)
		w := hold(r)
		return &w
	}
	if r.Role == branch.Root && r.recovery.End() {
		return nil
	}
	if r.Role == branch.Root && r.guarded() {
		if w, here := c.endAtGuard(r); !here {
			return w
		}
	}
	c.remove(r)
	switch {
	case r.Role == branch.Root:
		c.announce(r)
	case r.Return != 0:
		c.shedTrail(r, false)
		r.Version++
		going := c.rowOf(r, row{Node: r.First, Toward: r.Return, Gone: r.Return == c.me || !r.Known})
		c.leaveNote(p, r.Branch, note{To: r.Return, Returned: true, Parent: r.Parent, Row: going})
		encoded := r.Encode()
		c.checkpointLeaving(r, encoded, r.Return, r.Last+1)
		c.post(r.Return, letter{Process: p.id, Branch: r.Parent, Merge: &merge{Agent: encoded, Returned: true}})
	default:
		// A janitor belongs to nobody.
		r.Version++
		gone := c.rowOf(r, row{Gone: true})
		c.post(p.Origin.Home, letter{Process: p.id, Progress: &progress{&gone, r.Untold, keptBy(r)}})
	}
	return nil
}

func keptBy(r *resident) (list []kept) {
	for id, k := range r.Kept.All() {
		list = append(list, kept{id, *k})
	}
	return list
}

func (c *Engine) announce(r *resident) {
	p := r.instance
	result := &outcome{State: Completed, Data: wire.Value{V: r.Data(r.Graph.Data)}, Cause: r.Cause, Events: r.Untold, Abandoned: r.Abandoning}
	if r.Cause != nil {
		result.State = Compensated
	} else {
		result.Remains = r.Remains()
	}
	result.Kept = keptBy(r)
	c.post(p.Origin.Home, letter{Process: p.id, Outcome: result})
	for _, peer := range r.Touched {
		if peer != p.Origin.Home {
			c.post(peer, letter{Process: p.id, End: &end{result.State, r.Abandoning && r.Cause != nil}})
		}
	}
}

// conclude records the outcome at home. After an abandon there may be two
// lineages, and the first to report decides.
func (c *Engine) conclude(p *instance, result *outcome) {
	if p.Ended != "" || p.Origin.Home != c.me || result.State != Completed && result.State != Compensated {
		return
	}
	if p.Abandoned && !result.Abandoned && result.State == Completed {
		// A copy may be undoing it already, so it cannot count as completed.
		const why = "it finished while it was being abandoned; its steps are undone as each provider hears of that"
		result.State, result.Cause = Compensated, &branch.Failure{Kind: branch.CancelledFailure, Message: why}
		result.Kept = append(result.Kept, kept{Kept: branch.Kept{Reason: why, Code: reason.Abandoned}})
	}
	if p.Bypassed || p.Abandoned && p.Guard != 0 && !c.inReach(p.Guard) {
		result.Kept = append(result.Kept, kept{Kept: branch.Kept{Peer: p.Guard, Code: reason.Abandoned, Reason: "its guard was abandoned; if that had taken over, what it did is undone if it returns"}})
		if result.State == Completed {
			c.fenceRivals(p, result)
		}
	}
	// The end of the trail stays in the outcome, which saves a record.
	result.Events = slices.DeleteFunc(result.Events, func(e branch.Event) bool { return e.Kind == branch.Returned })
	p.outcome = result
	write(c, p.key(partOutcome), result)
	p.EndedAt = c.clock.reading.Wall.UnixMilli()
	if result.State == Completed {
		c.out.Tally.Completed++
	} else {
		c.out.Tally.Compensated++
	}
	fenced := p.Abandoned && result.State == Compensated
	if fenced {
		// Only the lost peer may know where the process went.
		for peer := range c.cards {
			c.noteSentTo(p, peer)
		}
	}
	c.end(p, end{result.State, fenced})
	if p.RevokedBy != "" {
		c.obeyRevoke(p, p.RevokedBy)
	}
}

func (c *Engine) end(p *instance, e end) {
	if e.State != Completed && e.State != Compensated || p.Fenced || p.Ended != "" && !e.Fenced {
		return
	}
	// Home learns how a process has ended from the outcome alone.
	if p.Origin.Home == c.me && p.EndedAt == 0 && p.Abandoned {
		return
	}
	p.Ended, p.Fenced = e.State, e.Fenced
	c.setDoubt(p, 0)
	c.expireAfterRetention(p)
	c.out.Settled = append(c.out.Settled, p.id)
	if e.Fenced {
		c.fenceEnded(p, e)
	}
	for _, r := range c.residents(p) {
		if r.berth.Row.Faulted {
			c.schedule(r)
		}
	}
	c.retireClaims(p)
}
