//go:build linux || darwin

package clock

import (
	"time"

	"golang.org/x/sys/unix"
)

func sinceBoot() time.Duration {
	var now unix.Timespec
	if err := unix.ClockGettime(sleepingClock, &now); err != nil {
		// Every kernel that Go supports has this clock.
		panic("clock: " + err.Error())
	}
	return time.Duration(now.Nano())
}
