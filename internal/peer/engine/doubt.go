package engine

import (
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
)

// The last holder of a process tells home its outcome, and every other peer that
// it has ended. If that holder is lost for good, some of them never hear. So
// those that are left in doubt ask each other.

// inDoubt reports whether p could have ended without this peer knowing.
func (c *Engine) inDoubt(p *instance) bool {
	return p.known() && p.Ended == "" && p.Origin.Home != c.me
}

// doubtLater has this peer ask home about p, if it hears nothing more of it. That
// is before home could have forgotten it.
func (c *Engine) doubtLater(p *instance) {
	if p.DoubtAt == 0 && c.inDoubt(p) {
		c.setDoubt(p, c.clock.now.Add(max(c.config.Retention/4, slowRepeat)))
	}
}

func (c *Engine) setDoubt(p *instance, when branch.Time) {
	c.setTimer(p.DoubtAt, when, timerDoubt, address{process: p.id})
	p.DoubtAt = when
	c.change(p)
}

// doubt asks home whether p has ended. The question may be lost.
func (c *Engine) doubt(p *instance) {
	if c.inDoubt(p) {
		c.whisper(p.Origin.Home, letter{Process: p.id, Doubt: true})
	}
}

// dispel tells a peer that is in an epoch what it has missed. While an undo of p
// is being prepared it has no expiry, and does not count as ended.
func (c *Engine) dispel(from branch.Peer, p *instance, epoch uint64) {
	if p.Fence != nil && epoch < p.Epoch && epoch/reopening == p.Epoch/reopening {
		c.post(from, letter{Process: p.id, Fence: p.Fence})
	}
	if (p.Origin.Home == c.me || p.Origin.Home == from) && p.Ended != "" && p.Expires != 0 {
		c.post(from, letter{Process: p.id, End: &end{p.Ended, p.Fenced}})
	}
}

// orphan lets go of a process that its own home does not know, having been restored
// from before it. No end may ever come to free its keys and its records.
func (c *Engine) orphan(from branch.Peer, p *instance) {
	if !c.inDoubt(p) || from != p.Origin.Home || p.Expires != 0 || len(c.residents(p)) > 0 {
		return
	}
	c.logAs(reason.Orphaned, p.id, from, "the home of the process does not know it; what it did here stands, and no other process waits for it any more")
	for _, x := range c.claimsOf(p) {
		c.unclaim(p, x.Effect)
	}
	c.expireAfterRetention(p)
}

// answerForEnded helps a home peer that is still looking for p.
func (c *Engine) answerForEnded(p *instance, l *letter) {
	if l.Order == nil || !p.known() || p.Origin.Home == c.me {
		return
	}
	switch n := read[note](c, p.keyOf(partNote, l.Branch)); {
	case n == nil:
	case l.Order.Kind == orderLocate:
		c.follow(p, l, n)
	case l.Order.Kind == orderAbandon && l.Branch == 0:
		const why = "its outcome was lost with its last holder; its steps are undone as each provider hears of that"
		c.post(p.Origin.Home, letter{Process: p.id, Outcome: &outcome{
			State: Compensated, Cause: &branch.Failure{Kind: branch.CancelledFailure, Message: why}, Kept: []kept{{Kept: branch.Kept{Reason: why, Code: reason.HolderLost}}},
		}})
	}
}
