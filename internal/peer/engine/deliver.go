package engine

import (
	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
)

// deliver acts on a letter, which is then forgotten. It first compares the letter's epoch with that of
// the process, and then goes by the letter's kind.
func (e *Engine) deliver(from ident.Peer, l *letter.Letter) {
	if l.Bulletin != nil {
		e.postBulletins(e.station.Take(from, l.Bulletin))
	}
	if !ident.IsProcess(l.Process) {
		return // it was a bulletin, or the empty letter that an obsolete hand-over leaves
	}
	defer e.contain(l.Process, nil)
	p := e.processes.Get(l.Process)
	// These three may be the first that a peer hears of a process, and must be remembered.
	if p == nil && (l.Checkpoint != nil || l.Request != nil || l.Fence != nil) {
		p = e.processes.Create(l.Process)
		p.ExpireAfterRetention()
	}
	switch {
	case p == nil:
	case l.Timeless:
		l.Epoch = p.Epoch
	case l.Order != nil && e.forwardToGuard(p, l.Order), l.Epoch < p.Epoch && l.StripOutdated(p.Epoch):
		// The order has gone to the guard instead, or the letter meant something only in an earlier epoch.
		return
	case l.Epoch/letter.Reopening > p.Epoch/letter.Reopening:
		// The process has been reopened. Only a peer that will hear of its next end takes it up again, since
		// any other would keep it for ever.
		if l.Pin || l.Handover != nil || l.Merge != nil {
			e.pin(p, l.Epoch)
		}
	case l.Epoch > p.Epoch && (p.Ended == "" || p.Ended == agent.Completed && l.Fence != nil):
		// The guard has taken over. A fence counts even after a completion, since what an earlier epoch did
		// here must still be undone.
		e.enterEpoch(p, l.Epoch)
	}
	switch {
	case l.Handover != nil:
		e.admit(from, p, l)
	case l.Merge != nil, l.Order != nil:
		e.route(p, l)
	case l.Notice != nil:
		e.keepNotice(l)
	case l.Status != nil:
		e.hearStatus(*l.Status)
	case l.Inquiry:
		e.answerInquiry(from, l.Process)
	case l.Pin:
		e.answerPin(from, p, l)
	case l.EndQuery && !p.Known():
		e.sendLossy(from, letter.Letter{Process: l.Process, Unknown: true})
	case p == nil:
	case l.Unknown:
		e.holdUnguarded(from, p)
		e.orphan(from, p)
	case l.EndQuery:
		e.answerEndQuery(from, p, l.Epoch)
	case l.Pinned != nil:
		e.notePinned(from, p, l.Pinned)
	case l.Revoke != "":
		e.obeyRevoke(p, l.Revoke)
	case l.Unlock != 0:
		e.claims.Amend(p.ID, l.Unlock, func(x *isolation.Claim) { x.Locks = false })
	case l.Checkpoint != nil:
		e.takeCheckpoint(from, p, l)
	case l.Request != nil:
		e.takeRequest(p, l.Request)
	case l.Fence != nil:
		e.obeyFence(p, l.Fence, l.Epoch)
	case l.Refusal != nil:
		e.takeBack(from, p, l)
	case l.Progress != nil:
		if faulted := p.NoteProgress(l.Progress); faulted {
			e.out.Settled = append(e.out.Settled, p.ID)
		}
		// The sender is in an earlier epoch, and its fence may be lost with the guard. Home has a copy.
		if p.Fence != nil && l.Epoch < p.Epoch && !e.network.InReach(p.Guard) {
			e.answerEndQuery(from, p, l.Epoch)
		}
	case p.Restored && (l.Outcome != nil || l.End != nil):
		e.catchUp(from, p, l)
	case l.Outcome != nil:
		e.conclude(p, l.Outcome)
	case l.End != nil:
		e.end(p, *l.End)
	default:
		e.logf(p.ID, from, "a letter was dropped: it is of a kind that this release does not have")
	}
}
