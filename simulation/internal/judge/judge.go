package judge

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// A Violation is a broken promise.
type Violation struct {
	Rule   string
	Detail string
}

// A Verdict is what the checkers make of a run.
type Verdict struct {
	Violations []Violation
	Conflicts  int            // pairs of calls
	Compared   int            // processes whose result the interpreter could determine
	Excused    map[string]int // the uses of each exemption, by its name

	strict bool // known faults are violations
}

// A trial is the checking of one process.
type trial struct {
	*world.Process
	*Verdict
	setup    *world.Setup
	graph    *graph.Graph
	attempts []*attempt
	kept     map[string]agent.Kept // by effect
	crashed  bool                  // some peer has, so a call that was recorded may never have been made
	reach    map[*graph.Node]*graph.NodeSet
	home     string
	lost     []string
	restores []*world.Restoration
	redone   bool // another process has rolled it back
	flowOnly bool // the locks of transactions do not count as order
	blasts   map[*graph.Scope]graph.NodeSet
}

// An attempt is an effect with its place in the process.
type attempt struct {
	*world.Effect
	node   *graph.Node // nil if several steps have its id
	rounds []any       // nil if they are not known
	// The moments at which its first call was sent, it was known to be done,
	// its first undo was sent, and that was known to be done. Zero is never.
	begun, done, undoing, undone int
	refused                      int
	doubtful                     bool
}

func (a *attempt) String() string {
	return fmt.Sprintf("%s%v on %s (%s)", a.Step, a.rounds, a.Peer, a.Name)
}

// Check judges a run.
func Check(r *world.Record) Verdict { return check(r, false) }

// CheckStrictly judges a run, and does not pass over the engine's known faults.
func CheckStrictly(r *world.Record) Verdict { return check(r, true) }

func check(r *world.Record, strict bool) Verdict {
	v := &Verdict{Excused: map[string]int{}, strict: strict}
	for _, complaint := range r.Complaints {
		v.breach("engine", "%s", complaint)
	}
	for _, found := range r.Findings {
		v.breach(found.Rule, "%s", found.Detail)
	}
	for _, peer := range slices.Sorted(maps.Keys(r.Leftover)) {
		v.breach("retention", "%s still has %d records after the retention time, such as %q", peer, len(r.Leftover[peer]), r.Leftover[peer][0])
	}
	keys := map[string]*world.Effect{}
	for _, e := range r.Effects {
		for _, call := range e.Calls {
			if other := keys[call.Key]; other != nil && other != e {
				v.breach("G3", "the effects %s and %s share the key %s", other.Name, e.Name, call.Key)
			}
			keys[call.Key] = e
		}
	}
	var trials []*trial
	for i := range r.Processes {
		t := newTrial(r, i, v)
		trials = append(trials, t)
		t.checkEnd()
		t.checkAftermath()
		for _, a := range t.attempts {
			t.checkCalls(a)
			t.checkPlacement(a)
		}
		if t.Ended {
			t.checkEffects()
		}
		t.checkOrder()
		t.checkTransactions()
		t.checkSignals()
		if t.TakenOver {
			t.checkIrreversible()
			t.checkLineage()
		}
		if t.Ended {
			t.compare(r, r.Setup.Processes[i].Input)
		}
	}
	v.checkIsolation(trials)
	v.checkRestores(r)
	v.checkMembers(r)
	return *v
}

