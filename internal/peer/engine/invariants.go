package engine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// Each record states its invariants here, and an error begins with the record and
// the number of the one that is broken. They hold between batches. audit.go has
// them checked.

// Processes and their agents.

// valid returns the first invariant that the header breaks, on the peer me.
//
//  1. A process has not ended, or has ended as completed or compensated.
//  2. Only a process that has ended is Fenced or has an EndedAt.
//  3. Nobody asks home about a process that is known to have ended.
//  4. SentTo is sorted, and has neither a peer twice nor this one.
//  5. What only home knows is unset on every other peer.
//  6. Only a process that is Abandoned has an AbandonedAt or is Bypassed.
//  7. A Fence begins an epoch, so the first epoch has none.
func (h *header) valid(me branch.Peer) error {
	homely := h.Key != "" || h.Trail != 0 || h.Abandoned || h.Left || h.RevokedBy != "" || h.EndedAt != 0 || h.Fence != nil
	switch {
	case h.Ended != "" && h.Ended != Completed && h.Ended != Compensated:
		return fmt.Errorf("header 1: it has ended as %s", h.Ended)
	case h.Ended == "" && (h.Fenced || h.EndedAt != 0):
		return errors.New("header 2: it has the marks of an end, and has not ended")
	case h.Ended != "" && h.DoubtAt != 0:
		return errors.New("header 3: it has ended, and is still in doubt")
	case !branch.Ascending(h.SentTo) || slices.Contains(h.SentTo, me):
		return fmt.Errorf("header 4: its agents went to %x", h.SentTo)
	case homely && h.Origin.Home != me:
		return errors.New("header 5: it has what only home knows")
	case !h.Abandoned && (h.AbandonedAt != 0 || h.Bypassed):
		return errors.New("header 6: it has the marks of an abandon, and is not abandoned")
	case h.Fence != nil && h.Epoch == 0:
		return errors.New("header 7: its first epoch has a fence")
	}
	return nil
}

// valid returns the first invariant that the berth or its row breaks.
//
//  1. The row is that of an agent which is here: it is neither on its way, nor
//     Gone, nor Dropped.
//  2. An agent that is Held shows as a fault, which a person can resolve.
//  3. The agent wakes no later than its report and its heartbeat are due.
//  4. Only an agent with a Blocker searches for a cycle or is in a Stalemate.
func (b *berth) valid() error {
	misses := func(due branch.Time) bool { return due != 0 && (b.Wake == 0 || b.Wake > due) }
	switch {
	case b.Row.Toward != 0 || b.Row.Gone || b.Row.Dropped:
		return errors.New("berth 1: its row says that the agent is not here")
	case b.Held != "" && (!b.Row.Faulted || b.Row.Token != heldToken):
		return errors.New("berth 2: the agent is held, and no person is told")
	case misses(b.ReportAt) || misses(b.BeatAt):
		return errors.New("berth 3: the agent would sleep through its report or its heartbeat")
	case b.Blocker == nil && (b.SearchAt != 0 || b.SearchPause != 0 || b.Stalemate != ""):
		return errors.New("berth 4: the agent searches for a cycle, and waits for nobody")
	}
	return b.Row.valid()
}

// valid returns the first invariant that the note or its row breaks.
//
//  1. It names a peer, and its row is on the way to that one. The exception is
//     the note of an agent that was turned away, whose row says only Gone.
//  2. Only an agent that has Returned has gone into a Parent, and the root never does.
func (n *note) valid() error {
	turnedAway := n.Row.Gone && n.Row.Toward == 0 && !n.Returned
	switch {
	case n.To == 0 || n.Row.Toward != n.To && !turnedAway:
		return fmt.Errorf("note 1: it leads to %x, and its row to %x", n.To, n.Row.Toward)
	case !n.Returned && n.Parent != 0, n.Returned && n.Row.Branch == 0:
		return errors.New("note 2: it is wrong about the agent's parent")
	}
	return n.Row.valid()
}

// valid returns the first invariant that the record of an effect breaks.
//
//  1. It has a time, by which a janitor orders its undos.
//  2. Its do is Late only if its undo has begun.
//  3. A Silent effect is Claimed. Its undo makes no call, and so leaves it standing
//     until its record is deleted.
//  4. It is not Doubtful. That is what an agent knows of a call, and the record
//     is written before the call is made.
func (e *effect) valid() error {
	switch {
	case e.At == 0:
		return errors.New("effect 1: it has no time")
	case e.Late && e.Stage == standing:
		return errors.New("effect 2: it is late for an undo that has not begun")
	case e.Traits.Silent && (!e.Traits.Claimed || e.Stage != standing):
		return errors.New("effect 3: it is silent, but has no claim or has had its undo called")
	case e.Traits.Doubtful:
		return errors.New("effect 4: it was in doubt before its call")
	}
	return nil
}

