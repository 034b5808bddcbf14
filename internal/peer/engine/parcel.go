package engine

import (
	"crypto/sha256"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// A parcel is a frame for a peer that is out of reach, sealed for that peer and
// signed. It holds every letter that has not been acknowledged, so it replaces
// all earlier parcels on its route, and losing it loses nothing.

const (
	// parcelBytes bounds the letters in a parcel. One is always let through.
	parcelBytes = 8 << 20
	// repackDelay keeps a stream of letters from packing a parcel for each.
	repackDelay = 250 * time.Millisecond
)

type route struct{ From, To branch.Peer }

// A ticket names a parcel.
type ticket struct {
	_        struct{} `cbor:",toarray"`
	From, To branch.Peer
	Serial   uint64
	Size     int
}

func (t ticket) route() route { return route{t.From, t.To} }

type parcel struct {
	Ticket    ticket `cbor:"1,keyasint"`
	Sealed    []byte `cbor:"2,keyasint,omitempty"`
	Signature []byte `cbor:"3,keyasint,omitempty"`
	// Age is how long ago it was packed, summed over those that have had it.
	// It lets the time limits inside go on running.
	Age time.Duration `cbor:"4,keyasint,omitempty"`
}

func (p *parcel) statement() []byte {
	sum := sha256.Sum256(p.Sealed)
	return slices.Concat([]byte("sojourn parcel\x00"), wire.Marshal(p.Ticket), sum[:])
}

// packParcels keeps a parcel ready for each absent peer that is owed anything,
// while a courier is in reach. It returns when to look again.
func (c *Engine) packParcels() (wake branch.Time) {
	if len(c.couriers()) == 0 {
		return 0
	}
	now := c.clock.now
	for _, l := range c.linkOrder {
		way := route{c.me, l.peer}
		old := c.bag[way]
		// A parcel is replaced well before couriers drop it.
		aged := old != nil && old.Packed.Add(c.config.Retention/2) <= now
		if aged && l.Owes {
			l.Owes, l.dirty = false, true
		}
		k := c.cards[l.peer]
		switch current := old != nil && l.packed == l.contents() && !aged; {
		case k == nil || len(k.SealKey) == 0 || c.inReach(l.peer) || c.removed[l.peer] || l.queued() == 0 && !l.Owes:
			c.unbag(way)
			continue
		case current:
		case old != nil && old.Packed.Add(repackDelay) > now:
			wake = branch.Sooner(wake, old.Packed.Add(repackDelay))
		default:
			c.pack(l, k)
		}
		wake = branch.Sooner(wake, c.bag[way].Packed.Add(c.config.Retention/2))
	}
	return wake
}

// contents tells whether a parcel for l would differ from an earlier one.
func (l *link) contents() [3]uint64 { return [3]uint64{l.Posted, l.Acked.Number, l.Taken.Number} }

func (c *Engine) pack(l *link, to *card) {
	draft := link{ledger: l.ledger, peer: l.peer}
	draft.rewind()
	c.fill(&draft, parcelBytes)
	c.headFrame(&draft)
	l.Parcels++
	l.packed, l.dirty = l.contents(), true
	p := &parcel{Sealed: c.config.Keys.Seal(to.SealKey, wire.Marshal(&draft.next))}
	p.Ticket = ticket{From: c.me, To: l.peer, Serial: l.Parcels, Size: len(p.Sealed)}
	p.Signature = c.config.Keys.Sign(p.statement())
	c.putInBag(&carried{Ticket: p.Ticket, Packed: c.clock.now, own: p})
}

// unpack reads a parcel that is for this peer.
func (c *Engine) unpack(p *parcel) {
	l := c.link(p.Ticket.From)
	data, opened := c.config.Keys.Open(p.Sealed)
	if !opened {
		c.logf("", l.peer, "a parcel was ignored: it is not sealed for this peer")
		return
	}
	f := c.decodeFrame(l, data)
	if f == nil {
		return
	}
	c.acknowledge(l, f)
	c.reconsider(l.peer)
	c.takeLetters(l, f, p.Age)
	// Letters that come again show that the last answer has not got through.
	if l.Owes, l.dirty = len(f.Letters) > 0, true; l.Owes {
		l.packed = [3]uint64{}
	}
}
