package judge

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// checkEffects compares what stands in the world with how the process ended.
func (t *trial) checkEffects() {
	standing := map[*graph.Node][]*attempt{}
	for _, a := range t.attempts {
		_, listed := t.kept[a.Name]
		switch {
		case !a.Stands() || a.node == nil, t.sunk(a):
		case a.Prepared && !listed && !t.Abandoned:
			t.breach("atomic", "%v is left prepared", a)
		case listed:
			t.checkKept(a)
		case t.inScript(a.node), t.replaced(a), t.Abandoned && !t.plain(a):
		case t.Status.State == engine.Compensated:
			t.breach("G4", "the process is compensated, but %v stands and is not listed as kept", a)
		default:
			standing[a.node] = append(standing[a.node], a)
			t.checkStanding(a, standing[a.node])
		}
	}
}

func (t *trial) inScript(n *graph.Node) bool { return !t.graph.Process().Extent.Has(n) }

// plain reports whether an effect is to be undone by its own service.
func (t *trial) plain(a *attempt) bool {
	return a.Service.Undo && !a.node.Keep && len(a.node.Covers) == 0 && !t.refusedFollowUp(a)
}

func (t *trial) refusedFollowUp(a *attempt) bool {
	for _, call := range a.Calls {
		if !call.Verb.Begins() && call.Result.Outcome == engine.Refused {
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
	once := slices.ContainsFunc(a.node.Scopes, func(s *graph.Scope) bool { return s.Once })
	// Undo steps, and what they stand in for, are beyond a fence.
	inDoubt := t.Retried || t.keptFor(a, reason.CallInDoubt)
	repeated := t.TakenOver && inDoubt && (len(a.node.Covers) > 0 || t.inScript(a.node))
	if a.Service.Undo && !a.node.Keep && !once && !repeated && !t.Skipped && !t.Abandoned && !t.graph.Definition.RollbackDeclared {
		t.breach("G4", "%v could be undone, but is kept: %s", a, t.kept[a.Name].Reason)
	}
}

// replaced reports whether undo steps have run in place of the effect's undo.
// Those that make no call of their own cannot be seen, and are taken on trust.
func (t *trial) replaced(a *attempt) bool {
	return slices.ContainsFunc(a.node.Covers, func(s *graph.Scope) bool {
		first := t.graph.Nodes[s.Script.Begin.Index+1]
		if first.Op != graph.OpCall || first.If != nil {
			return t.Status.State == engine.Compensated
		}
		listed := slices.ContainsFunc(t.Status.Kept, func(k engine.Kept) bool { return k.Step == first.Name })
		return t.Skipped && (t.Status.State == engine.Compensated || listed) ||
			slices.ContainsFunc(t.attempts, func(b *attempt) bool { return b.node == first && b.begun > a.begun })
	})
}

// checkStanding looks at an effect that a completed process counts on.
func (t *trial) checkStanding(a *attempt, ofStep []*attempt) {
	if a.done == 0 {
		t.breach("G5", "%v stands, although no peer ever learned that it was done", a)
	}
	if a.Service.Confirm && !a.Confirmed && !t.Skipped && !t.Abandoned {
		t.breach("G4", "%v is final but was never confirmed", a)
	}
	if a.rounds == nil || t.mayRerun(a.node) {
		return
	}
	allowed := 1
	if contest := a.node.Step.Providers; contest != nil {
		allowed = max(1, contest.Keep)
	}
	for _, b := range ofStep {
		if value.Compare(a.rounds, b.rounds) != 0 {
			continue
		}
		if allowed--; allowed < 0 {
			t.breach("G2", "%v stands beside %v: the step was done more than once", a, ofStep[0])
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
