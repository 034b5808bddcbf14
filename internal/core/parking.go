package core

import (
	"slices"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent"
)

// An agent that cannot go on is parked on disk, under a timer, a topic or both,
// and costs no memory until one of them wakes it.

// Topics. Rousing a prefix rouses all the topics that begin with it.
const (
	topicActive  = "r"                // it is running, or its call is: resume it at start
	topicLane    = "l"                // then a lane: it waits for a free call
	topicClaim   = "i"                // then a resource: for its claims to change
	topicWaiting = "w"                // it waits for the directory to change, as follows
	topicService = topicWaiting + "s" // then a service: for a provider
	topicPeer    = topicWaiting + "p" // for any peer to come, go or change
	topicUser    = topicWaiting + "u" // for its user, or for that user's answer
)

func topicKey(topic string, at address) string { return keyTopic + topic + "\x00" + at.key() }

// batchWakes bounds the agents that one batch takes from a timer or a topic, so
// that a backlog delays nothing else for long.
const batchWakes = 256

// A rousal is a walk through the agents under a topic.
type rousal struct{ prefix, from string }

func (c *Core) rouse(topic string) {
	prefix := keyTopic + topic
	if i := slices.IndexFunc(c.rousing, func(r rousal) bool { return r.prefix == prefix }); i >= 0 {
		c.rousing[i].from = prefix
	} else {
		c.rousing = append(c.rousing, rousal{prefix, prefix})
	}
}

func (c *Core) continueRousing() {
	for budget := batchWakes; budget > 0 && len(c.rousing) > 0; {
		r := &c.rousing[0]
		keys := c.store.keys(r.prefix, r.from, budget)
		for _, key := range keys {
			c.wake(addressAtEnd(key))
			r.from = key + "\x00"
		}
		if budget -= len(keys); budget > 0 {
			c.rousing = c.rousing[1:]
		}
	}
}

// fillLanes wakes, oldest first, as many agents as there are free calls in the
// lanes where one has ended. It reports whether it has woken any.
func (c *Core) fillLanes() (woken bool) {
	slices.Sort(c.freed)
	c.freed = slices.DeleteFunc(slices.Compact(c.freed), func(lane string) bool {
		topic, room := topicLane+lane, c.room(lane)
		var next []address
		prefix := keyTopic + topic + "\x00"
		c.store.Scan(prefix, prefix, func(key string, _ []byte) bool {
			// The index is as of the last batch.
			at := addressAtEnd(key)
			if p := c.processes[at.process]; p == nil || p.agents[at.branch] == nil || p.agents[at.branch].berth.Topic == topic {
				next = append(next, at)
			}
			return len(next) < room
		})
		before := len(c.runnable)
		for _, at := range next[:max(0, min(len(next), room))] {
			c.wake(at)
		}
		woken = woken || len(c.runnable) > before
		// One that is woken may not take its turn, so the lane is looked at again.
		return len(c.runnable) == before
	})
	return woken
}

func (c *Core) wake(at address) {
	if r := c.resident(c.instance(at.process), at.branch); r != nil {
		c.schedule(r)
	}
}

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

func timerKey(when agent.Time, kind string, at address) string {
	return keyTimer + number(when) + kind + at.key()
}

func (c *Core) setTimer(old, when agent.Time, kind string, at address) {
	if old != 0 && old != when {
		c.store.Delete(timerKey(old, kind, at))
	}
	if when != 0 && old != when {
		c.store.Put(timerKey(when, kind, at), []byte{})
	}
}

func (c *Core) nextTimer() (when agent.Time) {
	for _, key := range c.store.keys(keyTimer, keyTimer, 1) {
		when = agent.Time(numberAt(key, len(keyTimer)))
	}
	return when
}

func (c *Core) fireTimers() {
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
