package judge

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// This file holds a run against "Restoring" in operations.md. A process of which
// a restore has lost nothing is judged as if its peer had only crashed.

// checkRestores demands that a peer which knows that it was restored "holds every
// branch that is in the backup, and makes no call for any".
func (v *Verdict) checkRestores(r *world.Record) {
	for _, x := range r.Restores {
		if x.Knowing && x.Unprompted > 0 {
			v.breach("restore", "a peer has made calls for the branches in its backup: %d by %s", x.Unprompted, x.Peer)
		}
	}
}

// checkAftermath looks at what became of a process after a restore.
func (t *trial) checkAftermath() {
	// "It asks them which of its processes have ended, and drops the held branches of those."
	if t.HeldInVain != "" {
		t.breach("restore", "a copy is still held although a member knows of its end: process %s on %s", t.ID, t.HeldInVain)
	}
	// "A process that has ended since the backup gets its true state."
	if t.EndedAs != "" && t.Ended && t.Status.State != t.EndedAs && !t.Twinned && !t.Resumed && !t.Dropped && !t.Abandoned && !t.Reopened {
		t.breach("restore", "a process has ended in another way after its home was restored: %s was %s, and is %s", t.ID, t.EndedAs, t.Status.State)
	}
	// "Their branches on other peers go on", though not one whose clone was lost with home.
	isStuck := func(w agent.Waiting) bool { return w.Process == "" && w.Code != reason.Branches.String() }
	if len(t.lost) == 0 && slices.ContainsFunc(t.Stranded, isStuck) {
		t.breach("G6", "a process that its home has forgotten cannot be ended: %s, %+v", t.ID, t.Stranded)
	}
}

// unaccounted returns why a restore keeps the outcome from answering for an effect, or nil.
func (t *trial) unaccounted(a *attempt) *Exemption {
	isForgotten := slices.ContainsFunc(t.restores, func(x *world.Restoration) bool {
		return x.Peer == a.Peer && slices.ContainsFunc(a.Calls, func(c *world.Call) bool { return c.Verb.Begins() && x.From < c.Sent && c.Sent < x.To })
	})
	return cmp.Or(
		effectForgotten.when(isForgotten),
		copyDropped.when(t.Dropped && !t.Abandoned),
		homeLost.when(t.Homeless),
		undoForgotten.when(t.UndoForgotten),
		endedByHearsay.when(t.isHearsay() && (t.EndedAs == "" || t.HadKept)),
	)
}

// isHearsay reports whether home may know no more of the end than its state.
func (t *trial) isHearsay() bool {
	return t.Rewound && slices.ContainsFunc(t.restores, func(x *world.Restoration) bool { return x.Peer == t.home }) && len(t.Reasons.Kept[""]) > 0
}