func newTrial(r *world.Record, i int, v *Verdict) *trial {
	t := &trial{
		Process: &r.Processes[i], Verdict: v, setup: r.Setup, graph: r.Setup.Processes[i].Graph,
		kept: map[string]agent.Kept{}, reach: map[*graph.Node]*graph.NodeSet{}, blasts: map[*graph.Scope]graph.NodeSet{},
	}
	t.home, t.lost = r.Setup.Processes[i].Peer, r.Lost
	t.crashed = r.Faults["crash"]+r.Faults["reboot"]+r.Faults["crash at a write"]+len(r.Restores) > 0
	t.restores = r.Restores
	t.redone = len(t.Reasons.Rollbacks) > 0
	for _, k := range t.Status.Kept {
		t.kept[k.Effect] = k
	}
	calls := map[string]*graph.Node{}
	for _, n := range t.graph.Nodes {
		if _, repeated := calls[n.Name]; n.Op == graph.OpCall && repeated {
			calls[n.Name] = nil
		} else if n.Op == graph.OpCall {
			calls[n.Name] = n
		}
	}
	for _, e := range r.Effects {
		if e.Process == t.ID {
			a := newAttempt(e, calls[e.Step])
			t.attempts = append(t.attempts, a)
			// Each check that needs what is unknown passes over it, which is counted once.
			t.excuse(sharedID.when(a.node == nil), unplaced.when(a.rounds == nil))
		}
	}
	return t
}

func newAttempt(e *world.Effect, n *graph.Node) *attempt {
	a := &attempt{Effect: e, node: n, begun: e.Calls[0].Sent}
	if n != nil {
		depth := n.Body.Depth
		if n.Step.Providers != nil {
			depth--
		}
		if rounds, tagged := e.Input["round"].([]any); tagged && len(rounds) >= depth {
			a.rounds = append([]any{}, rounds...)
		} else if depth == 0 {
			a.rounds = []any{}
		}
	}
	first := func(moment *int, now int) {
		if *moment == 0 || now != 0 && now < *moment {
			*moment = now
		}
	}
	for _, call := range e.Calls {
		switch outcome := call.Result.Outcome; {
		case call.Verb == journal.Undo || call.Verb == journal.Rollback:
			if first(&a.undoing, call.Sent); outcome == provider.Done {
				first(&a.undone, call.Answered)
			}
		case !call.Verb.Begins():
		case outcome == provider.Done:
			first(&a.done, call.Answered)
		case outcome == provider.Refused:
			first(&a.refused, call.Answered)
		case outcome == provider.Unknown, outcome == provider.Failed:
			a.doubtful = true
		}
	}
	return a
}

// checkEnd demands that an acknowledged process is still there, and has ended
// unless it waits for a person who is not there, or for a peer that never returns.
func (t *trial) checkEnd() {
	away := slices.ContainsFunc(t.setup.Actions, func(a world.Action) bool { return a.Forever && a.Kind != world.Crash })
	// A person gets over the loss of any peer but the process's home.
	lost := []*Exemption{
		waitsForLostPeer.when(away || len(t.lost) > 0 && !t.setup.Attended),
		homeLost.when(slices.Contains(t.lost, t.home)),
		restored.when(t.Homeless || len(t.restores) > 0 && !t.setup.Attended),
	}
	switch state := t.Status.State; {
	case t.ID == "":
		t.report(found("G6", "the submission was never acknowledged"), lost...)
	case t.Ended:
	case state == "":
		t.report(found("G1", "process %s was acknowledged, and its home no longer knows it", t.ID), restored.when(t.Homeless))
	case state == agent.Faulted && !slices.ContainsFunc(t.Status.Waiting, func(w agent.Waiting) bool { return w.Faulted && w.Reason != "" }):
		t.breach("G4", "process %s is faulted, and does not say what a person must decide", t.ID)
	default:
		alone := !t.setup.Attended
		t.report(found("G6", "process %s is still %s when its time is up: %s", t.ID, state, describeWaits(t.Status.Waiting)), append(lost,
			waitsForPerson.when(alone && slices.ContainsFunc(t.Status.Waiting, func(w agent.Waiting) bool { return w.Faulted })),
			waitsForAnswer.when(alone && t.waitsAt(graph.OpAsk)),
			waitsForSignal.when(alone && t.waitsAt(graph.OpAwait)),
		)...)
	}
}

// waitsAt reports whether a branch waits at a step of that kind.
func (t *trial) waitsAt(op graph.Op) bool {
	return slices.ContainsFunc(t.Status.Waiting, func(w agent.Waiting) bool {
		return slices.ContainsFunc(t.graph.Nodes, func(n *graph.Node) bool { return n.Name == w.Step && n.Op == op })
	})
}

