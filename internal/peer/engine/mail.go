package engine

import (
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
)

// maxSpareLetters is the backlog for a peer past which sendLossy drops what it is given.
const maxSpareLetters = 64

// post sends a letter, which arrives once if the two peers ever meet.
func (e *Engine) post(to ident.Peer, l letter.Letter) {
	e.stampEpoch(&l)
	if to == e.me {
		e.local = append(e.local, l)
		return
	}
	if e.config.Trace {
		e.out.Letters = append(e.out.Letters, e.describeLetter(to, &l))
	}
	e.network.Post(to, wire.Marshal(&l))
}

// postcard sends a letter at most once, and only if its peer is in reach.
func (e *Engine) postcard(to ident.Peer, l letter.Letter) {
	e.stampEpoch(&l)
	if to == e.me {
		e.local = append(e.local, l)
	} else if e.network.InReach(to) {
		e.network.Postcard(to, wire.Marshal(&l))
	}
}

// sendLossy sends a message that may be lost, as a postcard if its peer is in reach. A courier carries
// only letters, so otherwise it goes as a letter, if there is a courier and the backlog is short.
func (e *Engine) sendLossy(to ident.Peer, l letter.Letter) {
	if e.network.InReach(to) {
		e.postcard(to, l)
	} else if e.network.HasCourier() && e.network.Backlog(to).Len() < maxSpareLetters {
		e.post(to, l)
	}
}

// stampEpoch gives a letter the epoch in which it was written.
func (e *Engine) stampEpoch(l *letter.Letter) {
	// The answer to a pin keeps the epoch of its question, which this peer may not have entered.
	if p := e.processes.Cached(l.Process); p != nil && l.Pinned == nil {
		l.Epoch = p.Epoch
	}
	if l.Fence != nil {
		l.Epoch %= letter.Reopening // a fence belongs to a takeover, even if the process has been reopened since
	}
}

// Seeks reports whether anything here waits for a peer that is out of reach, so
// that absent members are worth dialling often.
func (e *Engine) Seeks() bool { return e.network.Seeks() || e.agenda.Awaited(agenda.TopicGroup) }

// A mailroom is the engine as its network sees it.
type mailroom struct{ engine *Engine }

// Deliver implements [network.Client]. It takes no letter whose definition this peer lacks.
func (m mailroom) Deliver(message network.Message) (lacks *link.Hash) {
	e := m.engine
	var l letter.Letter
	if err := wire.Unmarshal(message.Body, &l); err != nil {
		e.logf("", message.From, "a malformed letter was dropped: %v", err)
		return nil
	}
	if message.Postcard {
		if card := l.AsPostcard(); card != nil {
			e.deliver(message.From, card)
		}
		return nil
	}
	e.definitions.Borrow(message.Attachments)
	defer e.definitions.Borrow(nil)
	if l.Origin != nil && e.definitions.Encoded(l.Origin.Definition) == nil {
		return &l.Origin.Definition
	}
	l.Skew = message.Skew
	e.deliver(message.From, &l)
	return nil
}

// Complete implements [link.Contents]. A hand-over in the outbox has only its version.
// The agent is taken from the copy that this peer keeps anyway, and the origin from the
// header, which is signed only at the end of the batch.
func (m mailroom) Complete(stored []byte) (sent []byte, definition *link.Hash) {
	var body letter.Envelope
	if wire.Unmarshal(stored, &body) != nil || body.Handover == nil && body.Origin == nil {
		return stored, nil
	}
	p := m.engine.processes.Get(body.Process)
	if h := body.Handover; h != nil {
		h.Agent = p.Copy(body.Branch, h.Version)
	}
	switch {
	case p == nil, body.Handover != nil && body.Handover.Agent == nil:
		// The agent has been heard of since, or given up. The link has numbered the letter, and its receiver
		// waits for that number, so an empty letter takes its place.
		return wire.Marshal(&letter.Letter{}), nil
	case body.Handover != nil:
		body.Origin, body.Trace = &p.Origin, p.Trace
		// bugpoint: enclose-origin
		stored = wire.Marshal(&body)
	}
	return stored, &p.Origin.Definition
}

// Attachment implements [link.Contents].
func (m mailroom) Attachment(hash link.Hash) []byte { return m.engine.definitions.Encoded(hash) }

// Changed implements [network.Client]. It wakes the agents that may care.
func (m mailroom) Changed(peer ident.Peer, removed bool) {
	e := m.engine
	e.agenda.Announce(agenda.TopicPeer)
	e.startDraining()
	switch k := e.network.Card(peer); {
	case k == nil:
	case k.Courier: // any peer may be behind it
		e.agenda.Announce(agenda.TopicGroup)
	case e.network.InReach(peer) || e.network.HasCourier():
		for _, service := range slices.Sorted(maps.Keys(k.Services)) {
			e.agenda.Announce(agenda.Exactly(agenda.TopicService + service))
		}
		if len(k.Users) > 0 || peer == e.me {
			e.agenda.Announce(agenda.TopicUser)
		}
	}
	if removed {
		e.agenda.Announce(agenda.TopicGroup) // an agent that waits for the removed peer must now say so in its status
	}
}

// Restored implements [network.Client]. The witness has shown that this peer was restored, and the
// letters are those that waited for it. It may have taken them long ago, so the agents in them come back
// to be held. Any other letter is safe to repeat, and so is an agent of a process that is new in this
// run.
func (m mailroom) Restored(witness ident.Peer, letters [][]byte) {
	e := m.engine
	e.logf("", witness, "this home folder was restored from a backup, or is a copy: a peer remembers messages that it does not. "+
		"Its older agents are held; see sojourn status")
	for _, body := range letters {
		var l letter.Letter
		if wire.Unmarshal(body, &l) != nil {
			continue
		}
		if p := e.processes.Get(l.Process); l.Handover == nil || p == nil || p.Run == e.run {
			e.post(witness, l)
		} else {
			e.revive(p, l.Branch, l.Handover.Version)
		}
	}
	e.HoldOlder()
}
