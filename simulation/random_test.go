package simulation

import (
	"context"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

func TestRandomRuns(t *testing.T) {
	t.Parallel()
	seeds := 2000
	if slow() {
		seeds = 100_000
	}
	report := passButForKnownFaults(t, seeds)

	// A generator that has gone tame passes too, so demand some of everything.
	often := func(counts map[string]int, kinds ...string) {
		for _, kind := range kinds {
			assert.GreaterOrEqual(t, counts[kind], seeds/400, kind)
		}
	}
	often(report.Outcomes, "completed", "compensated")
	often(report.Errors, "service", "timeout", "cancelled")
	often(report.Faults, string(world.Crash), string(world.Reboot), string(world.Sleep), string(world.Partition), string(world.Mute),
		string(world.Flap), string(world.Move), string(world.JumpClock), "failed write", "crash at a write", "peer left out",
		"lost frame", "repeated frame", "reordered frame", "reply lost", "service hangs", "service late", "service refuses",
		"service unavailable", "service unreachable", "follow-up refused", "cancel", "resolve retry", "resolve skip", "resolve abandon",
		"takeover", "peer lost for good", string(world.Drain), string(world.Archive), string(world.Restore), string(world.LoseCommits),
		"held copy: retry", "held copy: skip", "admit", "join", "join refused", "remove", "remove refused")
	often(report.Constructs, "call", "set", "steps", "parallel", "choose", "route", "fail", "alternatives", "loop", "each", "run", "sleep",
		"ask", "await", "after", "providers", "reopen", "undo steps", "SEQUENCE", "JOIN", "FST", "ATOMIC", "SPHERE", "nested transactions", "guard", "courier",
		"isolation: lock")
	often(report.Constructs, "observer", "monitor", "where", "prefer")
	assert.Greater(t, report.Constructs["backout: rerun"], seeds/20)
	often(report.Isolation, "cycle", "cascade", "reopened")
	often(report.Letters, "probe", "redo", "stalemate", "unlock", "pin", "revoke")
	assert.Greater(t, report.Isolation["conflict"], seeds)
	assert.Greater(t, report.Compared, seeds/10)
}

func TestOneSeedGivesOneDigest(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	play := func(processors int, seed uint64) *Report {
		runtime.GOMAXPROCS(processors)
		report, err := Random().Run(t.Context(), Options{Seed: seed, Seeds: 60})
		require.NoError(t, err)
		return report
	}
	first := play(1, 5000)
	assert.Equal(t, first, play(1, 5000))
	assert.Equal(t, first, play(7, 5000))
	assert.NotEqual(t, first.Digest, play(2, 5001).Digest)

	plain, _ := Random().of(5000).Play(5000, false)
	assert.Equal(t, plain.Digest, Random().Trace(5000).record.Digest, "tracing changes the run")
}

func TestRunStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	report, err := Random().Run(ctx, Options{Seeds: 1 << 30, Progress: func(int, int) { cancel() }})
	require.ErrorIs(t, err, context.Canceled)
	assert.InDelta(t, 1, report.Runs, float64(runtime.GOMAXPROCS(0)))
}

func TestSpread(t *testing.T) {
	h := histogram{}
	assert.Zero(t, h.spread())
	for i := range int64(199) {
		h.add(i + 1)
	}
	h.add(1_234_567)
	assert.Equal(t, Spread{Min: 1, Median: 100, P99: 198, Max: 1_234_000}, h.spread())
}

// BenchmarkRandomRun generates, plays and judges one seed after another.
func BenchmarkRandomRun(b *testing.B) {
	var seed uint64
	for b.Loop() {
		seed++
		Random().of(seed).Play(seed, false)
	}
	b.ReportMetric(float64(seed)/b.Elapsed().Seconds(), "runs/s")
}
