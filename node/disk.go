package node

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/peer/batch"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/node/internal/store"
)

// A disk is the node's bbolt file, as its batch loop sees it.
type disk struct{ driver *driver }

func (d disk) Update(run func(kv.Store)) error {
	return d.driver.db.Update(func(tx *store.Tx) error {
		run(tx)
		d.driver.wrote = tx.Wrote()
		return nil
	})
}

func (d disk) View(read func(kv.Store) error) error {
	return d.driver.db.View(func(tx *store.Tx) error { return read(tx) })
}

func (d disk) Behind() bool { return d.driver.db.Behind() }

// isFatal reports whether the store will fail in that way for as long as it is open.
// The peer then stops, so that whoever supervises it can tell.
func isFatal(err error) bool { return errors.Is(err, ErrDamaged) || errors.Is(err, store.ErrUnmapped) }

// failed follows a commit that has failed, and has taken the engine with it.
func (d *driver) failed(result batch.Result) {
	d.stopCalls()
	d.metrics.failedCommits.Inc()
	if result.NewOutage && !isFatal(result.Failure) {
		d.config.Log.Error("the store cannot be written; work resumes when it can", "cause", result.Failure)
	}
}

// Unwritable returns why commits have failed within the last moments, or nil.
func (n served) Unwritable(ctx context.Context) (cause, err error) {
	return query(ctx, n.Node, func(*engine.Engine) (cause, _ error) { return n.driver.loop.Unwritable(), nil })
}

func (d *driver) logRestore(restored *batch.Restore) {
	switch {
	case restored == nil:
	case restored.Backup != "":
		d.config.Log.Warn("this home folder was restored from a backup; its branches are held, see sojourn status", "made", restored.Backup)
	default:
		d.config.Log.Warn("the branches here may have gone on in the writes that are lost, and are held; see sojourn status")
	}
}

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
