package engine

import (
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// The kinds of timer.
const (
	timerAgent     = "a"
	timerRetention = "p"
	timerNotice    = "n"
	timerPin       = "u"
	timerGuard     = "g"
	timerDoubt     = "d"

	timerTransaction = "t"
)

func timerKey(when branch.Time, kind string, at address) string {
	return keyTimer + number(when) + kind + at.key()
}

func (c *Engine) setTimer(old, when branch.Time, kind string, at address) {
	if old != 0 && old != when {
		c.store.Delete(timerKey(old, kind, at))
	}
	if when != 0 && old != when {
		c.store.Put(timerKey(when, kind, at), []byte{})
	}
}

func (c *Engine) nextTimer() (when branch.Time) {
	for _, key := range c.store.keys(keyTimer, keyTimer, 1) {
		when = branch.Time(numberAt(key, len(keyTimer)))
	}
	return when
}

func (c *Engine) fireTimers() {
	var due []string
	end := keyTimer + number(c.clock.now+1)
	c.store.Scan(keyTimer, keyTimer, func(key string, _ []byte) bool {
		if key < end {
			due = append(due, key)
		}
		return key < end && len(due) < batchWakes
	})
	for _, key := range due {
		c.store.Delete(key)
		switch at, kind := addressAtEnd(key), key[len(end):]; {
		case strings.HasPrefix(kind, timerRetention):
			c.forget(at.process)
		case strings.HasPrefix(kind, timerGuard):
			if p := c.instance(at.process); p != nil {
				w := c.unsettle(p)
				if w.Due.Add(time.Second) < c.clock.now {
					c.alertSince = c.clock.now // this peer has slept
				}
				w.Due = 0
			}
		case strings.HasPrefix(kind, timerPin):
			if p := c.instance(at.process); p != nil {
				c.giveUpPins(p)
			}
		case strings.HasPrefix(kind, timerDoubt):
			if p := c.instance(at.process); p != nil {
				c.doubt(p)
				c.outliveHome(p)
				c.setDoubt(p, 0)
				c.doubtLater(p)
			}
		case strings.HasPrefix(kind, timerTransaction):
			c.wakeTransaction(at.process)
		case strings.HasPrefix(kind, timerNotice):
			c.store.Delete(keyNotice + at.key())
		default:
			if r := c.resident(c.instance(at.process), at.branch); r != nil {
				r.stored.Wake = 0
				c.schedule(r)
			}
		}
	}
}
