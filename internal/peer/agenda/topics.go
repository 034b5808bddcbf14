package agenda

import (
	"iter"
	"slices"
)

// Topics form a tree: to announce one is to announce all that begin with it.
const (
	TopicActive  = "r"              // the agent or its call is running; it resumes at a start
	TopicLane    = "l"              // then a lane: it waits for a free call
	TopicClaim   = "i"              // then a resource: it waits for the claims on that to change
	TopicGroup   = "w"              // it waits for the group to change, in one of these ways:
	TopicService = TopicGroup + "s" // then a service: for a provider
	TopicPeer    = TopicGroup + "p" // for any peer to come, go or change
	TopicUser    = TopicGroup + "u" // for its user, or for that user's answer
)

// Exactly returns a topic without those that begin with it, so that the service
// "pay" does not stand for "payroll" too.
func Exactly(topic string) string { return topic + "\x00" }

// Index returns the prefix of the keys of the agents under exactly one topic.
// Each ends with an address.
func Index(topic string) string { return keyTopic + Exactly(topic) }

// SetTopic moves an agent from the topic old to another. Either may be empty.
func (a *Agenda) SetTopic(old, topic string, at Address) {
	if old == topic {
		return
	}
	if old != "" {
		a.db.Delete(Index(old) + at.Key())
	}
	if topic != "" {
		a.db.Put(Index(topic)+at.Key(), []byte{})
	}
}

// Awaited reports whether any agent waits under a topic.
func (a *Agenda) Awaited(topic string) bool { return a.db.Any(keyTopic + topic) }

// Waiting yields the agents under exactly one topic, oldest first. Nothing may be
// written meanwhile.
func (a *Agenda) Waiting(topic string) iter.Seq[Address] {
	return func(yield func(Address) bool) {
		index := Index(topic)
		a.db.Scan(index, index, func(key string, _ []byte) bool { return yield(AddressAtEnd(key)) })
	}
}

// A sweep is a walk through the agents under a topic, which may take many batches.
type sweep struct{ prefix, from string }

// Announce has every agent under a topic woken, over the next batches. A sweep of
// that topic which is under way starts again, since those that it has passed have
// not heard this news.
func (a *Agenda) Announce(topic string) {
	prefix := keyTopic + topic
	if i := slices.IndexFunc(a.sweeps, func(s sweep) bool { return s.prefix == prefix }); i >= 0 {
		a.sweeps[i].from = prefix
	} else {
		a.sweeps = append(a.sweeps, sweep{prefix, prefix})
	}
}

// Sweeping reports whether an announcement has yet to reach all of its agents.
func (a *Agenda) Sweeping() bool { return len(a.sweeps) > 0 }

// Sweep returns one batch's share of the agents that announcements wake.
func (a *Agenda) Sweep() (woken []Address) {
	for len(woken) < BatchWakes && len(a.sweeps) > 0 {
		s := &a.sweeps[0]
		for _, key := range a.db.Keys(s.prefix, s.from, BatchWakes-len(woken)) {
			woken, s.from = append(woken, AddressAtEnd(key)), key+"\x00"
		}
		if len(woken) < BatchWakes {
			a.sweeps = a.sweeps[1:]
		}
	}
	return woken
}
