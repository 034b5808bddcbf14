package network

import (
	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
)

// Output is the network's part of what a driver does once a batch is durable.
type Output struct {
	Frames  []Outgoing
	Learned []agent.Peer // members whose card is new
	Roster  bool         // the members may have changed
	Reached bool         // a member has come in reach
}

// An Outgoing frame is for the peer with the id To.
type Outgoing struct {
	To   string
	Data []byte
}

// Flush ends a batch. It returns what to do, and when the network next wants a batch.
func (n *Network) Flush() (_ Output, wake steady.Time) {
	wake = n.bag.Expire()
	if n.HasCourier() {
		for _, r := range n.inOrder {
			wake = steady.Sooner(wake, n.bag.Pack(r.link, func(s link.Section) []byte { return Frame{Section: s}.encode() }))
		}
	}
	for _, r := range n.inOrder {
		wake = steady.Sooner(wake, n.flush(r))
	}
	out := n.out
	n.out = Output{}
	return out, wake
}

func (n *Network) flush(r *remote) (wake steady.Time) {
	l := r.link
	if l.Live() {
		l.Fill()
		// Parcels wait until both have the same cards, which are needed to check
		// them and to run what is inside.
		if r.agreed {
			r.exchange.Offer()
		}
	}
	if r.trustAt != 0 && r.trustAt <= n.config.Clock.Now() {
		r.trustAt = 0
		n.config.Client.Changed(l.Peer(), false)
	}
	if n.directory.Removed(l.Peer()) {
		l.Discard()
	}
	l.Ping(r.unsettled())
	if l.Up() && (l.Ready() || r.exchange.Ready() || len(r.gossip.Cards)+len(r.gossip.Stamps) > 0) {
		s := l.Emit()
		n.send(r, Frame{Section: s, Gossip: n.emitGossip(r, &s), Trade: r.exchange.Emit()})
	}
	return steady.Sooner(r.trustAt, l.Save())
}

func (n *Network) send(r *remote, f Frame) {
	n.out.Frames = append(n.out.Frames, Outgoing{r.id, f.encode()})
}
