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

// The last holder of a process tells home its outcome, and every other peer that
// it has ended. If that holder is lost for good, some of them never hear. So
// those that are left in doubt ask each other.

// mayHaveEnded reports whether p could have ended without this peer knowing.
func (e *Engine) mayHaveEnded(p *registry.Process) bool {
	return p.Known() && p.Ended == "" && !p.AtHome()
}

// queryEndLater has this peer ask home about p, if it hears nothing more of it. That
// is before home could have forgotten it.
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

// answerEndQuery tells a peer that is in an epoch what it has missed. While an undo of p
// is being prepared it has no expiry, and does not count as ended.
func (e *Engine) answerEndQuery(from ident.Peer, p *registry.Process, epoch uint64) {
	if p.Fence != nil && epoch < p.Epoch && epoch/letter.Reopening == p.Epoch/letter.Reopening {
		e.post(from, letter.Letter{Process: p.ID, Fence: p.Fence})
	}
	if (p.AtHome() || p.Origin.Home == from) && p.Ended != "" && p.Expires != 0 {
		e.post(from, letter.Letter{Process: p.ID, End: &letter.End{State: p.Ended, Fenced: p.Fenced}})
	}
}

// orphan lets go of a process that its own home does not know, having been restored
// from before it. No end may ever come to free its keys and its records.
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

// answerForEnded helps a home peer that is still looking for p.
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

// outliveHome lets go of a process whose home has been removed, once nothing has
// been heard of it for long. There is nobody left to ask whether it has ended.
func (e *Engine) outliveHome(p *registry.Process) {
	if e.mayHaveEnded(p) && e.network.Removed(p.Origin.Home) && p.Expires == 0 && len(p.Residents()) == 0 {
		p.ExpireAfterRetention()
	}
}
