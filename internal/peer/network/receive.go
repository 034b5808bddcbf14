package network

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/courier"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
)

// courierDelay is how long a courier must have been in reach before a step is bound
// through it, so that a direct link which is coming up at the same time wins.
const courierDelay = 500 * time.Millisecond

// Receive takes a frame from a member whose link is up.
func (n *Network) Receive(id string, data []byte) {
	peer := ident.PeerOf(id)
	r := n.remotes[peer]
	if r == nil || !r.link.Up() {
		return
	}
	f := n.decode(r, data)
	if f == nil {
		return
	}
	// Cards come first, since the letters may need them.
	for _, signed := range f.Cards {
		if err := n.directory.Merge(peer, signed); err != nil {
			n.config.Log(peer, err.Error())
		}
		n.passOnCards()
	}
	n.acknowledge(r, &f.Section)
	n.compareCards(r, f)
	if r.link.Hear(&f.Section) {
		n.reached(r)
	}
	n.takeLetters(r, &f.Section, 0)
	n.trade(r, &f.Trade)
	for _, body := range f.Postcards {
		n.config.Client.Deliver(Message{From: peer, Body: body, Postcard: true})
	}
}

// decode returns nil for a frame that has to be ignored, and notes why.
func (n *Network) decode(r *remote, data []byte) *Frame {
	f, err := decodeFrame(data)
	r.ignored = ""
	if err != nil {
		r.ignored = err.Error()
		n.config.Log(r.link.Peer(), r.ignored)
	}
	return f
}

func (n *Network) acknowledge(r *remote, s *link.Section) {
	if r.link.Contradicts(s) {
		r.exchange.Lost()
		n.config.Client.Restored(r.link.Peer(), r.link.Resume(s))
	}
	if r.link.Acknowledge(s, r.unsettled()) {
		r.exchange.Lost()
	}
}

func (n *Network) reached(r *remote) {
	peer := r.link.Peer()
	n.out.Reached = true
	if n.isCourier(r) {
		r.trustAt = n.config.Clock.After(courierDelay)
	}
	n.meet(peer)
	n.config.Client.Changed(peer, false)
}

// takeLetters delivers the letters of a section that was made age ago.
func (n *Network) takeLetters(r *remote, s *link.Section, age time.Duration) {
	skew := n.config.Clock.Now() - steady.Time(age) - s.Clock
	r.link.Take(s, func(body []byte) *link.Hash {
		return n.config.Client.Deliver(Message{From: r.link.Peer(), Body: body, Attachments: s.Attachments, Skew: skew})
	})
}

func (n *Network) trade(r *remote, t *courier.Trade) {
	receipt := r.exchange.Receive(t)
	for _, p := range receipt.Ship {
		n.send(r, Frame{Section: r.link.Bare(), Trade: courier.Trade{Parcel: p}})
	}
	for _, ticket := range receipt.Outnumbered {
		n.remote(ticket.To).link.Parcels = ticket.Serial
	}
	if p := receipt.Forged; p != nil {
		n.config.Log(r.link.Peer(), "a parcel from "+n.Label(p.Ticket.From)+" was ignored: its signature is wrong")
	}
	if p := receipt.Arrived; p != nil {
		n.unpack(p)
	}
}

// unpack reads a parcel that is for this peer, as if its sender had been in reach
// for one frame.
func (n *Network) unpack(p *courier.Parcel) {
	from := p.Ticket.From
	r := n.remote(from)
	data, opened := n.config.Directory.Keys.Open(p.Sealed)
	if !opened {
		n.config.Log(from, "a parcel was ignored: it is not sealed for this peer")
		return
	}
	f := n.decode(r, data)
	if f == nil {
		return
	}
	n.acknowledge(r, &f.Section)
	n.config.Client.Changed(from, false)
	n.takeLetters(r, &f.Section, p.Age)
	n.bag.Unpacked(r.link, &f.Section)
}
