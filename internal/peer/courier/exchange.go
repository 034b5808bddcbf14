package courier

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
)

// maxOffers bounds the tickets that one frame offers.
const maxOffers = 1024

// Trade is the couriers' part of a frame.
type Trade struct {
	Offers []Ticket `cbor:"13,keyasint,omitempty"`
	Want   []Ticket `cbor:"14,keyasint,omitempty"`
	Have   []Ticket `cbor:"15,keyasint,omitempty"`
	Parcel *Parcel  `cbor:"16,keyasint,omitempty"`
}

// An Exchange is the trade in parcels over one connection.
type Exchange struct {
	bag  *Bag
	peer ident.Peer
	next Trade

	// These have the serial numbers that the other end has, and has been sent.
	has, shipped map[route]uint64

	offered uint64 // the version of the bag from which the last offers were made, or zero
	open    bool
}

// Exchange begins the trade over a new connection to a peer.
func (b *Bag) Exchange(peer ident.Peer) Exchange { return Exchange{bag: b, peer: peer} }

// Open reports whether an offer has yet to be settled.
func (x *Exchange) Open() bool { return x.open }

// Reconsider has the offers worked out again, as when the other end's card has changed.
func (x *Exchange) Reconsider() { x.offered = 0 }

// Lost says that frames may have been lost, so that offers and parcels go again.
func (x *Exchange) Lost() { x.shipped, x.offered = nil, 0 }

// Offer tells the other end what there is for it: the parcels of which it is the
// receiver, and if it is a courier all that it did not send itself.
func (x *Exchange) Offer() {
	b := x.bag
	if x.offered == b.version {
		return
	}
	k := b.Directory.Card(x.peer)
	if k == nil {
		return
	}
	for _, way := range b.routes() {
		c := b.parcels[way]
		theirs := way.to == x.peer || k.Courier && way.from != x.peer
		if theirs && !c.Delivered && c.Ticket.Serial > x.has[way] && len(x.next.Offers) < maxOffers {
			x.next.Offers = append(x.next.Offers, c.Ticket)
		}
	}
	x.offered, x.open = b.version, len(x.next.Offers) > 0
}

// Ready reports whether there is anything to send.
func (x *Exchange) Ready() bool { return len(x.next.Offers)+len(x.next.Want)+len(x.next.Have) > 0 }

// Emit returns what has gathered for the next frame.
func (x *Exchange) Emit() Trade {
	t := x.next
	x.next = Trade{}
	return t
}

// A Receipt is what follows from the other end's part of a trade.
type Receipt struct {
	// Ship has the parcels that it wants. Each goes in a frame of its own, since it
	// may be as large as one.
	Ship []*Parcel
	// Outnumbered names parcels of this peer that it does not remember, because its
	// store has been restored. Its next on those routes must be numbered above them.
	Outnumbered []Ticket
	// Arrived is a parcel for this peer, and Forged one whose signature is wrong.
	Arrived, Forged *Parcel
}

// Receive takes the other end's part of a trade.
func (x *Exchange) Receive(t *Trade) (r Receipt) {
	x.answer(t.Offers)
	for _, ticket := range t.Want {
		if p := x.ship(ticket.route()); p != nil {
			r.Ship = append(r.Ship, p)
		}
	}
	for _, ticket := range t.Have {
		if x.noteHas(ticket) {
			r.Outnumbered = append(r.Outnumbered, ticket)
		}
	}
	if t.Parcel != nil {
		x.accept(t.Parcel, &r)
	}
	return r
}

// answer wants no further parcel once it has asked for a window's worth.
func (x *Exchange) answer(offers []Ticket) {
	b, wanted := x.bag, 0
	for _, t := range offers {
		switch c := b.parcels[t.route()]; {
		case t.To != b.Directory.Me() && c != nil && c.Ticket.Serial >= t.Serial:
			x.next.Have = append(x.next.Have, c.Ticket)
		case wanted < link.Window && b.takes(t):
			x.next.Want, wanted = append(x.next.Want, t), wanted+t.Size
		}
	}
}

// ship returns the parcel of a route, or nil if it is gone or is on its way already.
func (x *Exchange) ship(way route) *Parcel {
	b := x.bag
	c := b.parcels[way]
	if c == nil || c.Delivered || x.shipped[way] == c.Ticket.Serial {
		return nil
	}
	p := c.own
	if p == nil {
		p = kv.Read[Parcel](b.DB, way.key(keyParcel))
	}
	if p == nil {
		return nil
	}
	p.Age = max(0, time.Duration(b.Clock.Now()-c.Packed)) // a reboot may have set the clock back
	if x.shipped == nil {
		x.shipped = map[route]uint64{}
	}
	x.shipped[way] = c.Ticket.Serial
	return p
}

// noteHas notes that the other end has a parcel, and reports whether that is a later
// one of this peer's own than it has packed.
func (x *Exchange) noteHas(t Ticket) (outnumbered bool) {
	b, way := x.bag, t.route()
	c := b.parcels[way]
	if c == nil || t.Serial <= x.has[way] {
		return false
	}
	if x.has == nil {
		x.has = map[route]uint64{}
	}
	x.has[way], x.offered = t.Serial, 0
	switch {
	case c.own != nil && t.Serial > c.Ticket.Serial:
		b.drop(way)
		return true
	case c.own == nil && way.to == x.peer && t.Serial >= c.Ticket.Serial:
		delivered := &carried{Ticket: c.Ticket, Packed: c.Packed, Delivered: true}
		b.DB.Delete(way.key(keyParcel))
		kv.Write(b.DB, way.key(keyTicket), delivered)
		b.put(delivered)
	}
	return false
}

func (x *Exchange) accept(p *Parcel, r *Receipt) {
	b, t := x.bag, p.Ticket
	switch old := b.parcels[t.route()]; {
	case !b.takes(t):
		return
	case t.Size != len(p.Sealed) || p.Age < 0 || !b.Keys.Verify(b.Directory.Card(t.From).ID, p.statement(), p.Signature):
		r.Forged = p
		return
	case t.To == b.Directory.Me():
		r.Arrived = p
	case old == nil || old.Ticket.Serial < t.Serial:
		c := &carried{Ticket: t, Packed: b.Clock.Now() - steady.Time(p.Age)}
		kv.Write(b.DB, t.route().key(keyTicket), c)
		kv.Write(b.DB, t.route().key(keyParcel), p)
		b.put(c)
	}
	x.next.Have = append(x.next.Have, t)
}
