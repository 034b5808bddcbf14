package network

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
)

// Directory returns the directory, for reading. Changes go through [Network.Amend].
func (n *Network) Directory() *directory.Directory { return n.directory }

// Amend lets change alter what this peer says of itself, and passes on its new card.
func (n *Network) Amend(change func(*directory.Directory) error) error {
	err := change(n.directory)
	n.passOnCards()
	return err
}

// SetProfile changes what this peer offers, and passes on its new card.
func (n *Network) SetProfile(profile directory.Profile) {
	n.directory.SetProfile(profile)
	n.passOnCards()
}

// Publish passes on a new card for this peer, if the last one is out of date.
func (n *Network) Publish() {
	n.directory.Publish()
	n.passOnCards()
}

// Remove ends the membership of the peer with that name or id, and returns its id.
func (n *Network) Remove(name string) (string, error) {
	id, err := n.directory.Remove(name)
	if err == nil {
		n.cutOff(id)
	}
	return id, err
}

// ReviewMembers acts on the removals that this batch has heard of.
func (n *Network) ReviewMembers() {
	if n.directory.Review(n.cutOff) {
		n.out.Roster = true
	}
	n.passOnCards()
}

func (n *Network) cutOff(id string) {
	n.passOnCards()
	n.connect(id, false)
	n.config.Client.Changed(ident.PeerOf(id), true)
	n.Publish()
}

func (n *Network) meet(peer ident.Peer) {
	n.directory.Meet(peer, n.config.Retention, n.InReach)
	n.passOnCards()
}

// passOnCards gives each new card to every peer in reach but the one that it came from.
func (n *Network) passOnCards() {
	for _, change := range n.directory.Changes() {
		k := change.Card
		for _, r := range n.inOrder {
			if r.link.Peer() == k.Peer() {
				r.exchange.Reconsider()
			}
			if r.link.Live() && r.link.Peer() != change.From {
				r.gossip.Cards, r.agreed = append(r.gossip.Cards, k.Signed()), false
			}
		}
		n.config.Client.Changed(k.Peer(), false)
		if change.From != 0 {
			n.out.Learned = append(n.out.Learned, n.describe(k))
		}
	}
}

// compareCards brings two directories closer together. Sums travel with pings and
// echoes, and a link pings until they agree, so a lost card is made up for.
func (n *Network) compareCards(r *remote, f *Frame) {
	if f.Stamps != nil {
		r.gossip.Cards = append(r.gossip.Cards, n.directory.NewerThan(f.Stamps)...)
	}
	if f.Ping == 0 && f.Echo == 0 {
		return
	}
	r.agreed = f.Sum == n.directory.Sum()
	if !r.agreed {
		r.gossip.Stamps = n.directory.Stamps()
	}
}

// emitGossip returns the directory's part of a frame with the section s.
func (n *Network) emitGossip(r *remote, s *link.Section) directory.Gossip {
	g := r.gossip
	r.gossip = directory.Gossip{}
	if s.Ping != 0 || s.Echo != 0 {
		g.Sum = n.directory.Sum()
	}
	if s.Ping != 0 && !r.link.Live() {
		g.Cards = append(g.Cards, n.directory.Card(n.directory.Me()).Signed())
	}
	// The cards that do not fit are found missing by the next ping.
	bytes := 0
	g.Cards = slices.DeleteFunc(g.Cards, func(k directory.SignedCard) bool {
		bytes += len(k.Body)
		return bytes > link.Window
	})
	return g
}