// valid returns the first invariant that the watch breaks, in an epoch.
//
//  1. Peers is sorted and has no peer twice. The effects of the Fence are sorted.
//  2. Every branch has a checkpoint, and its Latest is later than its Adopted.
//  3. Nothing is adopted, and no takeover is Due, before the watch has Begun.
//  4. Patience has doubled at most maxDoublings times. Corrected is set once it
//     has, and is no epoch that is yet to come.
//  5. A guard that was asked to abandon the process is Retired.
func (w *watch) valid(epoch uint64) error {
	adopted := false
	for _, h := range w.Branches {
		if h.Adopted == nil && h.Latest == nil || h.Adopted != nil && h.Latest != nil && h.Latest.Version <= h.Adopted.Version {
			return errors.New("watch 2: a branch has no checkpoint, or has two out of order")
		}
		adopted = adopted || h.Adopted != nil
	}
	switch {
	case !branch.Ascending(w.Peers) || !slices.IsSorted(w.Fence.Keeps):
		return errors.New("watch 1: its peers or its fence are out of order")
	case !w.Begun && (adopted || w.Due != 0):
		return errors.New("watch 3: it is at work before it has begun")
	case w.Doublings > maxDoublings || (w.Doublings > 0) != (w.Corrected > 0) || w.Corrected > epoch:
		return fmt.Errorf("watch 4: its patience has doubled %d times, the last in epoch %d of %d", w.Doublings, w.Corrected, epoch)
	case w.Abandoned && !w.Retired:
		return errors.New("watch 5: it is abandoned, and may still take over")
	}
	return nil
}

// valid returns the first invariant that the revocation breaks.
//
//  1. It awaits only peers that it has pinned.
//  2. Until it is Decided, it awaits some peer and has no Refusal.
//  3. One that is part of another process's undo is a Cascade.
//  4. Only a Cascade goes ahead although there are Dependants.
func (r *revocation) valid() error {
	switch {
	case slices.ContainsFunc(r.Awaited, func(peer branch.Peer) bool { return !slices.Contains(r.Pinned, peer) }):
		return errors.New("revocation 1: it awaits a peer that it has not pinned")
	case !r.Decided && (len(r.Awaited) == 0 || r.Refusal != ""):
		return errors.New("revocation 2: it should have been decided")
	case r.By != "" && !r.Cascade:
		return errors.New("revocation 3: it follows from another undo, and is no cascade")
	case r.Decided && r.Refusal == "" && len(r.Dependants) > 0 && !r.Cascade:
		return errors.New("revocation 4: it goes ahead beneath its dependants")
	}
	return nil
}

// Rows.

// valid returns the first invariant that the row breaks.
//
//  1. A fault has a Reason to show, and a Token by which a person resolves it.
//  2. A branch that is on its way or Gone waits for nothing.
//  3. A Key is that of a wait for some Other process.
//  4. Only the root sends Data, and it is no Janitor.
//  5. A Dropped branch Needs the peer that dropped it, which lets home abandon it.
func (w *row) valid() error {
	waits := w.Faulted || w.Token != 0 || w.Needs != 0 || w.Other != "" || w.Unbound || w.Until != 0
	switch {
	case w.Faulted && (w.Reason == "" || w.Token == 0):
		return errors.New("row 1: its fault has no reason or no token")
	case (w.Toward != 0 || w.Gone) && waits:
		return errors.New("row 2: the branch has left, and still waits")
	case w.Key != "" && w.Other == "":
		return errors.New("row 3: it waits on a key, and for no process")
	case w.Branch != 0 && w.Data != nil, w.Branch == 0 && w.Janitor:
		return errors.New("row 4: it mixes up the root and another branch")
	case w.Dropped && w.Needs != w.Peer:
		return errors.New("row 5: it is dropped, and cannot be abandoned")
	}
	return nil
}

// Claims.

// valid returns the first invariant that the claim breaks.
//
//  1. It names its process, its effect and its mode, and says when it Came.
//  2. It has a Place if and only if it has been let through, which is after it came.
//  3. One that Repairs is Strict, since it cannot be taken back.
//  4. Only another process dooms it, and only once it has a place.
//  5. The claim of a completed process is standing and locks nothing.
func (x *claim) valid() error {
	switch queued := x.State == claimQueued; {
	case x.Process == "" || x.Effect == 0 || x.Mode == "" || x.Came == 0:
		return errors.New("claim 1: it is incomplete")
	case queued != (x.Place == 0) || !queued && x.Place <= x.Came:
		return fmt.Errorf("claim 2: it has state %d and place %d, and came at %d", x.State, x.Place, x.Came)
	case x.Repairs && !x.Strict:
		return errors.New("claim 3: it repairs, and is not strict")
	case x.Doomed == x.Process || x.Doomed != "" && queued:
		return errors.New("claim 4: it is doomed by its own process, or before its call")
	case x.past && (x.State != claimStanding || x.Locks):
		return errors.New("claim 5: its process has completed, and it is still in use")
	}
	return nil
}

