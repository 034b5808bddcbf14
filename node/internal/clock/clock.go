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

// Go's own clock leaves sleep out.
var startAwake, startElapsed = time.Now(), Elapsed()

// Slept returns how long the device has slept since this process started. On
// Windows it stays near zero, since Go's clock may count sleep there too.
func Slept() time.Duration { return Elapsed() - startElapsed - time.Since(startAwake) }
