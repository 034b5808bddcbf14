package main

import (
	"os"
	"runtime/debug"
	"syscall"
)

// heedMemoryLimit tells the collector of a limit on this program's data, such as systemd's
// LimitDATA sets. Left to itself it lets garbage grow as large as all that is in use, so
// that two large requests in a row could end a peer which has room for each.
func heedMemoryLimit() {
	var limit syscall.Rlimit
	const none = 1 << 62
	if os.Getenv("GOMEMLIMIT") == "" && syscall.Getrlimit(syscall.RLIMIT_DATA, &limit) == nil && limit.Cur < none {
		// The limit also counts the stacks of threads, and room that is mapped and not in use.
		const overhead = 128 << 20
		room := int64(limit.Cur)
		debug.SetMemoryLimit(max(room/3, room/4*3-overhead))
	}
}
