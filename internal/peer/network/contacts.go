package network

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
)

// A Contact is all that this peer knows of its link to another.
type Contact struct {
	agent.Peer
	Member, Removed bool
	Ignored         string // why its last frame on the present link was, if it was
}

// Peers returns this peer and every one whose card it has, by name.
func (n *Network) Peers() (peers []agent.Peer) {
	for _, peer := range n.directory.Peers() {
		peers = append(peers, n.describe(n.Card(peer)))
	}
	slices.SortFunc(peers, func(a, b agent.Peer) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	return peers
}

// Contacts returns every peer that this one has heard of, in order of id.
func (n *Network) Contacts() (contacts []Contact) {
	members := n.directory.Members()
	ids := slices.Concat(members, n.directory.RemovedIDs())
	for _, peer := range n.directory.Peers() {
		ids = append(ids, n.Card(peer).ID)
	}
	slices.Sort(ids)
	for _, id := range slices.Compact(ids) {
		peer := ident.PeerOf(id)
		contact := Contact{Peer: agent.Peer{ID: id}, Removed: n.Removed(peer)}
		_, contact.Member = slices.BinarySearch(members, id)
		if k := n.Card(peer); k != nil {
			contact.Peer = n.describe(k)
		}
		if r := n.remotes[peer]; r != nil {
			contact.Queued, contact.Ignored = r.link.Queued(), r.ignored
		}
		contacts = append(contacts, contact)
	}
	return contacts
}

func (n *Network) describe(k *directory.Card) agent.Peer {
	peer := k.Peer()
	context, _ := k.Context.V.(map[string]any)
	return agent.Peer{
		ID: k.ID, Name: k.Name, Self: peer == n.Me(), Connected: n.InReach(peer), Anchor: k.Anchor, Addrs: k.Addrs,
		Relay: k.Relay, Courier: k.Courier, Leaving: k.Leaving, Context: context, Features: slices.Clone(k.Features),
		Services: append([]string{}, slices.Sorted(maps.Keys(k.Services))...), Users: slices.Sorted(maps.Keys(k.Users)),
		Queued: n.Backlog(peer).Len(), Carried: n.bag.Carried(peer),
	}
}
