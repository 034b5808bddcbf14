package judge

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// An access is a call that a service with conflicts has carried out.
type access struct {
	*attempt
	trial      *trial
	key, mode  string
	relied     bool // its process has completed on the strength of it
	overridden bool // a person has given up waiting for something
}

// outlivedStep reports whether its answer came after its step had timed out, and
// had waited as long again.
func (a *attempt) outlivedStep() bool {
	return a.node != nil && a.node.Step.Timeout > 0 && slices.ContainsFunc(a.Calls, func(call *world.Call) bool {
		return call.Answered == a.done && call.Took > 2*a.node.Step.Timeout
	})
}

// outlivedUndoSteps reports whether its undo steps, which are among the later
// attempts, began while it was still open.
func (a *attempt) outlivedUndoSteps(later []*attempt) bool {
	meanwhile := slices.DeleteFunc(slices.Clone(later), func(b *attempt) bool { return b.node == nil || b.begun > a.done })
	return a.node != nil && undoneBySteps(a, meanwhile)
}

func (t *trial) accesses() (list []access) {
	for i, a := range t.attempts {
		conflicts := a.Service.Conflicts
		if conflicts == nil || !a.Applied || a.node == nil {
			continue
		}
		outlived := a.done == 0 || t.Ended && a.done > t.EndedAt || a.outlivedStep() || a.outlivedUndoSteps(t.attempts[i+1:])
		excused := t.excuse(givenUp.when(a.undone == 0 && outlived), onLostPeer.when(t.sunk(a)))
		if excused {
			continue
		}
		template, err := value.CompileTemplate(conflicts.Key, process.Limits{})
		if err != nil {
			continue
		}
		key, _ := template.Text(func(string) any { return a.Input })
		x := access{attempt: a, trial: t, mode: cmp.Or(conflicts.Mode, "write"), overridden: t.Skipped || t.Abandoned || t.Rewound}
		x.key = strings.Join([]string{a.Peer, cmp.Or(conflicts.Group, a.node.Step.Target), key}, "\x00")
		if t.Status.State == agent.Completed && (a.Stands() || a.Service.ReadOnly) {
			x.relied = !t.excuse(isolationWaived.when(x.overridden), unusedRead.when(a.Service.ReadOnly && !t.lastRead(a, t.attempts[i+1:])))
		}
		list = append(list, x)
	}
	return list
}

// lastRead reports whether a read is sure to be one that its process went on
// from. No service hears when one is taken back.
func (t *trial) lastRead(a *attempt, later []*attempt) bool {
	return a.rounds != nil && !t.TakenOver && !t.inScript(a.node) && a.node.Step.Providers == nil &&
		!t.mayBeBackedOut(a.node) &&
		!slices.ContainsFunc(later, func(b *attempt) bool { return b.node == a.node && value.Compare(a.rounds, b.rounds) == 0 })
}

// checkBeneath looks at a call that was undone after the conflicting call b had followed it.
func (v *Verdict) checkBeneath(a, b access) {
	waived, cascade, byUndoSteps := a.overridden || b.overridden, a.trial.Reopened, b.trial.inScript(b.node)
	switch {
	case b.relied:
		v.report(found("isolation", "process %s has completed on %v, which came after %v, and that was undone", b.trial.ID, b.attempt, a.attempt),
			isolationWaived.when(waived),
			dependantByUndoSteps.when(cascade && byUndoSteps),
		)
	case !b.Service.ReadOnly && (b.ReversedAt == 0 || b.ReversedAt > a.ReversedAt):
		v.report(found("isolation", "%v was undone beneath %v, which still stood", a.attempt, b.attempt),
			isolationWaived.when(waived),
			keptByDependant.when(cascade && b.trial.mayStay(b.attempt) != nil),
			madeByUndoSteps.when(cascade && byUndoSteps),
		)
	}
}

// checkIsolation builds the conflict graph from the order in which services acted.
func (v *Verdict) checkIsolation(trials []*trial) {
	var all []access
	for _, t := range trials {
		all = append(all, t.accesses()...)
	}
	slices.SortFunc(all, func(a, b access) int { return a.AppliedAt - b.AppliedAt })
	precedes := map[*trial][]*trial{}
	for i, a := range all {
		for _, b := range all[i+1:] {
			if a.trial == b.trial || a.key != b.key || a.mode == b.mode && a.mode != "write" {
				continue
			}
			v.Conflicts++
			if a.relied && b.relied && !slices.Contains(precedes[a.trial], b.trial) {
				precedes[a.trial] = append(precedes[a.trial], b.trial)
			}
			if a.ReversedAt > b.AppliedAt && a.mode != "read" {
				v.checkBeneath(a, b)
			}
		}
	}
	for _, t := range trials {
		reached := slices.Clone(precedes[t])
		for i := 0; i < len(reached); i++ {
			for _, next := range precedes[reached[i]] {
				if !slices.Contains(reached, next) {
					reached = append(reached, next)
				}
			}
		}
		if slices.Contains(reached, t) {
			v.breach("isolation", "process %s lies on a cycle of conflicts among completed processes", t.ID)
			return
		}
	}
}
