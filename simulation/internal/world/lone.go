package world

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
)

// A Lone peer has no members, for a simulation that brings its own surroundings.
type Lone struct {
	disk disk
	core *engine.Engine
}

// Batch has the peer take events, after starting it with seed if it is down. What
// it writes is lost at a crash until it is synced.
func (l *Lone) Batch(seed uint64, now, retention time.Duration, events func(*engine.Engine)) engine.Output {
	clocks := engine.Now{Boot: "1", Elapsed: now, Wall: epoch.Add(now)}
	if l.disk.values == nil {
		l.disk.values = map[string][]byte{}
	}
	if l.core == nil {
		l.core = engine.New(engine.Config{ID: "lone", Keys: keys("lone"), Seed: seed, Retention: retention, Strict: true}, &l.disk, clocks)
	} else {
		l.core.Begin(&l.disk, clocks)
	}
	events(l.core)
	return l.core.Flush()
}

// Sync makes the last batch durable, and returns how many bytes it wrote.
func (l *Lone) Sync() (bytes int) {
	bytes = l.disk.bytes
	l.disk.commit()
	return bytes
}

// Crash drops all that is not durable.
func (l *Lone) Crash() {
	l.disk.rollBack()
	l.core = nil
}

// Keys returns those of its store.
func (l *Lone) Keys() []string { return l.disk.keys }
