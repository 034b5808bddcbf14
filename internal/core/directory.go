package core

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// Bounds on what members can make each other keep.
const (
	maxCards     = 10_000
	maxCardBytes = 256 << 10
)

func peerOf(id string) agent.Peer {
	sum := sha256.Sum256([]byte(id))
	return agent.Peer(binary.BigEndian.Uint64(sum[:]) | 1)
}

// A card is what a peer says of itself, under its signature.
type card struct {
	ID       string             `cbor:"1,keyasint"`
	Version  uint64             `cbor:"2,keyasint"`
	Name     string             `cbor:"3,keyasint,omitempty"`
	Addrs    []string           `cbor:"4,keyasint,omitempty"`
	Anchor   bool               `cbor:"5,keyasint,omitempty"`
	Context  wire.Value         `cbor:"6,keyasint"`
	Services map[string]Service `cbor:"7,keyasint,omitempty"`
	// Users maps each to a count that is highest where they logged in last.
	Users map[string]uint64 `cbor:"8,keyasint,omitempty"`

	Admits  []string     `cbor:"9,keyasint,omitempty"`
	Removes []string     `cbor:"10,keyasint,omitempty"`
	SealKey []byte       `cbor:"11,keyasint,omitempty"`
	Relay   bool         `cbor:"12,keyasint,omitempty"`
	Courier bool         `cbor:"13,keyasint,omitempty"`
	Meets   []agent.Peer `cbor:"14,keyasint,omitempty"` // a courier has, within the retention time
	Leaving bool         `cbor:"15,keyasint,omitempty"`

	peer   agent.Peer
	signed signedCard
}

type signedCard struct {
	_         struct{} `cbor:",toarray"`
	Peer      agent.Peer
	Version   uint64
	Body      []byte
	Signature []byte
}

// A stamp says which version of a card a peer has.
type stamp struct {
	_       struct{} `cbor:",toarray"`
	Peer    agent.Peer
	Version uint64
}

const cardDomain = "sojourn card\x00"

// A directory is the cards of all the peers that this one has heard of.
type directory struct {
	cards   map[agent.Peer]*card
	names   map[string][]agent.Peer
	sum     uint64 // of all stamps: two peers whose sums agree have the same cards
	self    self
	ordered map[string]bool // the services for which any card has declared conflicts

	// The card of a removed peer is kept for its name and key, but is neither
	// replaced nor passed on.
	removed     map[agent.Peer]bool
	rosterStale bool // a card has changed whom it admits or removes
}

// self is what has been changed of the profile while the peer ran.
type self struct {
	Logins  map[string]uint64     `cbor:"1,keyasint,omitempty"` // zero for one who has logged out
	Context map[string]wire.Value `cbor:"2,keyasint,omitempty"` // null removes a key
	// Base is the configured context. Editing that drops the changes.
	Base []byte `cbor:"3,keyasint,omitempty"`

	Admitted    []string                         `cbor:"4,keyasint,omitempty"`
	Removed     []string                         `cbor:"5,keyasint,omitempty"`
	Invitations map[[sha256.Size]byte]invitation `cbor:"6,keyasint,omitempty"` // by the hash of the secret
	Met         map[agent.Peer]agent.Time        `cbor:"7,keyasint,omitempty"` // by a courier, last
}

func (c *Core) loadDirectory() {
	c.cards, c.names, c.removed = map[agent.Peer]*card{}, map[string][]agent.Peer{}, map[agent.Peer]bool{}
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

func openCard(signed signedCard) (*card, error) {
	k := &card{peer: signed.Peer, signed: signed}
	if err := wire.Unmarshal(signed.Body, k); err != nil {
		return nil, err
	}
	if peerOf(k.ID) != signed.Peer || k.Version != signed.Version {
		return nil, fmt.Errorf("it is not the card that it claims to be")
	}
	return k, nil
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
		d.names[old.Name] = slices.DeleteFunc(d.names[old.Name], func(p agent.Peer) bool { return p == k.peer })
	}
	d.cards[k.peer] = k
	for name, service := range k.Services {
		if service.Conflicts != nil {
			put(&d.ordered, name, true)
		}
	}
	d.sum += d.weight(k)
	d.rosterStale = d.rosterStale || !slices.Equal(admits, k.Admits) || !slices.Equal(removes, k.Removes)
	d.names[k.Name] = append(d.names[k.Name], k.peer)
	slices.Sort(d.names[k.Name])
}