// copied reports whether two copies of a branch may have run side by side.
func (t *trial) copied() bool { return t.TakenOver || t.Abandoned || t.Rewound }

// checkCalls looks at the calls about one effect.
func (t *trial) checkCalls(a *attempt) {
	if first := a.Calls[0]; !first.Verb.Begins() {
		t.report(found("G5", "%v got a %s but was never begun", a, first.Verb), undoOfUnknown.when(t.crashed || t.copied()))
	}
	keys, refused, outputs := map[journal.Verb]string{}, map[string]bool{}, map[string]any{}
	for _, call := range a.Calls {
		if old, seen := outputs[call.Key]; seen && value.Compare(old, call.Output) != 0 {
			t.breach("G3", "%v got its %s under one key with two outputs, %v and %v", a, call.Verb, old, call.Output)
		}
		outputs[call.Key] = call.Output
		if old, seen := keys[call.Verb]; seen && old != call.Key {
			t.report(found("G3", "%v got its %s under two keys, %s and %s", a, call.Verb, old, call.Key),
				newKeyAfterRefusal.when(!call.Verb.Begins() && refused[old]),
				secondUndo.when(a.late() && (call.Verb == journal.Undo || call.Verb == journal.Rollback)),
			)
		}
		keys[call.Verb] = call.Key
		refused[call.Key] = refused[call.Key] || call.Result.Outcome == provider.Refused
		switch {
		case call.Peer != a.Peer:
			t.breach("G5", "%v got its %s on %s", a, call.Verb, call.Peer)
		case call.Trace != t.Trace:
			t.breach("trace", "%v got its %s with the trace %q, not %q", a, call.Verb, call.Trace.Parent, t.Trace.Parent)
		case value.Compare(call.Input, a.Input) != 0:
			t.breach("G3", "%v got its %s with the input %v, not %v", a, call.Verb, call.Input, a.Input)
		case call.Verb.Begins() && a.undoing != 0 && call.Sent > a.undoing:
			t.report(found("G5", "%v got a %s after its undo had started", a, call.Verb), oldCopyRuns.when(t.Twinned))
		}
	}
	if keys[journal.Commit] != "" && keys[journal.Rollback] != "" {
		t.report(found("atomic", "%v was told both to commit and to roll back", a), commitAndRollback.when(t.Abandoned))
	}
	if keys[journal.Confirm] != "" && a.Reversed {
		t.report(found("G4", "%v was both confirmed and undone", a),
			undoAfterConfirm.when(t.Reopened),
			confirmedAndUndone.when(t.Abandoned),
		)
	}
}

// late reports whether a do was heard to succeed after its undo had started. That
// may be a repeat, if the peer stopped before it had stored an earlier answer.
func (a *attempt) late() bool {
	return a.undoing != 0 && slices.ContainsFunc(a.Calls, func(call *world.Call) bool {
		return call.Verb.Begins() && call.Result.Outcome == provider.Done && call.Answered > a.undoing
	})
}

// checkSignals demands that no signal reached two steps. A call shows one by
// having it as "signal" in its input.
func (t *trial) checkSignals() {
	seen := map[string]*attempt{}
	for _, a := range t.attempts {
		if signal, shown := a.Input["signal"].(map[string]any); shown {
			key := fmt.Sprint(signal["serial"])
			if other := seen[key]; other != nil && (other.Step != a.Step || value.Compare(other.rounds, a.rounds) != 0) {
				t.report(found("signal", "the signal %s reached both %v and %v", key, other, a),
					repeatedSignal.when(t.crashed),
					twoLineages.when(t.copied()),
					signalAfterRollback.when(t.redone),
				)
			}
			seen[key] = a
		}
	}
}

func describeWaits(waits []agent.Waiting) string {
	var each []string
	for _, w := range waits {
		each = append(each, fmt.Sprintf("%s on %s: %s", w.Step, w.Peer, w.Reason))
	}
	return cmp.Or(strings.Join(each, "; "), "no branch is known")
}
