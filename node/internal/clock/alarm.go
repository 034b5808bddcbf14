package clock

import "time"

// maxDoze is how late an alarm can be after the device has slept. Go's timers
// stand still meanwhile, so none is set for longer.
const maxDoze = 5 * time.Second

// An Alarm rings at a time by [Elapsed]. It may also ring early: where the system
// has no timer that counts sleep, every few seconds. One goroutine owns it.
type Alarm struct {
	C <-chan struct{}

	near *time.Timer
	far  *sleeplessTimer // nil if the system has none
}

// NewAlarm returns an alarm that is not set.
func NewAlarm() *Alarm {
	c := make(chan struct{}, 1)
	ring := func() {
		select {
		case c <- struct{}{}:
		default:
		}
	}
	a := &Alarm{C: c, near: time.AfterFunc(maxDoze, ring), far: newSleeplessTimer(ring)}
	a.near.Stop()
	return a
}

// Set has the alarm ring at that time.
func (a *Alarm) Set(at time.Duration) {
	if wait := at - Elapsed(); wait <= maxDoze || !a.far.set(at) {
		a.near.Reset(min(wait, maxDoze))
	} else {
		a.near.Stop()
	}
}

// Close releases the alarm.
func (a *Alarm) Close() {
	a.near.Stop()
	a.far.close()
}
