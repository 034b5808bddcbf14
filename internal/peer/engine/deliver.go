package engine

import "github.com/sojourn-engine/sojourn/internal/agent/branch"

// deliver acts on a letter, which is then forgotten.
func (c *Engine) deliver(from branch.Peer, l *letter) {
	if l.Bulletin != nil {
		c.takeBulletin(from, l.Bulletin)
	}
	if !validID(l.Process) {
		return // a hand-over that has been overtaken leaves an empty letter
	}
	defer c.contain(l.Process, nil)
	p := c.instance(l.Process)
	if p == nil && (l.Checkpoint != nil || l.Plea != nil || l.Fence != nil) {
		p = c.newInstance(l.Process)
		c.expireAfterRetention(p)
	}
	switch {
	case p == nil:
	case l.Timeless:
		l.Epoch = p.Epoch
	case l.Order != nil && c.plead(p, l.Order), l.Epoch < p.Epoch && l.outdated(p.Epoch):
		return
	case l.Epoch/reopening > p.Epoch/reopening:
		// Only a peer that will hear of its next end takes it up again.
		if l.Pin || l.Handover != nil || l.Merge != nil {
			c.pin(p, l.Epoch)
		}
	case l.Epoch > p.Epoch && (p.Ended == "" || p.Ended == Completed && l.Fence != nil):
		c.enterEpoch(p, l.Epoch)
	}
	switch {
	case l.Handover != nil:
		c.admit(from, p, l)
	case l.Merge != nil, l.Order != nil:
		c.route(p, l)
	case l.Notice != nil:
		c.keepNotice(l)
	case l.Status != nil:
		c.hearStatus(*l.Status)
	case l.Inquiry:
		c.answerInquiry(from, l.Process)
	case l.Pin:
		c.answerPin(from, p, l)
	case l.Doubt && !p.known():
		c.whisper(from, letter{Process: l.Process, Unknown: true})
	case p == nil:
	case l.Unknown:
		c.holdUnguarded(from, p)
		c.orphan(from, p)
	case l.Doubt:
		c.dispel(from, p, l.Epoch)
	case l.Pinned != nil:
		c.notePinned(from, p, l.Pinned)
	case l.Revoke != "":
		c.obeyRevoke(p, l.Revoke)
	case l.Unlock != 0:
		c.amend(p, l.Unlock, func(x *claim) { x.Locks = false })
	case l.Checkpoint != nil:
		c.takeCheckpoint(from, p, l)
	case l.Plea != nil:
		c.takePlea(p, l.Plea)
	case l.Fence != nil:
		c.obeyFence(p, l.Fence, l.Epoch)
	case l.Refusal != nil:
		c.takeBack(from, p, l)
	case l.Progress != nil:
		c.noteProgress(p, l.Progress)
		if p.Fence != nil && l.Epoch < p.Epoch && !c.inReach(p.Guard) {
			c.dispel(from, p, l.Epoch)
		}
	case p.Restored && (l.Outcome != nil || l.End != nil):
		c.catchUp(from, p, l)
	case l.Outcome != nil:
		c.conclude(p, l.Outcome)
	case l.End != nil:
		c.end(p, *l.End)
	default:
		c.logf(p.id, from, "a letter was dropped: it is of a kind that this release does not have")
	}
}
