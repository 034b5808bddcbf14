package engine

import (
	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

// The last holder of a process tells home the outcome, and tells every other peer that took part that
// the process has ended. If that holder is lost for good, some of them never hear, and would keep the
// process's keys and records for ever. So a peer that hears nothing for long sends home an end query.

// mayHaveEnded reports whether p could have ended without this peer knowing.
func (e *Engine) mayHaveEnded(p *registry.Process) bool {
	return p.Known() && p.Ended == "" && !p.AtHome()
}

// queryEndLater sets the timer for an end query. A quarter of the retention time is soon enough to ask
// before home has forgotten the process.
func (e *Engine) queryEndLater(p *registry.Process) {
	if p.EndQueryAt == 0 && e.mayHaveEnded(p) {
		p.SetEndQuery(e.clock.After(max(e.config.Retention/4, leastPause)))
	}
}

// queryEnd asks home whether p has ended. The question may be lost.
func (e *Engine) queryEnd(p *registry.Process) {
	if e.mayHaveEnded(p) {
		e.sendLossy(p.Origin.Home, letter.Letter{Process: p.ID, EndQuery: true})
	}
}

// answerEndQuery sends a peer, which is in the given epoch, the fence and the end that it has missed.
// While the undo of a completed process is being prepared, the process has no expiry. No end is sent
// then, since that would unpin it.
func (e *Engine) answerEndQuery(from ident.Peer, p *registry.Process, epoch uint64) {
	if p.Fence != nil && epoch < p.Epoch && epoch/letter.Reopening == p.Epoch/letter.Reopening {
		e.post(from, letter.Letter{Process: p.ID, Fence: p.Fence})
	}
	if (p.AtHome() || p.Origin.Home == from) && p.Ended != "" && p.Expires != 0 {
		e.post(from, letter.Letter{Process: p.ID, End: &letter.End{State: p.Ended, Fenced: p.Fenced}})
	}
}

// orphan lets go of a process that its own home does not know, as when home was restored from a backup
// older than the process. No end may ever come to free its keys and its records.
func (e *Engine) orphan(from ident.Peer, p *registry.Process) {
	if !e.mayHaveEnded(p) || from != p.Origin.Home || p.Expires != 0 || len(p.Residents()) > 0 {
		return
	}
	e.logAs(reason.Orphaned, p.ID, from, "the home of the process does not know it; what it did here stands, and no other process waits for it any more")
	for _, x := range e.claims.Of(p.ID) {
		e.claims.Drop(p.ID, x.Effect)
	}
	p.ExpireAfterRetention()
}

// answerForEnded takes an order for a process that has ended here. Home may still be looking for it, if
// the last holder was lost after it had told this peer of the end but before it had told home. An
// abandon then gets an outcome, so that a person can end the process.
func (e *Engine) answerForEnded(p *registry.Process, l *letter.Letter) {
	if l.Order == nil || !p.Known() || p.AtHome() {
		return
	}
	switch n := p.Note(l.Branch); {
	case n == nil:
	case l.Order.Kind == letter.OrderLocate:
		e.follow(p, l, n)
	case l.Order.Kind == letter.OrderAbandon && l.Branch == 0:
		const why = "its outcome was lost with its last holder; its steps are undone as each provider hears of that"
		e.post(p.Origin.Home, letter.Letter{Process: p.ID, Outcome: &letter.Outcome{
			State: agent.Compensated, Cause: &branch.Failure{Kind: branch.CancelledFailure, Message: why}, Kept: []status.Kept{{Kept: journal.Kept{Reason: why, Code: reason.HolderLost}}},
		}})
	}
}

// outliveHome starts the retention time of a process whose home has been removed from the group. There
// is nobody left to ask whether it has ended, so its records would otherwise stay for ever.
func (e *Engine) outliveHome(p *registry.Process) {
	if e.mayHaveEnded(p) && e.network.Removed(p.Origin.Home) && p.Expires == 0 && len(p.Residents()) == 0 {
		p.ExpireAfterRetention()
	}
}
