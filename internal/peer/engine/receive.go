package engine

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// Receive takes a frame from a member whose link is up.
func (c *Engine) Receive(peer string, data []byte) {
	l := c.links[peerOf(peer)]
	if l == nil || !l.up {
		return
	}
	f := c.decodeFrame(l, data)
	if f == nil {
		return
	}
	for _, signed := range f.Cards {
		c.receiveCard(l.peer, signed)
	}
	c.acknowledge(l, f)
	c.compare(l, f)
	if !l.heard {
		l.heard, l.Owes, c.out.Reached = true, false, true
		if l.courier {
			l.settleAt = c.clock.now.Add(courierDelay)
		}
		c.meet(l.peer)
		c.reconsider(l.peer)
	}
	c.takeLetters(l, f, 0)
	c.barter(l, f)
	for i := range f.Postcards {
		// Only what changes nothing that matters may come without custody.
		if card := &f.Postcards[i]; card.Order == nil || card.Order.question() {
			c.deliver(l.peer, &letter{
				Process: card.Process, Branch: card.Branch, Epoch: card.Epoch,
				Order: card.Order, Progress: card.Progress, Inquiry: card.Inquiry, Status: card.Status, Doubt: card.Doubt, Unknown: card.Unknown,
			})
		}
	}
}

func (c *Engine) decodeFrame(l *link, data []byte) *frame {
	f := new(frame)
	err := wire.Unmarshal(data, f)
	if err != nil {
		f.Version = cmp.Or(wire.Version(data), protocolVersion)
	}
	switch {
	case err != nil && f.Version == protocolVersion:
		l.ignored = fmt.Sprint("a malformed frame was ignored: ", err)
	case f.Version != protocolVersion:
		l.ignored = fmt.Sprintf("a frame was ignored: it is of protocol version %d, and this peer speaks version %d", f.Version, protocolVersion)
	default:
		l.ignored = ""
		return f
	}
	c.logf("", l.peer, "%s", l.ignored)
	return nil
}

// acknowledge takes in how far the other side has got, which an old frame can
// only understate. If it is ahead of this peer's own records, those are stale.
func (c *Engine) acknowledge(l *link, f *frame) {
	if f.Acked.Number > l.Taken.Number || !c.wrote(l, f.Taken) {
		c.quarantine(l, f)
	}
	if f.Taken.Number > l.Acked.Number {
		l.flying = l.flying[min(uint64(len(l.flying)), f.Taken.Number-l.Acked.Number):]
		l.Acked, l.sent = f.Taken, max(l.sent, f.Taken.Number)
		// Steady traffic must not put off the probe that settles anything else.
		if l.agreed && !l.trade.open {
			l.probeAt, l.interval = 0, 0
		}
	}
	// bugpoint: probe-echoed
	if f.Echo != 0 && f.Echo == l.probe {
		l.probe = 0
		l.rewind()
	}
	if len(f.Lacks) == sha256.Size {
		delete(l.has, [sha256.Size]byte(f.Lacks))
		l.rewind()
	}
}

// wrote reports whether m may be the mark of a letter that this store holds or held.
func (c *Engine) wrote(l *link, m mark) bool {
	if m.Number <= l.Acked.Number {
		return m.Number < l.Acked.Number || m == l.Acked
	}
	entry := read[posted](c, l.outboxKey(m.Number))
	return entry != nil && entry.Mark == m
}

// compare brings the two directories closer together.
func (c *Engine) compare(l *link, f *frame) {
	if f.Probe != 0 {
		l.next.Echo, l.answer = f.Probe, true
	}
	if f.Stamps != nil {
		l.next.Cards = append(l.next.Cards, c.newerThan(f.Stamps)...)
	}
	if f.Probe == 0 && f.Echo == 0 {
		return
	}
	if l.agreed = f.Sum == c.sum; !l.agreed {
		l.next.Stamps, l.answer = c.stamps(), true
	}
}

// takeLetters delivers the letters that are next in order. The others are
// repeats, or will be repeated. The frame was made age ago.
func (c *Engine) takeLetters(l *link, f *frame, age time.Duration) {
	c.enclosed = f.Definitions
	defer func() { c.enclosed = nil }()
	for _, entry := range f.Letters {
		// bugpoint: take-letter
		if l.answer = true; entry.Mark.Number != l.Taken.Number+1 {
			continue
		}
		var body letter
		if err := wire.Unmarshal(entry.Letter, &body); err != nil {
			c.logf("", l.peer, "a malformed letter was dropped: %v", err)
			body = letter{}
		}
		if body.Origin != nil && c.encoding(body.Origin.Definition) == nil {
			l.next.Lacks = body.Origin.Definition[:]
			return
		}
		l.Taken, l.dirty = entry.Mark, true
		body.Skew = c.clock.now - branch.Time(age) - f.Clock
		c.deliver(l.peer, &body)
	}
}
