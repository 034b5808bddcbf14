package simulation

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A plantedBug is code that runs at a point of the source, in a copy that only this
// test builds. A point is a comment on a line of its own, as in
//
//	// bugpoint: NAME
//
// and may stand anywhere in the module. The code sees what is in scope there. To
// survive changes it should need little more than the function's parameters.
type plantedBug struct {
	name, point string
	// A run must break one of the rules, or else the invariant, such as "agent 1".
	rules, invariant string
	uses             string // the names of the packages that the code needs
	code             string
	// Seeds whose definition lacks this word are passed over, which saves time
	// where few have what the bug needs.
	with string
	// The search begins at the seed from, and goes round. That too only saves time.
	from int
}

var plantedBugs = []plantedBug{
	// Letters and calls.
	{
		name: "acknowledge before the commit", point: "commit-failed", rules: "G6",
		code: `l.fail(err); return Result{Committed: true, Output: engine.Output{Output: out.Output}}`,
	},
	{
		name: "no check for repeats", point: "take-letter", rules: "G4 G5",
		code: `// Only early on a link, or repeats breed repeats and a run takes long to prove endless.
		if letter.Mark.Number <= l.Taken.Number && l.Taken.Number < 5 { deliver(letter.Body) }`,
	},
	{
		name: "re-route after a timeout", point: "before-timers", rules: "G4 G5", uses: "wire letter",
		code: `for _, peer := range e.network.Owed() {
			for _, body := range e.network.Outbox(peer, 2) {
				var l letter.Letter
				if wire.Unmarshal(body, &l) != nil || l.Handover == nil { continue }
				// Only a root on its first hops, or copies breed copies and a run takes long to prove endless.
				if l.Branch != 0 || l.Handover.Version > 2 { continue }
				if p := e.processes.Get(l.Process); p != nil && e.clock.Wall().UnixMilli() > p.Created+2000 {
					if r := e.revive(p, l.Branch, l.Handover.Version); r != nil {
						r.TurnedAwayBy, r.Parked.ShunUntil = append(r.TurnedAwayBy, peer), e.clock.After(shunTime)
					}
				}
			}
		}`,
	},
	{
		name: "never send a lost letter again", point: "ping-echoed", rules: "G6",
		code: `l.ping = 0`,
	},
	{
		name: "leave the trace at home", point: "enclose-origin", rules: "trace",
		code: `body.Trace = nil`,
	},
	{
		name: "no undo for an unknown outcome", point: "repeat-call", rules: "G4 atomic",
		code: `result.Outcome = Unsent`,
	},
	{
		name: "do a step afresh once its repeat has succeeded", point: "call-succeeded", rules: "G2",
		code: `if r.Task.Repeats > 0 { r.Task.Doubtful = false; r.Drop(false); return }`,
	},
	{
		name: "a new key for each repeat", point: "repeat-key", rules: "G3",
		code: `for range r.Task.Repeats { call.Key += "+" }`,
	},
	{
		name: "take a refused undo for done", point: "call-answered", rules: "G4", uses: "journal",
		code: `if r.Task.Verb == journal.Undo && result.Outcome == provider.Refused { result.Outcome = provider.Done }`,
	},
	{
		name: "forget that a service has prepared", point: "call-succeeded", rules: "atomic",
		code: `r.Task.Prepared = false`,
	},
	{
		name: "lose the output of a call that had to wait", point: "call-succeeded", rules: "interpreter",
		code: `if e.calls.AnyOf(r.Process.ID) { result.Output = int64(0) }`,
	},

	// Retention and the guard.
	{
		name: "forget a process that is not over", point: "agent-leaves", rules: "G1", uses: "time",
		code: `if r.Process.AtHome() && r.Branch == 0 { r.Process.SetExpiry(e.clock.After(time.Second)) }`,
	},
	{
		name: "keep the key of a submission for ever", point: "forget-key", rules: "retention",
		code: `p.Submission = ""`,
	},
	{
		name: "take an irreversible step without the guard's permission", point: "needs-permit", rules: "guard G4 G5", from: 930,
		code: `return false`,
	},
	{
		name: "ignore a fence", point: "obey-fence", rules: "G2 G4 G5",
		code: `return`,
	},
	{
		name: "fence what the new epoch has inherited", point: "obey-fence", rules: "guard", from: 300,
		code: `f.Keeps = nil`,
	},

	// Undoing, rewinding and reruns.
	{
		name: "undo in forward order", point: "next-undos", rules: "G5", uses: "slices ident journal",
		code: `due := func(id ident.ID) bool { e := r.a.Journal.Get(id); return e != nil && e.Fate == journal.Due }
		for id, e := range r.a.Journal.All() {
			if due(id) && !slices.ContainsFunc(e.After, due) && e.Kind == journal.Effect && r.a.Clones.Len() == 0 { return []ident.ID{id} }
		}`,
	},
	{
		name: "forget in a rewind what each step follows", point: "rewind", rules: "G5",
		code: `for _, v := range a.Visits.All() { v.After = 0 }`,
	},
	{
		name: "run the steps between the members of a transaction again", point: "stand-between", rules: "G2",
		code: `if a.State(n) == Done { a.Visits.Delete(n.Index) }`,
	},
	{
		name: "drop in a rewind the entries that are undone", point: "rewind", invariant: "lineage 5", uses: "ident journal",
		code: `a.Journal.DeleteFunc(func(_ ident.ID, e *journal.Entry) bool { return e.Fate == journal.Undone })`,
	},
	{
		name: "never undo what a rerun has left standing", point: "outlives-rerun", rules: "G4 transaction", with: "rerun",
		code: `if e.Outlived > 0 { return true }`,
	},
	{
		name: "undo what a rerun should leave standing", point: "leave-standing", invariant: "agent 8", with: "rerun", uses: "journal",
		code: `if e := p.a.Journal.Get(id); e.Undoable { p.a.Journal.Mark(id, journal.Due, journal.Undo); return }`,
	},

	// Features.
	{
		name: "hand a process to a peer that lacks its feature", point: "lacks-feature", rules: "feature",
		code: `return ""`,
	},

	// Claims.
	{
		name: "owe nothing to an earlier call", point: "earlier-claim", rules: "isolation",
		code: `return nil`,
	},
	{
		name: "undo a call beneath a later one", point: "later-claims", rules: "isolation",
		code: `return nil`,
	},
	{
		name: "let every call through at once", point: "find-obstacle", invariant: "claim list 2",
		code: `return nil`,
	},
	{
		name: "keep the claim of an effect that is undone", point: "drop-claim", invariant: "claimed effect 2",
		code: `return`,
	},

	// Journals and territories.
	{
		name: "put the base of a group after its members", point: "regroup-base", invariant: "journal 1",
		code: `base.After = members`,
	},
	{
		name: "give a clone all the nodes after its first", point: "clone-territory", invariant: "agent 4",
		code: `return a.Last`,
	},
	{
		name: "drop the journal of a clone that was recalled", point: "inherit-journal", invariant: "lineage 5", uses: "journal",
		code: `if c.Recalled && c.Role == Branch { c.Journal = journal.Journal{} }`,
	},
}

