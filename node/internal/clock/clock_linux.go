package clock

import (
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// Unlike CLOCK_MONOTONIC, this one counts time spent suspended.
const sleepingClock = unix.CLOCK_BOOTTIME

func bootID() string {
	id, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	if err != nil {
		return ""
	}
	return strings.TrimSpace(string(id))
}
