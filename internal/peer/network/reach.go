package network

import (
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// Me returns this peer.
func (n *Network) Me() ident.Peer { return n.directory.Me() }

// Card returns the card of a peer, or nil.
func (n *Network) Card(peer ident.Peer) *directory.Card { return n.directory.Card(peer) }

// Removed reports whether a peer has been removed from the group, and so will never return.
func (n *Network) Removed(peer ident.Peer) bool { return n.directory.Removed(peer) }

// InReach reports whether a peer is this one, or has a live link to it.
func (n *Network) InReach(peer ident.Peer) bool {
	r := n.remotes[peer]
	return peer == n.Me() || r != nil && r.link.Live()
}

// Reachable returns the card of this peer, and then those of the others in reach.
func (n *Network) Reachable() []*directory.Card {
	cards := []*directory.Card{n.Card(n.Me())}
	for _, r := range n.inOrder {
		if k := n.Card(r.link.Peer()); k != nil && r.link.Live() {
			cards = append(cards, k)
		}
	}
	return cards
}

func (n *Network) isCourier(r *remote) bool {
	k := n.Card(r.link.Peer())
	return k != nil && k.Courier
}

// HasCourier reports whether a courier is in reach.
func (n *Network) HasCourier() bool {
	return slices.ContainsFunc(n.inOrder, func(r *remote) bool { return r.link.Live() && n.isCourier(r) })
}

// ByCourier returns the cards of the absent peers that the couriers in reach have
// met, or that other couriers have met whom those have, and so on.
func (n *Network) ByCourier() (cards []*directory.Card) {
	var couriers []*directory.Card
	for _, r := range n.inOrder {
		if r.link.Live() && r.trustAt == 0 && n.isCourier(r) {
			couriers = append(couriers, n.Card(r.link.Peer()))
		}
	}
	for seen := map[ident.Peer]bool{}; len(couriers) > 0; couriers = couriers[1:] {
		for _, peer := range couriers[0].Meets {
			k := n.Card(peer)
			if k == nil || seen[peer] || n.InReach(peer) || n.Removed(peer) {
				continue
			}
			seen[peer], cards = true, append(cards, k)
			if k.Courier {
				couriers = append(couriers, k)
			}
		}
	}
	return cards
}

// Find returns the peer with that id or name, preferring one in reach, or zero.
func (n *Network) Find(name string) ident.Peer {
	if byID := ident.PeerOf(name); n.Card(byID) != nil || n.remotes[byID] != nil {
		return byID
	}
	named := n.directory.Bearers(value.Name(name))
	if len(named) == 0 {
		return 0
	}
	return named[max(0, slices.IndexFunc(named, n.InReach))]
}

// Label returns what people know a peer by: its name if that stands for no other,
// or else its id.
func (n *Network) Label(peer ident.Peer) string {
	if peer == 0 {
		return ""
	}
	if k := n.Card(peer); k != nil {
		return n.directory.Label(k)
	}
	if r := n.remotes[peer]; r != nil && r.id != "" {
		return r.id
	}
	return fmt.Sprintf("peer-%x", uint64(peer))
}
