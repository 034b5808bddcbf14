package batch

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
)

const (
	// After a failed commit a new engine starts at once, since one large request
	// may be to blame. If that fails too, the pause doubles from firstPause to
	// lastPause, so work resumes soon after there is room.
	firstPause = 100 * time.Millisecond
	lastPause  = 2 * time.Second
	// outageOver is how long without a failure ends an outage. It is longer than
	// a pause, so a disk that stays full is one outage, and is logged once.
	outageOver = 5 * lastPause
)

// An outage is a period in which commits fail.
type outage struct {
	cause    error // of the latest failure
	failedAt time.Duration
	pause    time.Duration
	reader   *engine.Engine // answers questions meanwhile
}

func (l *Loop) fail(cause error) Result {
	o, now := &l.outage, l.config.Now().Elapsed
	isNew := o.cause == nil || now-o.failedAt > outageOver
	o.pause = min(max(firstPause, 2*o.pause), lastPause)
	if isNew {
		o.pause = 0
	}
	o.cause, o.failedAt = cause, now
	l.engine, l.due = nil, now+o.pause
	return Result{Failure: cause, NewOutage: isNew}
}

// Unwritable returns why commits are failing, or did within the last moments, or nil.
func (l *Loop) Unwritable() error {
	if l.engine != nil && l.config.Now().Elapsed-l.outage.failedAt > outageOver {
		return nil
	}
	return l.outage.cause
}

// serveReadOnly answers an event while there is no engine. Frames and the results
// of calls are dropped, as they would be in a crash, and are repeated later.
func (l *Loop) serveReadOnly(event *Event) {
	event.Err = l.outage.cause
	if event.Read != nil {
		event.Err = l.View(event.Read)
	}
}

// View lets read look at what is stored, while no engine is running.
func (l *Loop) View(read func(*engine.Engine) error) error {
	return l.config.Disk.View(func(store kv.Store) error {
		o, now := &l.outage, l.config.Now()
		if o.reader == nil {
			o.reader = engine.New(l.config.Engine(), readOnly{store}, now)
		}
		o.reader.Begin(readOnly{store}, now)
		return read(o.reader)
	})
}

// A readOnly store drops writes, such as that of the card which a new engine publishes.
type readOnly struct{ kv.Store }

func (readOnly) Put(string, []byte) {}
func (readOnly) Delete(string)      {}
