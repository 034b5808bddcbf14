package link

import (
	"math/rand/v2"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
)

const (
	keyLink   = "l" // peer → ledger
	keyOutbox = "o" // peer, number → Letter
)

// tidyDelay is how long acknowledged letters wait for another write to be deleted
// with, before they get a sync of their own.
const tidyDelay = time.Second

// A Host is what all the links of one peer share.
type Host struct {
	DB       *kv.DB
	Clock    *steady.Clock
	Random   *rand.Rand
	Run      uint32 // drawn anew at each start, and not zero
	Contents Contents
}

// A ledger is all that is stored of a link, besides its outbox.
type ledger struct {
	Posted uint64 `cbor:"1,keyasint,omitempty"` // the last number given to a letter
	Acked  Mark   `cbor:"2,keyasint"`           // the last letter that the other end has
	Taken  Mark   `cbor:"3,keyasint"`           // the last letter taken from it
	Indirect
}

// Indirect is what a link keeps for the sections that couriers carry.
type Indirect struct {
	Parcels uint64 `cbor:"4,keyasint,omitempty"` // the serial number of the last that was packed
	Owes    bool   `cbor:"5,keyasint,omitempty"` // letters came in one, and must be acknowledged in one
}

// A Link is this peer's end of its correspondence with another. It outlasts any connection.
type Link struct {
	ledger
	host  *Host
	peer  ident.Peer
	dirty bool // the ledger must be written

	tidied uint64 // the last letter that has been deleted from the outbox
	tidyAt steady.Time

	up    bool // the driver has a connection
	heard bool // the other end has spoken on it
	sender
}

// New returns a link that has never been used.
func New(host *Host, peer ident.Peer) *Link { return &Link{host: host, peer: peer} }

// Load returns the links that are stored, in the order of their peers. All are down.
func Load(host *Host) (links []*Link) {
	kv.Each(host.DB, keyLink, func(key string, stored *ledger) {
		l := New(host, ident.Peer(kv.LastNumber(key)))
		l.ledger, l.tidied = *stored, stored.Acked.Number
		links = append(links, l)
	})
	return links
}

// Peer returns the other end.
func (l *Link) Peer() ident.Peer { return l.peer }

// Connect says that a connection has come up, or gone down. Whatever was on its way
// over the last one is taken for lost.
func (l *Link) Connect(up bool) {
	l.up, l.heard, l.next = up, false, Section{}
	l.ping, l.pingAt, l.interval = 0, l.host.Clock.Now(), 0
	l.rewind()
}

// Up reports whether the driver has a connection.
func (l *Link) Up() bool { return l.up }

// Live reports whether the other end has also spoken on it. Until it has, it may be
// of another version, or may not count this peer as a member.
func (l *Link) Live() bool { return l.up && l.heard }

// Queued returns the number of letters that have not been acknowledged.
func (l *Link) Queued() int { return int(l.Posted - l.Acked.Number) }

func (l *Link) outboxKey(number uint64) string {
	return keyOutbox + kv.Number(l.peer) + kv.Number(number)
}

func (l *Link) stored(number uint64) *Letter { return kv.Read[Letter](l.host.DB, l.outboxKey(number)) }

// Post puts a letter in the outbox. It arrives once, if the two peers ever meet.
func (l *Link) Post(body []byte) {
	l.Posted++
	l.dirty = true
	kv.Write(l.host.DB, l.outboxKey(l.Posted), Letter{Mark: Mark{Number: l.Posted, Run: l.host.Run}, Body: body})
}

// Outbox returns the first letters that have not been acknowledged, up to limit.
func (l *Link) Outbox(limit int) (bodies [][]byte) {
	for i := range min(limit, l.Queued()) {
		if letter := l.stored(l.Acked.Number + 1 + uint64(i)); letter != nil {
			bodies = append(bodies, letter.Body)
		}
	}
	return bodies
}

// Discard gives up the letters for a peer that will never take them.
func (l *Link) Discard() { l.Acked.Number = l.Posted }

// Touch has the ledger written, after a change to [Indirect].
func (l *Link) Touch() { l.dirty = true }

// Save ends a batch, and returns when the link next wants one. An acknowledgement
// alone is not worth a sync: if it is lost, the letters are only offered again.
func (l *Link) Save() (wake steady.Time) {
	db, now := l.host.DB, l.host.Clock.Now()
	if l.tidied < l.Acked.Number && l.tidyAt == 0 {
		l.tidyAt = now.Add(tidyDelay)
	}
	if l.dirty || l.tidyAt != 0 && (l.tidyAt <= now || db.Wrote()) {
		for ; l.tidied < l.Acked.Number; l.tidied++ {
			db.Delete(l.outboxKey(l.tidied + 1))
		}
		kv.Write(db, keyLink+kv.Number(l.peer), l.ledger)
		l.dirty, l.tidyAt = false, 0
	}
	return steady.Sooner(l.pingAt, l.tidyAt)
}
