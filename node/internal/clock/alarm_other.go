//go:build !linux

package clock

import "time"

type sleeplessTimer struct{}

func newSleeplessTimer(func()) *sleeplessTimer { return nil }
func (*sleeplessTimer) set(time.Duration) bool { return false }
func (*sleeplessTimer) close()                 {}
