package engine

import (
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// Bounds on what members can make each other keep.
const (
	maxCards     = 10_000
	maxCardBytes = 256 << 10
)

// A stamp says which version of a card a peer has.
type stamp struct {
	_       struct{} `cbor:",toarray"`
	Peer    branch.Peer
	Version uint64
}

// A directory is the cards of all the peers that this one has heard of.
type directory struct {
	cards   map[branch.Peer]*card
	names   map[string][]branch.Peer
	sum     uint64 // of all stamps: two peers whose sums agree have the same cards
	self    self
	ordered map[string]bool // the services for which any card has declared conflicts

	// The card of a removed peer is kept for its name and key, but is neither
	// replaced nor passed on.
	removed     map[branch.Peer]bool
	current     map[branch.Peer]bool // this peer and its members; nil until bearers needs it
	rosterStale bool                 // a card has changed whom it admits or removes
}

func (c *Engine) loadDirectory() {
	c.cards, c.names, c.removed = map[branch.Peer]*card{}, map[string][]branch.Peer{}, map[branch.Peer]bool{}
	if stored := read[self](c, keySelf); stored != nil {
		c.self = *stored
	}
	for _, id := range c.self.Removed {
		c.removed[peerOf(id)] = true
	}
	scan(c, keyCard, func(_ string, signed *signedCard) {
		if k, err := openCard(*signed); err == nil {
			c.file(k)
		}
	})
	c.publish(0)
}

func (d *directory) weight(k *card) uint64 {
	if d.removed[k.peer] {
		return 0
	}
	z := (uint64(k.peer) + k.Version) * 0x9e3779b97f4a7c15
	return (z ^ z>>32) * uint64(k.peer)
}

func (d *directory) file(k *card) {
	var admits, removes []string
	if old := d.cards[k.peer]; old != nil {
		admits, removes = old.Admits, old.Removes
		d.sum -= d.weight(old)
		d.names[old.Name] = slices.DeleteFunc(d.names[old.Name], func(p branch.Peer) bool { return p == k.peer })
	}
	d.cards[k.peer] = k
	for name, service := range k.Services {
		if service.Conflicts != nil {
			put(&d.ordered, name, true)
		}
	}
	d.sum += d.weight(k)
	d.rosterStale = d.rosterStale || !slices.Equal(admits, k.Admits) || !slices.Equal(removes, k.Removes)
	if !slices.Equal(admits, k.Admits) {
		d.current = nil
	}
	d.names[k.Name] = append(d.names[k.Name], k.peer)
	slices.Sort(d.names[k.Name])
}

func (c *Engine) receiveCard(from branch.Peer, signed signedCard) {
	old := c.cards[signed.Peer]
	if old != nil && old.Version >= signed.Version || c.removed[signed.Peer] {
		return
	}
	k, err := openCard(signed)
	switch {
	case err != nil:
		c.logf("", from, "a malformed card was ignored: %v", err)
	case len(signed.Body) > maxCardBytes || old == nil && len(c.cards) >= maxCards:
		c.logf("", from, "the card of %s was ignored: it is too large, or there are too many", k.ID)
	case !c.config.Keys.Verify(k.ID, append([]byte(cardDomain), signed.Body...), signed.Signature):
		c.logf("", from, "the card of %s was ignored: its signature is wrong", k.ID)
	case k.peer == c.me:
		c.publish(k.Version)
	default:
		c.adopt(k, from)
		c.out.Learned = append(c.out.Learned, c.describe(k))
	}
}

// adopt keeps a card and passes it on.
func (c *Engine) adopt(k *card, from branch.Peer) {
	c.file(k)
	write(c, keyCard+number(k.peer), k.signed)
	for _, l := range c.linkOrder {
		if l.peer == k.peer {
			l.courier, l.trade.stale = k.Courier, true
		}
		if l.live() && l.peer != from {
			l.next.Cards, l.agreed = append(l.next.Cards, k.signed), false
		}
	}
	c.reconsider(k.peer)
}

// reconsider wakes the agents that may care that peer has come, gone or changed.
func (c *Engine) reconsider(peer branch.Peer) {
	c.rouse(topicPeer)
	c.stirAll()
	if k := c.cards[peer]; k != nil && k.Courier {
		c.rouse(topicWaiting)
	} else if k != nil && (c.inReach(peer) || len(c.couriers()) > 0) {
		for _, service := range slices.Sorted(maps.Keys(k.Services)) {
			c.rouse(topicService + service + "\x00")
		}
		if len(k.Users) > 0 || peer == c.me {
			c.rouse(topicUser)
		}
	}
}

func (d *directory) stamps() (stamps []stamp) {
	for _, peer := range slices.Sorted(maps.Keys(d.cards)) {
		if !d.removed[peer] {
			stamps = append(stamps, stamp{Peer: peer, Version: d.cards[peer].Version})
		}
	}
	return stamps
}

// newerThan returns the cards that a peer with those stamps lacks.
func (d *directory) newerThan(stamps []stamp) (cards []signedCard) {
	theirs := make(map[branch.Peer]uint64, len(stamps))
	for _, s := range stamps {
		theirs[s.Peer] = s.Version
	}
	for _, ours := range d.stamps() {
		if ours.Version > theirs[ours.Peer] {
			cards = append(cards, d.cards[ours.Peer].signed)
		}
	}
	return cards
}
