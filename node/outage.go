package node

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/node/internal/clock"
	"github.com/sojourn-engine/sojourn/node/internal/store"
)

const (
	// After a failed commit the core starts again at once, since one large
	// request may be to blame. If it fails again the pause doubles from
	// firstPause to lastPause, so work resumes soon after there is room.
	firstPause = 100 * time.Millisecond
	lastPause  = 2 * time.Second
	// outageOver is how long without a failure ends an outage. It is longer
	// than a pause, so a full disk is logged once.
	outageOver = 5 * lastPause
)

// An outage is a spell in which commits fail.
type outage struct {
	cause    error // of the latest failure
	failedAt time.Duration
	pause    time.Duration
	reader   *engine.Engine // answers reads meanwhile
}

// isFatal reports whether the store will fail in that way for as long as it is open.
// The peer then stops, so that whoever supervises it can tell.
func isFatal(err error) bool { return errors.Is(err, ErrDamaged) || errors.Is(err, store.ErrUnmapped) }

// fail drops the core, whose memory is now ahead of the store.
func (d *driver) fail(err error) {
	d.stopCalls()
	d.metrics.failedCommits.Inc()
	now := clock.Elapsed()
	if d.cause == nil || now-d.failedAt > outageOver {
		d.pause = 0
		if !isFatal(err) {
			d.config.Log.Error("the store cannot be written; work resumes when it can", "cause", err)
		}
	} else {
		d.pause = min(max(firstPause, 2*d.pause), lastPause)
	}
	d.core, d.cause, d.failedAt, d.due = nil, err, now, now+d.pause
}

// Unwritable returns why commits have failed within the last moments, or nil.
func (n served) Unwritable(ctx context.Context) (cause, err error) {
	return query(ctx, n.Node, func(*engine.Engine) (cause, _ error) {
		if d := n.driver; d.core == nil || clock.Elapsed()-d.failedAt <= outageOver {
			cause = d.cause
		}
		return cause, nil
	})
}

// readOnly answers a batch without a core. Frames and results are dropped, as
// they would be in a crash, and the next core has them repeated.
func (d *driver) readOnly(batch []event) {
	for i := range batch {
		e := &batch[i]
		if e.err = d.cause; e.read == nil {
			continue
		}
		e.err = d.db.View(func(tx *store.Tx) error {
			if d.reader == nil {
				d.reader = d.newCore(unwritable{tx}, d.now())
			}
			d.reader.Begin(unwritable{tx}, d.now())
			return e.read(d.reader)
		})
		if isFatal(e.err) {
			d.cause = e.err
		}
	}
}

// unwritable drops the card that a new core would publish.
type unwritable struct{ *store.Tx }

func (unwritable) Put(string, []byte) {}
func (unwritable) Delete(string)      {}

func (d *driver) storeBound() int64 { return store.Bound(d.config.Limits.StoreBytes) }

// measureRoom begins a batch. Submissions may fill half of a bounded store. The
// rest lets the processes in it run on, be undone and expire.
func (d *driver) measureRoom() {
	if d.room = math.MaxInt64; d.storeBound() > 0 {
		d.room = d.storeBound()/2 - d.db.Size()
	}
}

// reserve takes room for a submission, or refuses it without failing the batch.
func (d *driver) reserve(bytes int) error {
	if int64(bytes) > d.room {
		return fmt.Errorf("%w: new processes may take half of the limit storeBytes (%d)", ErrFull, d.storeBound())
	}
	d.room -= int64(bytes)
	return nil
}