// draft returns this peer's card as it should now be, without a version.
func (c *Core) draft() *card {
	profile := c.config.Profile
	context := map[string]any{}
	maps.Copy(context, profile.Context)
	if base := wire.Marshal(profile.Context); !slices.Equal(base, c.self.Base) {
		c.self.Base, c.self.Context = base, nil
	}
	for key, value := range c.self.Context {
		if context[key] = value.V; value.V == nil {
			delete(context, key)
		}
	}
	users := map[string]uint64{}
	for _, user := range profile.Users {
		users[user] = 0
	}
	for user, count := range c.self.Logins {
		if users[user] = count; count == 0 {
			delete(users, user)
		}
	}
	k := &card{
		ID: c.config.ID, Name: profile.Name, Addrs: profile.Addrs, Anchor: profile.Anchor,
		Context: wire.Value{V: context}, Services: profile.Services, Users: users, peer: c.me,
		Admits: c.admits(), Removes: c.self.Removed, SealKey: c.config.Keys.SealKey(),
		Relay: profile.Relay, Courier: profile.Courier, Leaving: profile.Leaving,
	}
	if k.Courier {
		k.Meets = slices.Sorted(maps.Keys(c.self.Met))
	}
	return k
}

// publish signs a new card if the old one is out of date, or not above floor.
func (c *Core) publish(floor uint64) {
	k := c.draft()
	if old := c.cards[c.me]; old != nil {
		if k.Version = old.Version; old.Version > floor && slices.Equal(wire.Marshal(k), old.signed.Body) {
			return
		}
	}
	k.Version = max(k.Version, floor) + 1
	// A restored home must not give an old number to a new card.
	if wall := c.clock.reading.Wall; plausible(wall) {
		k.Version = max(k.Version, uint64(wall.UnixMilli()))
	}
	body := wire.Marshal(k)
	k.signed = signedCard{Peer: c.me, Version: k.Version, Body: body, Signature: c.config.Keys.Sign(append([]byte(cardDomain), body...))}
	c.adopt(k, 0)
}

// SetProfile changes what this peer offers. Waiting agents reconsider at once.
func (c *Core) SetProfile(profile Profile) {
	c.config.Profile = profile
	c.publish(0)
	c.rouse(topicLane)
	c.stirAll()
}

func (c *Core) receiveCard(from agent.Peer, signed signedCard) {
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
func (c *Core) adopt(k *card, from agent.Peer) {
	c.file(k)
	write(c, keyCard+number(k.peer), k.signed)
	for _, l := range c.linkOrder {
		if l.peer == k.peer {
			l.courier, l.trade.stale = k.Courier, true
		}
		if l.up && l.heard && l.peer != from {
			l.next.Cards, l.agreed = append(l.next.Cards, k.signed), false
		}
	}
	c.reconsider(k.peer)
}

// reconsider wakes the agents that may care that peer has come, gone or changed.
func (c *Core) reconsider(peer agent.Peer) {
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
	theirs := make(map[agent.Peer]uint64, len(stamps))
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

func (c *Core) inReach(peer agent.Peer) bool {
	l := c.links[peer]
	return peer == c.me || l != nil && l.up && l.heard
}

// reachable returns the cards of this peer and of those in reach.
func (c *Core) reachable() []*card {
	cards := []*card{c.cards[c.me]}
	for _, l := range c.linkOrder {
		if k := c.cards[l.peer]; k != nil && l.up && l.heard {
			cards = append(cards, k)
		}
	}
	return cards
}

// find returns the peer with that id or name, preferring one in reach.
func (c *Core) find(name string) agent.Peer {
	if byID := peerOf(name); c.cards[byID] != nil || c.links[byID] != nil {
		return byID
	}
	named := c.names[name]
	if len(named) == 0 {
		return 0
	}
	return named[max(0, slices.IndexFunc(named, c.inReach))]
}

// label returns a peer's name if that is its alone, or else its id.
func (c *Core) label(peer agent.Peer) string {
	switch k, l := c.cards[peer], c.links[peer]; {
	case peer == 0:
		return ""
	case k != nil && k.Name != "" && len(c.names[k.Name]) == 1:
		return k.Name
	case k != nil:
		return k.ID
	case l != nil && l.id != "":
		return l.id
	}
	return fmt.Sprintf("peer-%x", uint64(peer))
}

func (c *Core) describe(k *card) Peer {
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
func (c *Core) Peers() (peers []Peer) {
	for _, k := range c.cards {
		peers = append(peers, c.describe(k))
	}
	slices.SortFunc(peers, func(a, b Peer) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	return peers
}
