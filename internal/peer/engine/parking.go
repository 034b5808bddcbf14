package engine

import "slices"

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

func (c *Engine) rouse(topic string) {
	prefix := keyTopic + topic
	if i := slices.IndexFunc(c.rousing, func(r rousal) bool { return r.prefix == prefix }); i >= 0 {
		c.rousing[i].from = prefix
	} else {
		c.rousing = append(c.rousing, rousal{prefix, prefix})
	}
}

func (c *Engine) continueRousing() {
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
func (c *Engine) fillLanes() (woken bool) {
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
		offered := false
		for _, at := range next[:max(0, min(len(next), room))] {
			offered = c.wake(at) || offered
		}
		woken = woken || offered
		// One that is woken, or was awake, may not take its turn, so the lane is looked at again.
		return !offered
	})
	return woken
}

// wake reports whether the agent is here, and so about to run.
func (c *Engine) wake(at address) bool {
	r := c.resident(c.instance(at.process), at.branch)
	if r != nil {
		c.schedule(r)
	}
	return r != nil
}
