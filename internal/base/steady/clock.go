package steady

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
)

const keyClock = "c" // → anchor

// A Reading is what the machine's clocks say.
type Reading struct {
	Boot    string        // names this boot of the machine; empty if unknown
	Elapsed time.Duration // since then, sleep included
	Wall    time.Time     // may be wrong, and may jump
}

// A Clock stands still during a batch, and is set at the start of the next.
type Clock struct {
	now     Time
	reading Reading
	offset  Time // now, less the machine's time since boot
	saved   Time // when the anchor was last written
	unique  Time // the last that Unique has returned
}

// An anchor ties the peer's clock to the machine's at one moment. The next start
// works out from it how long the peer has been away.
type anchor struct {
	Time    Time          `cbor:"1,keyasint"`
	Boot    string        `cbor:"2,keyasint"`
	Elapsed time.Duration `cbor:"3,keyasint"`
	Wall    int64         `cbor:"4,keyasint"` // Unix milliseconds
}

// Start returns the clock of the peer whose store is db.
func Start(db *kv.DB, now Reading) *Clock {
	start := Time(time.Second) // zero would mean never
	if last := kv.Read[anchor](db, keyClock); last != nil {
		start = last.Time.Add(max(0, last.timeUntil(now)))
	}
	c := &Clock{offset: start - Time(now.Elapsed)}
	c.Set(now)
	return c
}

// timeUntil returns the time that is known to have passed. Across a reboot only
// the date tells how long the power was off. Without a plausible one that time is
// not counted, so a timer may be late, but is never early.
func (a *anchor) timeUntil(now Reading) time.Duration {
	switch then := time.UnixMilli(a.Wall); {
	case a.Boot == now.Boot && now.Boot != "":
		return now.Elapsed - a.Elapsed
	case plausible(then) && plausible(now.Wall):
		return now.Wall.Sub(then)
	case now.Boot != "" && a.Boot != "":
		return now.Elapsed
	}
	return 0
}

// plausible is false for the date of a board that has no clock battery.
func plausible(wall time.Time) bool { return wall.Year() >= 2025 && wall.Year() < 2100 }

// Set moves the clock on to a new reading.
func (c *Clock) Set(now Reading) {
	c.reading, c.now = now, max(c.now, c.offset+Time(now.Elapsed))
}

// Now returns the peer's time.
func (c *Clock) Now() Time { return c.now }

// After returns the time d from now.
func (c *Clock) After(d time.Duration) Time { return c.now.Add(d) }

// Wall returns the machine's date, which may be wrong.
func (c *Clock) Wall() time.Time { return c.reading.Wall }

// Serial returns the date in Unix milliseconds, or zero if it is not plausible. A
// counter that is kept above it does not repeat itself after a restore.
func (c *Clock) Serial() uint64 {
	if !plausible(c.reading.Wall) {
		return 0
	}
	return uint64(c.reading.Wall.UnixMilli())
}

// Save renews the anchor along with other writes, at most once a second. So a
// reboot can set the clock back by up to a second from the time of the last write.
func (c *Clock) Save(db *kv.DB) {
	if db.Wrote() && c.now >= c.saved.Add(time.Second) {
		kv.Write(db, keyClock, anchor{c.now, c.reading.Boot, c.reading.Elapsed, c.reading.Wall.UnixMilli()})
		c.saved = c.now
	}
}

// Unique returns a time that is later than floor and than any that it has returned
// before, and no earlier than now. It orders what happens within one batch.
func (c *Clock) Unique(floor Time) Time {
	c.unique = max(c.unique+1, floor+1, c.now)
	return c.unique
}
