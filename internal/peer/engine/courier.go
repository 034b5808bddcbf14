package engine

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// Parcels pass from their sender to couriers, among couriers, and to their
// receiver, always in the same way: one side offers tickets, and the other
// answers each with "held" or "wanted". A courier that has no room says nothing,
// and is asked again at the next probe.

const (
	defaultCourierBytes = 256 << 20
	// ticketBytes is what a route counts against the quota, even when empty.
	ticketBytes = 256
	// courierDelay is how long a courier must have been in reach before a step
	// is bound through it, so that a direct link that is coming up wins.
	courierDelay = 500 * time.Millisecond
	maxOffers    = 1024
)

// A satchel has the latest parcel of each route: this peer's own in memory, and on
// a courier those of others on disk.
type satchel struct {
	bag      map[route]*carried
	bagBytes int
}

type carried struct {
	Ticket ticket      `cbor:"1,keyasint"`
	Packed branch.Time `cbor:"2,keyasint"`
	// What is Delivered leaves its ticket, or other couriers would bring it back.
	Delivered bool `cbor:"3,keyasint,omitempty"`
	own       *parcel
}

func (e *carried) bytes() int {
	switch {
	case e == nil || e.own != nil:
		return 0
	case e.Delivered:
		return ticketBytes
	}
	return ticketBytes + e.Ticket.Size
}

func (r route) key(part string) string { return part + number(r.From) + number(r.To) }

// A trade is what a link knows of the parcels at its other end.
type trade struct {
	held, shipped map[route]uint64 // serials
	stale         bool             // the offers must be worked out again
	open          bool             // one has not been settled
}

func (c *Engine) loadBag() {
	c.bag = map[route]*carried{}
	scan(c, keyTicket, func(_ string, e *carried) { c.putInBag(e) })
}

func (c *Engine) putInBag(e *carried) {
	way := e.Ticket.route()
	c.bagBytes += e.bytes() - c.bag[way].bytes()
	c.bag[way] = e
	for _, l := range c.linkOrder {
		l.trade.stale = true
	}
}

func (c *Engine) unbag(way route) {
	e := c.bag[way]
	if e != nil && e.own == nil {
		c.store.Delete(way.key(keyTicket))
		c.store.Delete(way.key(keyParcel))
	}
	c.bagBytes -= e.bytes()
	delete(c.bag, way)
}

func (c *Engine) routes() []route {
	return slices.SortedFunc(maps.Keys(c.bag), func(a, b route) int {
		return cmp.Or(cmp.Compare(a.To, b.To), cmp.Compare(a.From, b.From))
	})
}

// expireBag drops others' parcels after the retention time, and returns when
// the next one goes.
func (c *Engine) expireBag() (wake branch.Time) {
	for way, e := range c.bag {
		switch expires := e.Packed.Add(c.config.Retention); {
		case e.own != nil:
		case expires <= c.clock.now || c.removed[way.From] || c.removed[way.To]:
			c.unbag(way)
		default:
			wake = branch.Sooner(wake, expires)
		}
	}
	return wake
}

// offer tells the other end of l what there is for it to take. It waits until
// both have the same cards, which are needed to check and to run what is inside.
func (c *Engine) offer(l *link) {
	k := c.cards[l.peer]
	if !l.trade.stale || !l.agreed || k == nil {
		return
	}
	for _, way := range c.routes() {
		e := c.bag[way]
		theirs := way.To == l.peer || k.Courier && way.From != l.peer
		if theirs && !e.Delivered && e.Ticket.Serial > l.trade.held[way] && len(l.next.Offers) < maxOffers {
			l.next.Offers, l.answer = append(l.next.Offers, e.Ticket), true
		}
	}
	l.trade.stale, l.trade.open = false, len(l.next.Offers) > 0
}

// barter takes in the part of a frame that is about parcels.
func (c *Engine) barter(l *link, f *frame) {
	wanted := 0
	for _, t := range f.Offers {
		switch e := c.bag[t.route()]; {
		case t.To != c.me && e != nil && e.Ticket.Serial >= t.Serial:
			l.next.Held, l.answer = append(l.next.Held, e.Ticket), true
		case wanted < window && c.takes(t):
			l.next.Wanted, l.answer, wanted = append(l.next.Wanted, t), true, wanted+t.Size
		}
	}
	for _, t := range f.Wanted {
		c.ship(l, t.route())
	}
	for _, t := range f.Held {
		c.noteHeld(l, t)
	}
	if p := f.Parcel; p != nil && c.accept(l, p) {
		l.next.Held, l.answer = append(l.next.Held, p.Ticket), true
	}
}

