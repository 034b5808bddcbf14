package simulation

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A plantedBug is code that goes in before a piece of the engine's source, in a
// copy that only this test builds.
type plantedBug struct {
	name, rules  string // it must break one of those
	file, before string
	code         string
}

var plantedBugs = []plantedBug{
	{
		"acknowledge before the commit", "G6",
		"simulation/internal/world/peer.go", "if w.atWrite(p, false);",
		`for _, f := range out.Frames { w.send(p, f) }; out.Frames = nil`,
	},
	{
		// Only early on a link, or repeats breed repeats and a run takes long to prove endless.
		"no check for repeats", "G4 G5",
		"internal/peer/engine/receive.go", "if l.answer = true; entry.Mark.Number",
		`var again letter
		if entry.Mark.Number <= l.Taken.Number && l.Taken.Number < 5 && wire.Unmarshal(entry.Letter, &again) == nil { c.deliver(l.peer, &again) }`,
	},
	{
		"re-route after a timeout", "G4 G5",
		"internal/peer/engine/core.go", "c.fireTimers()",
		`for _, l := range c.linkOrder {
			for n := l.Acked.Number + 1; n <= l.Posted && l.interval > firstProbe && l.probeAt <= c.clock.now; n++ {
				var body letter
				if entry := read[posted](c, l.outboxKey(n)); entry != nil && wire.Unmarshal(entry.Letter, &body) == nil && body.Handover != nil {
					if r := c.revive(c.instance(body.Process), body.Branch, body.Handover.Version); r != nil {
						r.Shunned, r.berth.NotUntil = append(r.Shunned, l.peer), c.clock.now.Add(shunTime)
					}
				}
			}
		}`,
	},
	{
		"never send a lost letter again", "G6",
		"internal/peer/engine/receive.go", "if f.Echo != 0 && f.Echo == l.probe",
		`l.probe = 0`,
	},
	{
		"leave the trace at home", "trace",
		"internal/peer/engine/custody.go", "entry.Letter = wire.Marshal(&body)",
		`body.Trace = nil`,
	},
	{
		"undo in forward order", "G5",
		"internal/recovery/undo/sweep.go", "r.order.reached = slices.DeleteFunc(",
		`for id, e := range a.Journal.All() {
			first := !slices.ContainsFunc(e.After, func(before agent.ID) bool { return a.Journal.Get(before) != nil && !taken(before) })
			if first && !taken(id) && e.Kind == agent.Effect && a.Clones.Len() == 0 { return []agent.ID{id} }
		}`,
	},
	{
		"no undo for an unknown outcome", "G4 atomic",
		"internal/peer/engine/result.go", "task.Repeats++",
		`result.Outcome = Unsent`,
	},
	{
		"do a step afresh once its repeat has succeeded", "G2",
		"internal/peer/engine/result.go", "r.Succeed(result.Output)",
		`if task.Repeats > 0 { task.Doubtful = false; r.Drop(false); return }`,
	},
	{
		"a new key for each repeat", "G3",
		"internal/peer/engine/work.go", "task.Open, task.Wake = call.ID, 0",
		`for range task.Repeats { call.Key += "+" }`,
	},
	{
		"take a refused undo for done", "G4",
		"internal/peer/engine/result.go", "r.Task.Open = 0",
		`if call.verb == Undo && result.Outcome == Refused { result.Outcome = Done }`,
	},
	{
		"forget that a service has prepared", "atomic",
		"internal/peer/engine/work.go", "r.Task = task",
		`task.Prepared = false`,
	},
	{
		"lose the output of a call that had to wait", "interpreter",
		"internal/peer/engine/result.go", "r.Succeed(result.Output)",
		`if c.lanes["+"+n.Step.Target] > 0 { result.Output = int64(0) }`,
	},
	{
		"forget a process that is not over", "G1",
		"internal/peer/engine/custody.go", "c.leaveNote(p, r.Branch, note{To: to,",
		`if p.Origin.Home == c.me && r.Branch == 0 { c.setExpiry(p, c.clock.now.Add(time.Second)) }`,
	},
	{
		"take an irreversible step without the guard's permission", "guard G4 G5",
		"internal/peer/engine/ward.go", "return r.guarded() && !t.Granted",
		`return false`,
	},
	{
		"ignore a fence", "G2 G4 G5",
		"internal/peer/engine/takeover.go", "c.retract(p, func(id agent.ID, record *effect) bool {",
		`return`,
	},
	{
		"fence what the new epoch has inherited", "guard",
		"internal/peer/engine/takeover.go", "c.retract(p, func(id agent.ID, record *effect) bool {",
		`f.Keeps = nil`,
	},
	{
		"keep the key of a submission for ever", "retention",
		"internal/peer/engine/retention.go", `if p.Key != ""`,
		`p.Key = ""`,
	},
}

