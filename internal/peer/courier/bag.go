package courier

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
)

const (
	keyTicket = "b" // from, to → carried
	keyParcel = "g" // from, to → Parcel
)

const (
	defaultQuota = 256 << 20
	// ticketBytes is what a route counts against the quota even when it is empty,
	// which bounds the number of routes too.
	ticketBytes = 256
)

// Config is what a bag is made from.
type Config struct {
	DB        *kv.DB
	Clock     *steady.Clock
	Keys      ident.Keys
	Directory *directory.Directory
	Retention time.Duration // how long a courier keeps a parcel
}

// A Bag has the latest parcel of each route. This peer's own are only in memory,
// since they can be packed again. Those that it carries for others are on disk.
type Bag struct {
	Config
	parcels map[route]*carried
	bytes   int    // that count against the quota
	version uint64 // rises whenever there is something new to offer
}

// A carried parcel is one in the bag.
type carried struct {
	Ticket Ticket      `cbor:"1,keyasint"`
	Packed steady.Time `cbor:"2,keyasint"`
	// Delivered says that only the ticket is left. Without that, other couriers
	// would keep bringing the parcel back.
	Delivered bool `cbor:"3,keyasint,omitempty"`

	// These are set for this peer's own parcels.
	own      *Parcel
	contents contents
}

func (c *carried) bytes() int {
	switch {
	case c == nil || c.own != nil:
		return 0
	case c.Delivered:
		return ticketBytes
	}
	return ticketBytes + c.Ticket.Size
}

// Open returns the bag that is stored.
func Open(config Config) *Bag {
	b := &Bag{Config: config, parcels: map[route]*carried{}, version: 1}
	kv.Each(b.DB, keyTicket, func(_ string, c *carried) { b.put(c) })
	return b
}

func (b *Bag) put(c *carried) {
	way := c.Ticket.route()
	b.bytes += c.bytes() - b.parcels[way].bytes()
	b.parcels[way] = c
	b.version++
}

func (b *Bag) drop(way route) {
	c := b.parcels[way]
	if c != nil && c.own == nil {
		b.DB.Delete(way.key(keyTicket))
		b.DB.Delete(way.key(keyParcel))
	}
	b.bytes -= c.bytes()
	delete(b.parcels, way)
}

func (b *Bag) routes() []route {
	return slices.SortedFunc(maps.Keys(b.parcels), func(x, y route) int {
		return cmp.Or(cmp.Compare(x.to, y.to), cmp.Compare(x.from, y.from))
	})
}

// Expire drops the parcels of others after the retention time, and at once those
// of a peer that has been removed. It returns when the next one goes.
func (b *Bag) Expire() (wake steady.Time) {
	for way, c := range b.parcels {
		switch expires := c.Packed.Add(b.Retention); {
		case c.own != nil:
		case expires <= b.Clock.Now() || b.Directory.Removed(way.from) || b.Directory.Removed(way.to):
			b.drop(way)
		default:
			wake = steady.Sooner(wake, expires)
		}
	}
	return wake
}

// Carried returns the bytes that this peer carries for a receiver.
func (b *Bag) Carried(to ident.Peer) (bytes int) {
	for way, c := range b.parcels {
		if way.to == to && c.own == nil && !c.Delivered {
			bytes += c.Ticket.Size
		}
	}
	return bytes
}

// takes reports whether this peer is the receiver of a parcel, or has room to carry it.
func (b *Bag) takes(t Ticket) bool {
	d := b.Directory
	if d.Card(t.From) == nil || t.From == d.Me() || d.Removed(t.From) || d.Removed(t.To) || t.Size < 0 {
		return false
	}
	room := cmp.Or(d.Profile().CourierBytes, defaultQuota) - b.bytes + b.parcels[t.route()].bytes()
	return t.To == d.Me() || d.Profile().Courier && t.Size <= room-ticketBytes
}
