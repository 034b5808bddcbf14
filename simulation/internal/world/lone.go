package world

import (
	"math/rand/v2"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/peer/batch"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/testing/fakekeys"
)

// A Lone peer has no members, for a simulation that brings its own surroundings.
type Lone struct {
	Random    *rand.Rand
	Retention time.Duration
	Monitors  []monitor.Config
	First     func(*engine.Engine) // as in [batch.Config]
	// Sync is asked at the end of each batch whether that becomes durable.
	Sync func() bool
	// Written counts the bytes that have.
	Written int

	disk   *disk
	backup *disk
	loop   *batch.Loop
	now    time.Duration
	digest digest
}

// Step runs a step of the peer's loop, after starting that if it has crashed.
func (l *Lone) Step(now time.Duration, tell func(*engine.Engine)) batch.Result {
	l.now = now
	if l.disk == nil {
		l.disk = newDisk()
	}
	if l.loop == nil {
		l.loop = batch.New(batch.Config{
			Disk:  loneDisk{l},
			First: l.First,
			Now:   func() steady.Reading { return steady.Reading{Boot: "1", Elapsed: l.now, Wall: l.Wall(l.now)} },
			Engine: func() engine.Config {
				return engine.Config{ID: "lone", Keys: fakekeys.Keys("lone"), Seed: l.Random.Uint64(), Retention: l.Retention, Monitors: l.Monitors, Strict: true}
			},
		})
	}
	next := &batch.Event{Tell: func(e *engine.Engine) error {
		tell(e)
		return nil
	}}
	return l.loop.Step(func() (event *batch.Event) {
		event, next = next, nil
		return event
	})
}

// Wall returns what its clock shows at a time since the start.
func (l *Lone) Wall(now time.Duration) time.Time { return epoch.Add(now) }

// Engine returns the engine for reading, or nil if it is not running.
func (l *Lone) Engine() *engine.Engine {
	if l.loop == nil {
		return nil
	}
	return l.loop.Engine()
}

// Backup copies its disk.
func (l *Lone) Backup() {
	l.backup = l.disk.copied()
	batch.MarkBackup(l.backup, l.Wall(l.now))
	l.backup.commit()
}

// Restore stops it, and puts the backup in place of its disk.
func (l *Lone) Restore() { l.loop, l.disk = nil, l.backup.copied() }

// Crash drops all that is not durable.
func (l *Lone) Crash() { l.loop = nil }

// Keys returns those of its store.
func (l *Lone) Keys() []string { return l.disk.keys }

// Digest sums up all that it has made durable.
func (l *Lone) Digest() uint64 { return l.digest.sum }

type loneDisk struct{ *Lone }

func (l loneDisk) Update(run func(kv.Store)) error {
	run(l.disk)
	if !l.Sync() {
		l.disk.rollBack()
		return errCrashed
	}
	l.Written += l.disk.bytes
	l.digest.addWrites("lone", l.disk)
	l.disk.commit()
	return nil
}

func (l loneDisk) View(read func(kv.Store) error) error { return read(l.disk) }

func (loneDisk) Behind() bool { return false }