func TestPlantedBugsAreCaught(t *testing.T) {
	t.Parallel()
	binary := buildPlanted(t, slices.Concat(plantedBugs, coordinatorBugs))
	search := func(t *testing.T, bug string, args ...string) string {
		t.Parallel()
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
		defer cancel()
		cmd := exec.CommandContext(ctx, binary, append(args, "-known="+knownSeeds())...)
		cmd.Env, cmd.Stderr = append(os.Environ(), "BUG="+bug, fmt.Sprint("GOGC=", gcPercent)), t.Output()
		out, err := cmd.Output()
		require.NoError(t, err)
		return string(out)
	}
	// These are the seeds that the engine must pass without the bugs.
	const seeds = "-seeds=2000"
	for i, bug := range slices.Concat(plantedBugs, coordinatorBugs) {
		t.Run(bug.name, func(t *testing.T) {
			found := search(t, bug.name, seeds, "-rules="+bug.rules, "-invariant="+bug.invariant, "-with="+bug.with, fmt.Sprint("-from=", bug.from),
				fmt.Sprint("-partners=", i >= len(plantedBugs)))
			require.NotEmpty(t, found, "no seed breaks %s%s", bug.rules, bug.invariant)
			t.Log(found)
		})
	}
	t.Run("the copy is sound with none switched on", func(t *testing.T) { assert.Empty(t, search(t, "", "-seeds=100")) })
	t.Run("a failure shrinks to what it takes", func(t *testing.T) {
		text := search(t, "undo in forward order", seeds, "-shrink")
		small := parse(t, text)
		assert.Contains(t, small.file.Description, "G5: the undo of", text)
		// Two calls and a failure, perhaps in a block or two.
		assert.LessOrEqual(t, strings.Count(text, "id: "), 5, text)
		assert.LessOrEqual(t, len(small.file.Peers), 2, text)
		pass(t, small, 1)
	})
}
