package courier

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
)

const (
	// ParcelBytes is the size from which no further letter is put into a parcel.
	ParcelBytes = 8 << 20
	// repackDelay keeps a stream of letters from packing a parcel for each.
	repackDelay = 250 * time.Millisecond
)

// contents tell whether a parcel for a link would differ from an earlier one.
type contents struct{ posted, acked, taken uint64 }

func contentsOf(l *link.Link) contents { return contents{l.Posted, l.Acked.Number, l.Taken.Number} }

// Pack keeps a parcel ready for the other end of l, if that is absent and is owed
// anything. Frame encodes the parcel's section. Pack returns when to look again.
func (b *Bag) Pack(l *link.Link, frame func(link.Section) []byte) (wake steady.Time) {
	now, way := b.Clock.Now(), route{b.Directory.Me(), l.Peer()}
	old, to := b.parcels[way], b.Directory.Card(l.Peer())

	// A parcel is replaced well before couriers drop it. An acknowledgement alone is
	// not repeated for ever: if it was lost, the letters will come again.
	aged := old != nil && old.Packed.Add(b.Retention/2) <= now
	if aged && l.Owes {
		l.Owes = false
		l.Touch()
	}
	switch {
	case to == nil || len(to.SealKey) == 0 || l.Live() || b.Directory.Removed(l.Peer()) || l.Queued() == 0 && !l.Owes:
		b.drop(way)
		return 0
	case old != nil && old.contents == contentsOf(l) && !aged:
	case old != nil && old.Packed.Add(repackDelay) > now:
		wake = old.Packed.Add(repackDelay)
	default:
		b.seal(l, to, frame(l.Backlog(ParcelBytes)))
	}
	return steady.Sooner(wake, b.parcels[way].Packed.Add(b.Retention/2))
}

func (b *Bag) seal(l *link.Link, to *directory.Card, frame []byte) {
	l.Parcels++
	l.Touch()
	p := &Parcel{Sealed: b.Keys.Seal(to.SealKey, frame)}
	p.Ticket = Ticket{From: b.Directory.Me(), To: l.Peer(), Serial: l.Parcels, Size: len(p.Sealed)}
	p.Signature = b.Keys.Sign(p.statement())
	b.put(&carried{Ticket: p.Ticket, Packed: b.Clock.Now(), own: p, contents: contentsOf(l)})
}

// Unpacked notes that a parcel has brought a section for l. Letters in it must be
// acknowledged in a new parcel even if they are repeats, since they show that the
// last acknowledgement has not got through.
func (b *Bag) Unpacked(l *link.Link, s *link.Section) {
	l.Owes = len(s.Letters) > 0
	l.Touch()
	if c := b.parcels[route{b.Directory.Me(), l.Peer()}]; c != nil && l.Owes {
		c.contents = contents{}
	}
}