// buildPlanted builds testdata/planted over copies of the source that have every
// bug. The environment variable BUG switches one on.
func buildPlanted(t *testing.T) (binary string) {
	dir, sources := t.TempDir(), map[string]string{}
	root, err := filepath.Abs("..")
	require.NoError(t, err)
	for _, bug := range slices.Concat(plantedBugs, coordinatorBugs) {
		path := filepath.Join(root, bug.file)
		if sources[path] == "" {
			original, err := os.ReadFile(path)
			require.NoError(t, err)
			sources[path] = string(original)
		}
		require.Equal(t, 1, strings.Count(sources[path], bug.before), "%s: %q must stand once in %s", bug.name, bug.before, bug.file)
		sources[path] = strings.Replace(sources[path], bug.before, fmt.Sprintf("if plantedBug == %q {\n%s\n}\n%s", bug.name, bug.code, bug.before), 1)
		folder := filepath.Dir(path)
		sources[filepath.Join(folder, "planted.go")] = "package " + filepath.Base(folder) + `; import "os"; var plantedBug = os.Getenv("BUG")`
	}
	overlay := map[string]string{}
	for path, source := range sources {
		if strings.Contains(source, "wire.") && !strings.Contains(source, `/internal/wire"`) {
			source = strings.Replace(source, "import (", `import ("github.com/sojourn-engine/sojourn/internal/wire";`, 1)
		}
		overlay[path] = filepath.Join(dir, fmt.Sprint(len(overlay), ".go"))
		require.NoError(t, os.WriteFile(overlay[path], []byte(source), 0o600))
	}
	config, err := json.Marshal(map[string]map[string]string{"Replace": overlay})
	require.NoError(t, err)
	binary, configPath := filepath.Join(dir, "planted.exe"), filepath.Join(dir, "overlay.json")
	require.NoError(t, os.WriteFile(configPath, config, 0o600))
	out, err := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-overlay", configPath, "-o", binary, "./testdata/planted").CombinedOutput()
	require.NoError(t, err, "%s", out)
	return binary
}

func TestPlantedBugsAreCaught(t *testing.T) {
	t.Parallel()
	binary := buildPlanted(t)
	search := func(t *testing.T, bug string, args ...string) string {
		t.Parallel()
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
		defer cancel()
		cmd := exec.CommandContext(ctx, binary, args...)
		cmd.Env, cmd.Stderr = append(os.Environ(), "BUG="+bug, fmt.Sprint("GOGC=", gcPercent)), t.Output()
		out, err := cmd.Output()
		require.NoError(t, err)
		return string(out)
	}
	// These are the seeds that the engine must pass without the bugs.
	const seeds = "-seeds=2000"
	for i, bug := range slices.Concat(plantedBugs, coordinatorBugs) {
		t.Run(bug.name, func(t *testing.T) {
			found := search(t, bug.name, seeds, "-rules="+bug.rules, fmt.Sprint("-partners=", i >= len(plantedBugs)))
			require.NotEmpty(t, found, "no seed breaks %s", bug.rules)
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
