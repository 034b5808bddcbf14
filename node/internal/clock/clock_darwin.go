package clock

import "golang.org/x/sys/unix"

// On Darwin this is mach_continuous_time, which counts sleep.
const sleepingClock = unix.CLOCK_MONOTONIC_RAW

func bootID() string {
	id, err := unix.Sysctl("kern.bootsessionuuid")
	if err != nil {
		return ""
	}
	return id
}
