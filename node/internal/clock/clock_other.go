//go:build !linux && !darwin && !windows

package clock

import "time"

var started = time.Now()

// bootID is unknown here, because readings of two processes do not compare.
func bootID() string { return "" }

func sinceBoot() time.Duration { return time.Since(started) }
