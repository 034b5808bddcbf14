package judge

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// checkEffects compares what stands in the world with how the process ended.
func (t *trial) checkEffects() {
	standing := map[*graph.Node][]*attempt{}
	for _, a := range t.attempts {
		if !a.Stands() || a.node == nil {
			continue
		}
		// An effect that was meant to go is no part of what the process counts on.
		left := []*Exemption{
			madeByUndoSteps.when(t.inScript(a.node)),
			t.replaced(a),
			onLostPeer.when(t.sunk(a)),
			t.unaccounted(a),
			abandonedBranch.when(t.Abandoned && !t.plain(a)),
		}
		switch {
		case t.listed(a):
			t.checkKept(a)
		case a.Prepared:
			t.report(found("atomic", "%v is left prepared", a), onLostPeer.when(t.sunk(a)), t.unaccounted(a))
		case t.Status.State == agent.Compensated:
			t.report(found("G4", "the process is compensated, but %v stands and is not listed as kept", a), left...)
		default:
			excused := t.excuse(left...)
			if !excused {
				standing[a.node] = append(standing[a.node], a)
				t.checkStanding(a, standing[a.node])
			}
		}
	}
}

func (t *trial) inScript(n *graph.Node) bool { return !t.graph.Process().Extent.Has(n) }

// plain reports whether an effect is to be undone by its own service.
func (t *trial) plain(a *attempt) bool { return t.notPlain(a) == nil }

// notPlain returns why an effect is not to be undone by its own service, or nil.
func (t *trial) notPlain(a *attempt) *Exemption {
	return cmp.Or(
		noUndo.when(!a.Service.Undo || a.node.Keep && a.node.NoUndo),
		declaredKept.when(a.node.Keep),
		replacedByUndoSteps.when(len(a.node.Covers) > 0),
		undoRefused.when(t.refusedFollowUp(a)),
	)
}

// mayStay returns why an effect may stand although a back-out has passed it, or nil.
func (t *trial) mayStay(a *attempt) *Exemption {
	return cmp.Or(t.notPlain(a), listedAsKept.when(t.listed(a)))
}

func (t *trial) refusedFollowUp(a *attempt) bool {
	for _, call := range a.Calls {
		if !call.Verb.Begins() && call.Result.Outcome == provider.Refused {
			return true
		}
	}
	return false
}

// keptFor reports whether an effect is listed as kept for that reason.
func (t *trial) keptFor(a *attempt, code reason.Code) bool {
	return slices.Contains(t.Reasons.Kept[a.Name], code)
}

// checkKept demands a reason for keeping an effect.
func (t *trial) checkKept(a *attempt) {
	if !a.Service.Undo {
		return
	}
	// Undo steps, and what they stand in for, are beyond a fence.
	unfenced := t.TakenOver && (len(a.node.Covers) > 0 || t.inScript(a.node))
	t.report(found("G4", "%v could be undone, but is kept: %s", a, t.kept[a.Name].Reason),
		declaredKept.when(a.node.Keep),
		lastRoundOnly.when(slices.ContainsFunc(a.node.Scopes, func(s *graph.Scope) bool { return s.Once })),
		rollbackDeclared.when(t.graph.Definition.RollbackDeclared),
		skipped.when(t.Skipped && t.keptFor(a, reason.Skipped)),
		callInDoubt.when(unfenced && t.keptFor(a, reason.CallInDoubt)),
		onLostPeer.when(t.sunk(a)),
		abandonedBranch.when(t.Abandoned),
	)
}

// replaced returns why undo steps are taken to have run in place of the effect's undo, or nil.
func (t *trial) replaced(a *attempt) (why *Exemption) {
	compensated := t.Status.State == agent.Compensated
	for _, s := range a.node.Covers {
		first := t.graph.Nodes[s.Script.Begin.Index+1]
		if first.Op != graph.OpCall || first.If != nil {
			why = cmp.Or(why, silentUndoSteps.when(compensated))
			continue
		}
		listed := slices.ContainsFunc(t.Status.Kept, func(k agent.Kept) bool { return k.Step == first.Name })
		why = cmp.Or(why,
			replacedByUndoSteps.when(slices.ContainsFunc(t.attempts, func(b *attempt) bool { return b.node == first && b.begun > a.begun })),
			undoStepSkipped.when(t.Skipped && listed),
		)
	}
	return why
}

// checkStanding looks at an effect that a completed process counts on.
func (t *trial) checkStanding(a *attempt, ofStep []*attempt) {
	if a.done == 0 {
		t.breach("G5", "%v stands, although no peer ever learned that it was done", a)
	}
	if a.Service.Confirm && !a.Confirmed {
		t.breach("G4", "%v is final but was never confirmed", a)
	}
	if a.rounds == nil {
		return
	}
	room := 1
	if providers := a.node.Step.Providers; providers != nil {
		room = max(1, providers.Keep)
	}
	for _, b := range ofStep {
		if value.Compare(a.rounds, b.rounds) != 0 {
			continue
		}
		if room--; room < 0 {
			t.report(found("G2", "%v stands beside %v: the step was done more than once", a, ofStep[0]), rerun.when(t.mayRerun(a.node)))
		}
	}
}

// mayRerun reports whether a sphere may run n again without undoing it. That
// takes in every scope that fails with the sphere.
func (t *trial) mayRerun(n *graph.Node) bool {
	return slices.ContainsFunc(t.graph.Scopes, func(s *graph.Scope) bool {
		return s.Transaction != nil && s.Transaction.Backout == "rerun" && t.blast(s).Has(n)
	})
}
