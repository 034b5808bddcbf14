package engine

import (
	"cmp"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

const (
	protocolVersion = 1
	// window bounds the bytes of letters that are on a link unacknowledged.
	// One letter is always let through.
	window = 1 << 20
	// A link that owes an answer is probed after firstProbe, and then at twice
	// the interval up to lastProbe.
	firstProbe = 500 * time.Millisecond
	lastProbe  = 15 * time.Second
	// tidyDelay is how long acknowledged letters wait for another write to be
	// deleted with, before they get a sync of their own.
	tidyDelay = time.Second
)

// A ledger is all that is stored of a link.
type ledger struct {
	Posted uint64 `cbor:"1,keyasint,omitempty"` // the last number given to a letter
	Acked  mark   `cbor:"2,keyasint"`
	Taken  mark   `cbor:"3,keyasint"`

	Parcels uint64 `cbor:"4,keyasint,omitempty"` // the serial of the last
	Owes    bool   `cbor:"5,keyasint,omitempty"` // an acknowledgement of letters that came in one
}

type link struct {
	ledger
	peer branch.Peer
	id   string

	up, heard bool
	ignored   string // why its last frame was
	agreed    bool   // both directories were the same when last compared
	polled    bool   // it has been asked what has ended since the backup
	dirty     bool   // the ledger must be written
	answer    bool   // a frame is owed, even an empty one
	next      frame  // what is gathering for it
	sent      uint64 // the last letter that has gone out
	flying    []int  // the sizes of those not acknowledged
	tidied    uint64 // the last letter deleted from the outbox
	tidyAt    branch.Time
	probe     uint64
	probeAt   branch.Time
	interval  time.Duration
	has       map[digest]bool // definitions that it has been sent

	courier  bool        // its card says so
	settleAt branch.Time // when to start binding steps through it
	trade    trade
	packed   [3]uint64 // the contents of the parcel for it
}

// live reports whether the link is up, and the other end has spoken on it.
func (l *link) live() bool { return l.up && l.heard }

func (l *link) queued() int { return int(l.Posted - l.Acked.Number) }

func (l *link) outboxKey(n uint64) string { return keyOutbox + number(l.peer) + number(n) }

// rewind has everything that is not acknowledged sent again.
func (l *link) rewind() {
	l.sent, l.flying = l.Acked.Number, nil
	l.trade.shipped, l.trade.stale = nil, true
}

func (c *Engine) link(peer branch.Peer) *link {
	l := c.links[peer]
	if l == nil {
		l = &link{peer: peer, courier: c.cards[peer] != nil && c.cards[peer].Courier}
		at, _ := slices.BinarySearchFunc(c.linkOrder, peer, func(l *link, p branch.Peer) int { return cmp.Compare(l.peer, p) })
		c.links[peer], c.linkOrder = l, slices.Insert(c.linkOrder, at, l)
	}
	return l
}

func (c *Engine) loadLinks() {
	scan(c, keyLink, func(key string, stored *ledger) {
		l := c.link(branch.Peer(numberAt(key, len(keyLink))))
		l.ledger, l.tidied = *stored, stored.Acked.Number
	})
}

// Link says that the link to a member has come up or gone down.
func (c *Engine) Link(peer string, up bool) {
	l := c.link(peerOf(peer))
	if l.heard {
		c.meet(l.peer)
	}
	l.id, l.up, l.heard, l.agreed, l.next, l.trade = peer, up && !c.removed[l.peer], false, false, frame{}, trade{}
	l.probe, l.probeAt, l.interval, l.ignored = 0, c.clock.now, 0, ""
	l.rewind()
	if !up {
		c.reconsider(l.peer)
	}
}

// Seeks reports whether anything here waits for a peer that is out of reach, so
// that absent members are worth dialling often.
func (c *Engine) Seeks() bool {
	if c.config.Profile.Courier || slices.ContainsFunc(c.linkOrder, func(l *link) bool { return l.queued() > 0 && !l.up }) {
		return true
	}
	return len(c.store.keys(keyTopic+topicWaiting, "", 1)) > 0
}

// post sends a letter, which arrives once if the two peers ever meet.
func (c *Engine) post(to branch.Peer, letter letter) {
	c.date(&letter)
	if to == c.me {
		c.local = append(c.local, letter)
		return
	}
	if c.config.Trace {
		c.out.Letters = append(c.out.Letters, c.describeLetter(to, &letter))
	}
	l := c.link(to)
	l.Posted++
	l.dirty = true
	write(c, l.outboxKey(l.Posted), posted{Mark: mark{Number: l.Posted, Run: c.run}, Letter: wire.Marshal(&letter)})
}

// date gives a letter the epoch in which it was written.
func (c *Engine) date(l *letter) {
	if p := c.processes[l.Process]; p != nil && l.Pinned == nil {
		l.Epoch = p.Epoch
	}
	if l.Fence != nil {
		l.Epoch %= reopening // it is that of a takeover, whatever was reopened since
	}
}

// maxPostcards bounds a frame's postcards; more are dropped, as any may be.
const maxPostcards = 256

// postcard sends a letter at most once, and only if its peer is in reach.
func (c *Engine) postcard(to branch.Peer, letter letter) {
	c.date(&letter)
	if to == c.me {
		c.local = append(c.local, letter)
	} else if l := c.links[to]; c.inReach(to) && len(l.next.Postcards) < maxPostcards {
		l.next.Postcards = append(l.next.Postcards, letter)
	}
}

// flushLinks makes this batch's frames, and returns when a link next needs one.
func (c *Engine) flushLinks() (wake branch.Time) {
	now := c.clock.now
	for _, l := range c.linkOrder {
		if l.live() {
			c.fill(l, window)
			c.offer(l)
		}
		if l.settleAt != 0 && l.settleAt <= now {
			l.settleAt = 0
			c.reconsider(l.peer)
		}
		if c.removed[l.peer] {
			l.Acked.Number = l.Posted
		}
		if owed := l.up && (!l.heard || !l.agreed || l.trade.open || l.sent > l.Acked.Number); !owed {
			l.probeAt, l.interval = 0, 0
		} else if l.probeAt <= now {
			if l.probeAt != 0 {
				l.probe = c.random.Uint64() | 1
				l.next.Probe = l.probe
			}
			l.interval = min(max(firstProbe, 2*l.interval), lastProbe)
			l.probeAt = now.Add(l.interval)
		}
		c.emit(l)

		if l.tidied < l.Acked.Number && l.tidyAt == 0 {
			l.tidyAt = now.Add(tidyDelay)
		}
		if l.dirty || l.tidyAt != 0 && (l.tidyAt <= now || c.store.wrote) {
			for ; l.tidied < l.Acked.Number; l.tidied++ {
				c.store.Delete(l.outboxKey(l.tidied + 1))
			}
			write(c, keyLink+number(l.peer), l.ledger)
			l.dirty, l.tidyAt = false, 0
		}
		wake = branch.Sooner(wake, branch.Sooner(l.settleAt, branch.Sooner(l.probeAt, l.tidyAt)))
	}
	return wake
}

// fill puts letters into the next frame, until limit bytes are on their way.
func (c *Engine) fill(l *link, limit int) {
	if l.sent >= l.Posted {
		return
	}
	bytes := 0
	for _, size := range l.flying {
		bytes += size
	}
	for ; l.sent < l.Posted && bytes < limit; l.sent++ {
		entry := read[posted](c, l.outboxKey(l.sent+1))
		if entry == nil {
			return
		}
		size := c.enclose(l, entry)
		l.next.Letters, l.flying, bytes = append(l.next.Letters, *entry), append(l.flying, size), bytes+size
	}
}

// stamp gives the next frame what every frame has.
func (c *Engine) headFrame(l *link) {
	f := &l.next
	f.Version, f.Clock, f.Taken, f.Acked = protocolVersion, c.clock.now, l.Taken, l.Acked
}

func (c *Engine) emit(l *link) {
	f := &l.next
	if !l.up || !l.answer && f.Probe == 0 && len(f.Letters)+len(f.Postcards)+len(f.Cards) == 0 {
		return
	}
	c.headFrame(l)
	if f.Probe != 0 || f.Echo != 0 {
		f.Sum = c.sum
	}
	if f.Probe != 0 && !l.heard {
		f.Cards = append(f.Cards, c.cards[c.me].signed)
	}
	// What does not fit is found missing by the next probe.
	bytes := 0
	f.Cards = slices.DeleteFunc(f.Cards, func(k signedCard) bool {
		bytes += len(k.Body)
		return bytes > window
	})
	c.out.Frames = append(c.out.Frames, Frame{l.id, wire.Marshal(f)})
	l.next, l.answer = frame{}, false
}