// A claimList is the claims on one key.
type claimList []*claim

// lookBack is how many of the claims before it each is compared with, which keeps
// the check of a long list from being quadratic.
const lookBack = 32

// valid returns the first invariant that the list or one of its claims breaks.
//
//  1. The claims are in the order of [byTurn], and no two have one place.
//  2. No claim has been let through after a conflicting one that locks the key,
//     is prepared or is still calling. An undo step may pass those (see
//     [Engine.obstacle]), and a Reopened claim locks a key that others have used since.
func (list claimList) valid() error {
	for i, x := range list {
		if err := x.valid(); err != nil {
			return err
		}
		if i > 0 && (byTurn(list[i-1], x) > 0 || x.Place != 0 && x.Place == list[i-1].Place) {
			return fmt.Errorf("claim list 1: the claims on %q are out of order", x.Key)
		}
		if x.State == claimQueued || x.Repairs {
			continue
		}
		for _, y := range list[max(0, i-lookBack):i] {
			if x.conflicts(y) && (y.Locks && !y.Reopened || y.Prepared || y.State == claimCalling) {
				return fmt.Errorf("claim list 2: process %s has passed %s, which holds the key %q", x.Process, y.Process, x.Key)
			}
		}
	}
	return nil
}

// A claimedEffect is all that a provider has of one call. Any part may be nil.
type claimedEffect struct {
	claim  *claim // in its list, so not that of a completed process
	ref    *claimRef
	record *effect
	task   *branch.Task // that is beginning the effect, in a process that has not ended
}

// valid returns the first invariant that the parts break between them.
//
//  1. The process has a reference to the claim, with its resource and its place.
//  2. The effect of a claim is on record as Claimed, for the same node. Only a
//     participant that had nothing to commit leaves a standing claim and no record.
//  3. An effect that is undone has no claim.
//  4. Nothing has been done about the effect of a queued claim.
//  5. A claim is Prepared only while its effect is.
//  6. A claim is queued while its task is, and then calling until the task is over.
//
// The reverse of 2 does not hold: a person who skips a stalemate or an undo gives up
// the claim and leaves the effect.
func (m claimedEffect) valid() error {
	x, record := m.claim, m.record
	switch {
	case x == nil:
	case m.ref == nil || m.ref.Resource != x.resource || m.ref.Place != x.Place:
		return errors.New("claimed effect 1: its process has no reference to the claim")
	case record == nil && x.State != claimStanding, record != nil && (!record.Traits.Claimed || record.Node != x.Node):
		return errors.New("claimed effect 2: the claim is for an effect that is not on record")
	case record != nil && record.Stage == undone:
		return errors.New("claimed effect 3: the effect is undone, and still has its claim")
	case x.State == claimQueued && (record.Stage != standing || record.Committing || record.Output.V != nil):
		return errors.New("claimed effect 4: the effect has been called before its turn")
	case x.Prepared && (record == nil || !record.Traits.Prepared):
		return errors.New("claimed effect 5: the claim is prepared, and the effect is not")
	case m.task != nil && (m.task.Queued && x.State != claimQueued || !m.task.Queued && x.State != claimCalling):
		return fmt.Errorf("claimed effect 6: the claim has state %d, and Queued is %t in its task", x.State, m.task.Queued)
	}
	return nil
}

// Links.

// valid returns the first invariant that the ledger breaks.
//
//  1. No letter is acknowledged that has not been posted.
//  2. The last letter that was taken has the mark of the run that wrote it, by
//     which a restored peer is found out.
func (l *ledger) valid() error {
	switch {
	case l.Acked.Number > l.Posted:
		return fmt.Errorf("ledger 1: %d letters are acknowledged, of %d", l.Acked.Number, l.Posted)
	case l.Taken.Number != 0 && l.Taken.Run == 0:
		return errors.New("ledger 2: the last letter taken has no run")
	}
	return nil
}

// valid returns the first invariant that the link or its ledger breaks.
//
//  1. Only letters that are acknowledged have been deleted from the outbox.
//  2. Only letters that were posted have been sent.
//  3. The other end has been heard only while the link is up.
func (l *link) valid() error {
	switch {
	case l.tidied > l.Acked.Number:
		return fmt.Errorf("link 1: %d letters are deleted, and %d acknowledged", l.tidied, l.Acked.Number)
	case l.sent > l.Posted:
		return fmt.Errorf("link 2: %d letters are sent, of %d", l.sent, l.Posted)
	case l.heard && !l.up:
		return errors.New("link 3: it is heard while it is down")
	}
	return l.ledger.valid()
}
