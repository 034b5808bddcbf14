package core

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// finish ends an agent that has nothing left to do: a clone returns to its
// parent, and the root tells everyone how the process has ended.
func (c *Core) finish(r *resident) *wait {
	p := r.instance
	if r.HasChores() || r.Role == agent.Root && r.Cause == nil && r.State(r.Graph.Main.End) != agent.Done {
		r.berth.Held = "this branch has nothing to do but is not finished; resolve --skip drops it"
		c.logf(p.id, 0, "%s", r.berth.Held)
		w := hold(r)
		return &w
	}
	if r.Role == agent.Root && r.recovery.End() {
		return nil
	}
	if r.Role == agent.Root && r.guarded() {
		if w, here := c.endAtGuard(r); !here {
			return w
		}
	}
	c.remove(r)
	switch {
	case r.Role == agent.Root:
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

func (c *Core) announce(r *resident) {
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
func (c *Core) conclude(p *instance, result *outcome) {
	if p.Ended != "" || p.Origin.Home != c.me || result.State != Completed && result.State != Compensated {
		return
	}
	if p.Abandoned && !result.Abandoned && result.State == Completed {
		// A copy may be undoing it already, so it cannot count as completed.
		const why = "it finished while it was being abandoned; its steps are undone as each provider hears of that"
		result.State, result.Cause = Compensated, &agent.Failure{Kind: agent.CancelledFailure, Message: why}
		result.Kept = append(result.Kept, kept{Kept: agent.Kept{Reason: why}})
	}
	if p.Abandoned && p.Guard != 0 && !c.inReach(p.Guard) {
		result.Kept = append(result.Kept, kept{Kept: agent.Kept{Peer: p.Guard, Reason: "its guard was abandoned; if that had taken over, what it did is undone if it returns"}})
	}
	// The end of the trail stays in the outcome, which saves a record.
	result.Events = slices.DeleteFunc(result.Events, func(e agent.Event) bool { return e.Kind == agent.Returned })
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

func (c *Core) end(p *instance, e end) {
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
		c.fence(p, e)
	}
	c.retireClaims(p)
}

// fence stops what is left here of a process that has given up a branch. The
// news follows every agent that ever left, on the same links, so it catches up
// with the lost one.
func (c *Core) fence(p *instance, e end) {
	for _, peer := range p.SentTo {
		c.post(peer, letter{Process: p.id, End: &e})
	}
	for _, r := range c.residents(p) {
		c.remove(r)
	}
	c.retract(p, func(_ agent.ID, record *effect) bool { return record.Stage <= undoing && !record.Traits.Silent })
}

// retract has the chosen effects of this peer undone, as far as it can alone.
func (c *Core) retract(p *instance, chosen func(agent.ID, *effect) bool) {
	g := c.graphOf(p)
	if g == nil {
		return
	}
	type stray struct {
		id agent.ID
		at agent.Time
	}
	var strays []stray
	scan(c, p.key(partEffect), func(key string, record *effect) {
		if id := agent.ID(numberAt(key, len(key)-8)); chosen(id, record) && retractable(g, g.Nodes[record.Node], record.Traits) {
			strays = append(strays, stray{id, record.At})
		}
	})
	slices.SortFunc(strays, func(a, b stray) int { return cmp.Compare(a.at, b.at) })
	var ids []agent.ID
	for _, s := range strays {
		if x := c.claimOf(p, s.id); x != nil && x.State == claimQueued {
			c.unclaim(p, s.id) // it was never called
			c.store.Delete(p.keyOf(partEffect, s.id))
		} else {
			ids = append(ids, s.id)
		}
	}
	if len(ids) > 0 {
		c.clearUp(p, ids)
	}
}

// clearUp has effects of this peer undone, the last first, outside any journal.
func (c *Core) clearUp(p *instance, ids []agent.ID) {
	if c.graphOf(p) == nil {
		return
	}
	entries := make([]agent.Entry, len(ids))
	for i, id := range ids {
		record := read[effect](c, p.keyOf(partEffect, id))
		entries[i] = agent.Entry{Node: record.Node, Peer: c.me, Traits: record.Traits}
		record.Stage = undoing
		write(c, p.keyOf(partEffect, id), record)
	}
	c.schedule(c.lodge(p, agent.Janitor(p.graph, c.config.Limits, c.random.Uint64(), ids, entries)))
}

func (c *Core) expireAfterRetention(p *instance) { c.setExpiry(p, c.clock.now.Add(c.config.Retention)) }

func (c *Core) setExpiry(p *instance, when agent.Time) {
	c.setTimer(p.Expires, when, timerRetention, address{process: p.id})
	p.Expires = when
	c.change(p)
}

// forget drops every record of a process whose retention time is over.
func (c *Core) forget(id string) {
	p := c.instance(id)
	if p == nil {
		return
	}
	p.Expires = 0
	if len(p.agents) > 0 || len(c.store.keys(p.key(partAgent), "", 1)) > 0 || c.hasOpenCall(id) {
		c.setExpiry(p, c.clock.now.Add(max(c.config.Retention, slowRepeat)))
		return
	}
	for _, x := range c.claimsOf(p) {
		c.unlist(x)
	}
	for _, x := range c.pastClaimsOf(p) {
		c.rouse(x.resource.topic())
	}
	for _, key := range c.store.keys(p.key(""), "", all) {
		c.store.Delete(key)
	}
	c.setTimer(p.DoubtAt, 0, timerDoubt, address{process: id})
	if p.Key != "" {
		c.store.Delete(keySubmission + p.Key)
	}
	c.watches = slices.DeleteFunc(c.watches, func(other *instance) bool { return other == p })
	if p.known() {
		c.countUsers(p.Origin.Definition, -1)
	}
	p.dirty, p.watch = false, nil
	delete(c.processes, id)
}

func (c *Core) hasOpenCall(id string) bool {
	for _, call := range c.calls {
		if call.at.process == id {
			return true
		}
	}
	return false
}
