package engine

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

func peerOf(id string) branch.Peer {
	sum := sha256.Sum256([]byte(id))
	return branch.Peer(binary.BigEndian.Uint64(sum[:]) | 1)
}

func (c *Engine) inReach(peer branch.Peer) bool {
	l := c.links[peer]
	return peer == c.me || l != nil && l.live()
}

// reachable returns the cards of this peer and of those in reach.
func (c *Engine) reachable() []*card {
	cards := []*card{c.cards[c.me]}
	for _, l := range c.linkOrder {
		if k := c.cards[l.peer]; k != nil && l.live() {
			cards = append(cards, k)
		}
	}
	return cards
}

// bearers returns the peers that a name stands for. A card outlasts its peer's
// membership, so a device that has been removed loses its name, and one that no
// member lists any more yields it to any that is listed.
func (c *Engine) bearers(name string) []branch.Peer {
	named := c.names[name]
	if len(named) == 0 || len(named) == 1 && !c.removed[named[0]] {
		return named
	}
	if c.current == nil {
		c.current = map[branch.Peer]bool{c.me: true}
		for _, id := range c.Members() {
			c.current[peerOf(id)] = true
		}
	}
	listed := slices.ContainsFunc(named, func(peer branch.Peer) bool { return c.current[peer] })
	return slices.DeleteFunc(slices.Clone(named), func(peer branch.Peer) bool { return c.removed[peer] || listed && !c.current[peer] })
}

// find returns the peer with that id or name, preferring one in reach.
func (c *Engine) find(name string) branch.Peer {
	if byID := peerOf(name); c.cards[byID] != nil || c.links[byID] != nil {
		return byID
	}
	named := c.bearers(value.Name(name))
	if len(named) == 0 {
		return 0
	}
	return named[max(0, slices.IndexFunc(named, c.inReach))]
}

// label returns a peer's name if that stands for no other, or else its id.
func (c *Engine) label(peer branch.Peer) string {
	switch k, l := c.cards[peer], c.links[peer]; {
	case peer == 0:
		return ""
	case k != nil && k.Name != "" && (len(c.names[k.Name]) == 1 || slices.Equal(c.bearers(k.Name), []branch.Peer{peer})):
		return k.Name
	case k != nil:
		return k.ID
	case l != nil && l.id != "":
		return l.id
	}
	return fmt.Sprintf("peer-%x", uint64(peer))
}

func (c *Engine) describe(k *card) Peer {
	p := Peer{
		ID: k.ID, Name: k.Name, Self: k.peer == c.me, Connected: c.inReach(k.peer), Anchor: k.Anchor, Addrs: k.Addrs,
		Relay: k.Relay, Courier: k.Courier, Leaving: k.Leaving,
		Services: append([]string{}, slices.Sorted(maps.Keys(k.Services))...), Users: slices.Sorted(maps.Keys(k.Users)),
	}
	p.Context, _ = k.Context.V.(map[string]any)
	if l := c.links[k.peer]; l != nil {
		p.Queued = l.queued()
	}
	for way, e := range c.bag {
		if way.To == k.peer && e.own == nil && !e.Delivered {
			p.Carried += e.Ticket.Size
		}
	}
	return p
}

// Peers returns this peer and every one whose card it has, by name.
func (c *Engine) Peers() (peers []Peer) {
	for _, k := range c.cards {
		peers = append(peers, c.describe(k))
	}
	slices.SortFunc(peers, func(a, b Peer) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	return peers
}

// A Contact is all that this peer knows of its link to another.
type Contact struct {
	Peer
	Member, Removed bool
	Ignored         string // why its last frame on the present link was, if it was
}

// Contacts returns every peer that this one has heard of, in order of id.
func (c *Engine) Contacts() (contacts []Contact) {
	members := c.Members()
	ids := slices.Concat(members, c.self.Removed)
	for _, k := range c.cards {
		ids = append(ids, k.ID)
	}
	for _, id := range union(ids) {
		peer := peerOf(id)
		contact := Contact{Peer: Peer{ID: id}, Removed: c.removed[peer]}
		_, contact.Member = slices.BinarySearch(members, id)
		if k := c.cards[peer]; k != nil {
			contact.Peer = c.describe(k)
		}
		if l := c.links[peer]; l != nil {
			contact.Queued, contact.Ignored = l.queued(), l.ignored
		}
		contacts = append(contacts, contact)
	}
	return contacts
}
