package clock

import (
	"sync"
	"time"
)

var boot = sync.OnceValue(bootID)

// Boot returns an id of this boot of the device, or "" if it is unknown.
func Boot() string { return boot() }

// Elapsed returns the time since the device booted, sleep included. It never
// decreases. On systems other than Linux, Android, macOS, iOS and Windows it
// counts from the start of this process and may leave sleep out.
func Elapsed() time.Duration { return sinceBoot() }
