package collector

import (
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOnlyABusyProgramGathersMoreAndOnlySoMuch(t *testing.T) {
	assert.Equal(t, 100, percent(4<<20, time.Minute))
	assert.Equal(t, 500, percent(1<<20, time.Millisecond))
	assert.Equal(t, 200, percent(16<<20, time.Millisecond))
	assert.Equal(t, 101, percent(1<<30, time.Millisecond))
}

func TestTheSettingFollowsTheCollectionsUnlessTheUserHasOne(t *testing.T) {
	// The change lasts as long as the program, so the test has one to itself.
	if os.Getenv("COLLECTOR_CHILD") == "" {
		t.Setenv("COLLECTOR_CHILD", "1")
		output, err := exec.CommandContext(t.Context(), os.Args[0], "-test.run", t.Name()).CombinedOutput()
		require.NoError(t, err, "%s", output)
		return
	}
	collectAndSeeRaised := func() bool {
		runtime.GC()
		setting := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		metrics.Read(setting)
		return setting[0].Value.Uint64() > usual
	}
	debug.SetGCPercent(usual)
	t.Setenv("GOGC", "100")
	RelaxUnderLoad()
	require.Never(t, collectAndSeeRaised, 100*time.Millisecond, time.Millisecond)

	t.Setenv("GOGC", "")
	RelaxUnderLoad()
	for range 2 { // it goes on after the first time
		require.Eventually(t, collectAndSeeRaised, 10*time.Second, time.Millisecond)
		debug.SetGCPercent(usual)
	}
}
