package engine

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// Now is a reading of the machine's clocks.
type Now struct {
	Boot    string        // names this boot of the machine; empty if unknown
	Elapsed time.Duration // since then, sleep included
	Wall    time.Time     // may be wrong, and may jump
}

// A clock is the peer's own time. It counts sleep, never jumps, and goes on
// across restarts, so a stored deadline needs no correction.
type clock struct {
	now     branch.Time
	reading Now
	offset  branch.Time // now, less the machine's time since boot
	stored  branch.Time // when the anchor was last written
}

// A clockAnchor ties the peer's clock to the machine's.
type clockAnchor struct {
	Time    branch.Time   `cbor:"1,keyasint"`
	Boot    string        `cbor:"2,keyasint"`
	Elapsed time.Duration `cbor:"3,keyasint"`
	Wall    int64         `cbor:"4,keyasint"` // Unix milliseconds
}

func (k *clock) set(now Now) {
	k.reading, k.now = now, max(k.now, k.offset+branch.Time(now.Elapsed))
}

// A date outside these years comes from a board that has no clock battery.
func plausible(wall time.Time) bool { return wall.Year() >= 2025 && wall.Year() < 2100 }

func (c *Engine) startClock(now Now) {
	start := branch.Time(time.Second) // zero would mean never
	if anchor := read[clockAnchor](c, keyClock); anchor != nil {
		// Across a reboot only the wall clock knows how long the power was off.
		// Without it no time is counted: a timer may be late, but never early.
		var away time.Duration
		switch then := time.UnixMilli(anchor.Wall); {
		case anchor.Boot == now.Boot && now.Boot != "":
			away = now.Elapsed - anchor.Elapsed
		case plausible(then) && plausible(now.Wall):
			away = now.Wall.Sub(then)
		case now.Boot != "" && anchor.Boot != "":
			away = now.Elapsed
		}
		start = anchor.Time.Add(max(0, away))
	}
	c.clock.offset = start - branch.Time(now.Elapsed)
	c.clock.set(now)
}

// anchorClock renews the anchor along with other writes, at most once a second,
// which is then the most that a reboot can set the clock back.
func (c *Engine) anchorClock() {
	k := &c.clock
	if c.store.wrote && k.now >= k.stored.Add(time.Second) {
		write(c, keyClock, clockAnchor{k.now, k.reading.Boot, k.reading.Elapsed, k.reading.Wall.UnixMilli()})
		k.stored = k.now
	}
}
