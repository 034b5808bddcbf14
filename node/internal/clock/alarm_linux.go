package clock

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// A sleeplessTimer runs on the clock that counts sleep.
type sleeplessTimer struct {
	fd   int
	file *os.File
	at   time.Duration // what it is set to
}

func newSleeplessTimer(ring func()) *sleeplessTimer {
	fd, err := unix.TimerfdCreate(sleepingClock, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return nil
	}
	t := &sleeplessTimer{fd: fd, file: os.NewFile(uintptr(fd), "alarm")}
	go func() {
		for count := make([]byte, 8); ; ring() {
			if _, err := t.file.Read(count); err != nil {
				return
			}
		}
	}()
	return t
}

// set takes a time in the future, and reports whether the timer will ring by then.
func (t *sleeplessTimer) set(at time.Duration) bool {
	if t == nil {
		return false
	}
	// A busy peer sets its alarm after every batch, mostly to the same time or later.
	if t.at > Elapsed() && t.at <= at {
		return true
	}
	if unix.TimerfdSettime(t.fd, unix.TFD_TIMER_ABSTIME, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(at))}, nil) != nil {
		return false
	}
	t.at = at
	return true
}

func (t *sleeplessTimer) close() {
	if t != nil {
		_ = t.file.Close()
	}
}
