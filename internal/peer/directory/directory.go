package directory

import (
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/feature"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/process"
)

const (
	keySelf = "s" // → self
	keyCard = "m" // peer → SignedCard
)

// Bounds on what members can make each other keep.
const (
	maxCards     = 10_000
	maxCardBytes = 256 << 10
)

// Config is what a directory is made from.
type Config struct {
	ID       string // this peer's
	Keys     ident.Keys
	Profile  Profile
	Limits   process.Limits
	Features feature.Set
}

// A Directory has the latest card of every peer that this one has heard of. The
// card of a removed peer is kept for its name and its key, but is neither replaced
// nor passed on.
type Directory struct {
	db     *kv.DB
	clock  *steady.Clock
	config Config
	me     ident.Peer
	self   self

	cards   map[ident.Peer]*Card
	removed map[ident.Peer]bool
	changes []Change

	// These are derived from the cards.
	sum         uint64
	names       map[string][]ident.Peer
	isolated    map[string]bool     // the services for which any card has declared conflicts
	members     map[ident.Peer]bool // with this peer; nil until it is needed
	needsReview bool                // a card has changed whom it admits or removes
}

// A Change is a card that the directory has just adopted.
type Change struct {
	Card *Card
	From ident.Peer // the peer that it came from; zero for this peer's own
}

// Open returns the directory that is stored in db. Call [Directory.Publish] next.
func Open(db *kv.DB, clock *steady.Clock, config Config) *Directory {
	d := &Directory{
		db: db, clock: clock, config: config, me: ident.PeerOf(config.ID), needsReview: true,
		cards: map[ident.Peer]*Card{}, removed: map[ident.Peer]bool{}, names: map[string][]ident.Peer{}, isolated: map[string]bool{},
	}
	if stored := kv.Read[self](db, keySelf); stored != nil {
		d.self = *stored
	}
	for _, id := range d.self.Removed {
		d.removed[ident.PeerOf(id)] = true
	}
	kv.Each(db, keyCard, func(_ string, signed *SignedCard) {
		if k, err := signed.open(); err == nil {
			d.index(k)
		}
	})
	return d
}

// Changes returns the cards that have been adopted since it was last called.
func (d *Directory) Changes() []Change {
	changes := d.changes
	d.changes = nil
	return changes
}

func (d *Directory) adopt(k *Card, from ident.Peer) {
	d.index(k)
	kv.Write(d.db, keyCard+kv.Number(k.Peer()), k.signed)
	d.changes = append(d.changes, Change{k, from})
}

// index puts a card in the place of its owner's last one.
func (d *Directory) index(k *Card) {
	peer := k.Peer()
	var admits, removes []string
	if old := d.cards[peer]; old != nil {
		admits, removes = old.Admits, old.Removes
		d.sum -= d.weight(old)
		d.names[old.Name] = slices.DeleteFunc(d.names[old.Name], func(p ident.Peer) bool { return p == peer })
	}
	d.cards[peer] = k
	d.sum += d.weight(k)
	d.names[k.Name] = append(d.names[k.Name], peer)
	slices.Sort(d.names[k.Name])
	for name, service := range k.Services {
		if service.Conflicts != nil {
			d.isolated[name] = true
		}
	}
	if !slices.Equal(admits, k.Admits) {
		d.members, d.needsReview = nil, true
	}
	if !slices.Equal(removes, k.Removes) {
		d.needsReview = true
	}
}

// Me returns this peer.
func (d *Directory) Me() ident.Peer { return d.me }

// Card returns the card of a peer, or nil.
func (d *Directory) Card(peer ident.Peer) *Card { return d.cards[peer] }

// Peers returns, in order, all whose cards it has. That includes this peer and
// those that have been removed.
func (d *Directory) Peers() []ident.Peer { return slices.Sorted(maps.Keys(d.cards)) }

// Isolated reports whether any provider has declared conflicts for a service.
func (d *Directory) Isolated(service string) bool { return d.isolated[service] }

// Bearers returns the peers that a name stands for. A card outlasts its owner's
// membership. So that a new device can take the name of an old one, a peer that has
// been removed loses its name, and one that no member lists any more yields it to
// any that is listed.
func (d *Directory) Bearers(name string) []ident.Peer {
	named := d.names[name]
	if len(named) == 0 || len(named) == 1 && !d.removed[named[0]] {
		return named
	}
	if d.members == nil {
		d.members = map[ident.Peer]bool{d.me: true}
		for _, id := range d.Members() {
			d.members[ident.PeerOf(id)] = true
		}
	}
	anyListed := slices.ContainsFunc(named, func(peer ident.Peer) bool { return d.members[peer] })
	return slices.DeleteFunc(slices.Clone(named), func(peer ident.Peer) bool { return d.removed[peer] || anyListed && !d.members[peer] })
}

// Label returns the name on a card if that stands for no other peer, or else its id.
func (d *Directory) Label(k *Card) string {
	if k.Name != "" && (len(d.names[k.Name]) == 1 || slices.Equal(d.Bearers(k.Name), []ident.Peer{k.Peer()})) {
		return k.Name
	}
	return k.ID
}
