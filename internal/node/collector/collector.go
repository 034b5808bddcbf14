package collector

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// extra is how much more garbage than usual may gather in a busy program.
	extra = 16 << 20
	// busyWithin is the time between two collections below which a program is busy.
	busyWithin = 5 * time.Second
	// leastHeap is the heap at which Go first collects. It grows with GOGC too, so
	// a smaller heap must not lead to a higher percentage.
	leastHeap = 4 << 20
	usual     = 100
)

// RelaxUnderLoad has the program collect less often whenever it is busy, from now on. It
// does nothing if the user has set GOGC. A memory limit still holds, as Go puts that first.
func RelaxUnderLoad() {
	if os.Getenv("GOGC") == "" {
		adjustAfterCollection(time.Time{}) // one collection alone is no sign of load
	}
}

func adjustAfterCollection(previous time.Time) {
	// Nothing refers to the new object, so the next collection runs its cleanup. It
	// holds a pointer because Go packs small objects without one together.
	runtime.AddCleanup(new(*byte), func(previous time.Time) {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		debug.SetGCPercent(percent(live[0].Value.Uint64(), time.Since(previous)))
		adjustAfterCollection(time.Now())
	}, previous)
}

// percent returns the GOGC for a live heap of so many bytes, and the time between the last two collections.
func percent(live uint64, between time.Duration) int {
	if between >= busyWithin {
		return usual
	}
	return usual + int(100*extra/max(live, leastHeap))
}
