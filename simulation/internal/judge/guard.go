package judge

import (
	"slices"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// checkIrreversible demands that a takeover repeats no step that cannot be
// undone, unless the definition or a person asks for that.
func (t *trial) checkIrreversible() {
	for i, a := range t.attempts {
		if !a.Applied || a.Prepared || a.Service.Undo || a.Service.ReadOnly || a.Reversed || a.rounds == nil {
			continue
		}
		for j, b := range t.attempts[:i] {
			if b.node != a.node || !b.Stands() || b.Prepared || value.Compare(a.rounds, b.rounds) != 0 {
				continue
			}
			// Only a root's own outcome lists which call a person had made again.
			t.report(found("guard", "%v cannot be undone, and was done again as %v", b, a),
				runOfUndoSteps.when(t.inScript(a.node)),
				retried.when(t.mayBeBackedOut(a.node)),
				replacedByUndoSteps.when(undoneBySteps(b, t.attempts[j:i])),
				skipped.when(t.Skipped && t.keptFor(b, reason.Skipped)),
				retriedInDoubt.when(t.Retried && (t.keptFor(b, reason.CallInDoubt) || !t.Ended || t.Abandoned)),
			)
		}
	}
}

// mayBeBackedOut reports whether n may be undone for a failure that is then absorbed.
func (t *trial) mayBeBackedOut(n *graph.Node) bool {
	return slices.ContainsFunc(t.graph.Scopes, func(s *graph.Scope) bool { return absorbs(s) && t.blast(s).Has(n) })
}

// undoneBySteps reports whether undo steps that stand in for the undo of a are
// among the later attempts.
func undoneBySteps(a *attempt, later []*attempt) bool {
	return slices.ContainsFunc(later, func(b *attempt) bool {
		body := b.node.Body
		for body.Holder != nil {
			body = body.Holder.Body
		}
		return slices.ContainsFunc(a.node.Covers, func(s *graph.Scope) bool { return s.Script == body })
	})
}

// sunk reports whether an effect lies on a peer that is gone for good, where
// nothing can undo it, and the outcome says that a branch was lost.
func (t *trial) sunk(a *attempt) bool {
	return slices.Contains(t.lost, a.Peer) && t.keeps(reason.HolderLost, reason.CallInDoubt, reason.Abandoned)
}

// keeps reports whether the outcome lists anything for one of these reasons.
func (t *trial) keeps(codes ...reason.Code) bool {
	for _, listed := range t.Reasons.Kept {
		if slices.ContainsFunc(listed, func(code reason.Code) bool { return slices.Contains(codes, code) }) {
			return true
		}
	}
	return false
}

// checkLineage demands of a completed process that every step whose result it
// went on from still stands in some attempt: a fence must spare what the new
// epoch has inherited.
func (t *trial) checkLineage() {
	if t.Status.State != agent.Completed {
		return
	}
	for _, a := range t.attempts {
		if a.done == 0 || a.rounds == nil || a.Service.ReadOnly || t.inScript(a.node) {
			continue
		}
		if !slices.ContainsFunc(t.attempts, func(b *attempt) bool { return b.node == a.node && b.Stands() }) {
			t.report(found("guard", "the process is completed, but no attempt at %v stands", a), optionalStep.when(!t.inevitable(a.node)))
		}
	}
}

// inevitable reports whether every completed run of the process leaves an
// effect of n.
func (t *trial) inevitable(n *graph.Node) bool {
	if t.mayBeBackedOut(n) {
		return false
	}
	return n.Body == t.graph.Main && !slices.ContainsFunc(t.graph.Nodes[:n.Index+1], func(before *graph.Node) bool {
		return before.If != nil && before.Last >= n.Index || before.SplitOne || slices.ContainsFunc(before.Out, func(e *graph.Edge) bool { return e.When != nil })
	})
}