// takes reports whether this peer is the receiver of a parcel, or has room to carry it.
func (c *Engine) takes(t ticket) bool {
	if c.cards[t.From] == nil || t.From == c.me || c.removed[t.From] || c.removed[t.To] || t.Size < 0 {
		return false
	}
	room := cmp.Or(c.config.Profile.CourierBytes, defaultCourierBytes) - c.bagBytes + c.bag[t.route()].bytes()
	return t.To == c.me || c.config.Profile.Courier && t.Size <= room-ticketBytes
}

// ship sends a parcel in a frame of its own, since it may be as large as one.
func (c *Engine) ship(l *link, way route) {
	e := c.bag[way]
	if e == nil || e.Delivered || l.trade.shipped[way] == e.Ticket.Serial {
		return
	}
	p := e.own
	if p == nil {
		p = read[parcel](c, way.key(keyParcel))
	}
	if p != nil {
		p.Age = max(0, time.Duration(c.clock.now-e.Packed)) // a reboot may have set the clock back
		put(&l.trade.shipped, way, e.Ticket.Serial)
		alone := link{ledger: l.ledger, id: l.id, up: true, answer: true, next: frame{Parcel: p}}
		c.emit(&alone)
	}
}

func (c *Engine) noteHeld(l *link, t ticket) {
	way := t.route()
	e := c.bag[way]
	if e == nil || t.Serial <= l.trade.held[way] {
		return
	}
	put(&l.trade.held, way, t.Serial)
	l.trade.stale = true
	switch {
	case e.own != nil && t.Serial > e.Ticket.Serial:
		// This store has been restored, and must number above what it once sent.
		c.link(way.To).Parcels = t.Serial
		c.unbag(way)
	case e.own == nil && way.To == l.peer && t.Serial >= e.Ticket.Serial:
		delivered := &carried{Ticket: e.Ticket, Packed: e.Packed, Delivered: true}
		c.store.Delete(way.key(keyParcel))
		write(c, way.key(keyTicket), delivered)
		c.putInBag(delivered)
	}
}

// accept opens a parcel or stores it, and reports whether it has.
func (c *Engine) accept(l *link, p *parcel) bool {
	t := p.Ticket
	switch old := c.bag[t.route()]; {
	case !c.takes(t):
		return false
	case t.Size != len(p.Sealed) || p.Age < 0 || !c.config.Keys.Verify(c.cards[t.From].ID, p.statement(), p.Signature):
		c.logf("", l.peer, "a parcel from %s was ignored: its signature is wrong", c.label(t.From))
		return false
	case t.To == c.me:
		c.unpack(p)
	case old == nil || old.Ticket.Serial < t.Serial:
		e := &carried{Ticket: t, Packed: c.clock.now - branch.Time(p.Age)}
		write(c, t.route().key(keyTicket), e)
		write(c, t.route().key(keyParcel), p)
		c.putInBag(e)
	}
	return true
}

// meet puts a peer on a courier's card, as one that it may meet again.
func (c *Engine) meet(peer branch.Peer) {
	if !c.config.Profile.Courier {
		return
	}
	maps.DeleteFunc(c.self.Met, func(p branch.Peer, last branch.Time) bool {
		return !c.inReach(p) && (last.Add(c.config.Retention) <= c.clock.now || c.removed[p])
	})
	put(&c.self.Met, peer, c.clock.now)
	write(c, keySelf, c.self)
	c.publish(0)
}

// couriers returns the links to those that are in reach.
func (c *Engine) couriers() (links []*link) {
	for _, l := range c.linkOrder {
		if l.courier && l.live() {
			links = append(links, l)
		}
	}
	return links
}

// beyondReach returns the cards of the absent peers that the couriers in reach
// have met, or that other couriers have whom those have met.
func (c *Engine) beyondReach() (cards []*card) {
	var queue []*card
	for _, l := range c.couriers() {
		if l.settleAt == 0 {
			queue = append(queue, c.cards[l.peer])
		}
	}
	for seen := map[branch.Peer]bool{}; len(queue) > 0; queue = queue[1:] {
		for _, peer := range queue[0].Meets {
			k := c.cards[peer]
			if k == nil || seen[peer] || c.inReach(peer) || c.removed[peer] {
				continue
			}
			if seen[peer], cards = true, append(cards, k); k.Courier {
				queue = append(queue, k)
			}
		}
	}
	return cards
}
