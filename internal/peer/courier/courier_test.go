package courier_test

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/courier"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
	"github.com/sojourn-engine/sojourn/internal/testing/fakekeys"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
)

const retention = time.Hour

// A peer has a bag, the cards of all the others, and a link to b.
type peer struct {
	*courier.Bag
	toB     *link.Link
	elapsed time.Duration
}

func (*peer) Complete(stored []byte) ([]byte, *link.Hash) { return stored, nil }
func (*peer) Attachment(link.Hash) []byte                 { return nil }

// newGroup returns a sender, two couriers and a receiver.
func newGroup(t require.TestingT) (a, k1, k2, b *peer) {
	ids := []string{"a", "k1", "k2", "b"}
	var all []*peer
	for _, id := range ids {
		p, db, keys := &peer{}, &kv.DB{Store: memstore.Memory{}}, fakekeys.Keys(id)
		clock := steady.Start(db, steady.Reading{})
		d := directory.Open(db, clock, directory.Config{ID: id, Keys: keys, Profile: directory.Profile{Members: ids, Courier: id[0] == 'k'}})
		d.Publish()
		p.Bag = courier.Open(courier.Config{DB: db, Clock: clock, Keys: keys, Directory: d, Retention: retention})
		p.toB = link.New(&link.Host{DB: db, Clock: clock, Run: 1, Contents: p}, ident.PeerOf("b"))
		all = append(all, p)
	}
	for _, p := range all {
		for _, other := range all {
			require.NoError(t, p.Directory.Merge(other.me(), other.Directory.Card(other.me()).Signed()))
		}
	}
	return all[0], all[1], all[2], all[3]
}

func (p *peer) me() ident.Peer { return p.Directory.Me() }
func (p *peer) restart()       { p.Bag = courier.Open(p.Config) }

func (p *peer) wait(d time.Duration) {
	p.elapsed += d
	p.Clock.Set(steady.Reading{Elapsed: p.elapsed})
}

func (p *peer) pack() steady.Time { return p.Pack(p.toB, wire.Marshal[link.Section]) }

// write packs a parcel with one more letter for b.
func (p *peer) write(body string) {
	p.toB.Post([]byte(body))
	p.wait(time.Second)
	p.pack()
}

func (p *peer) offers(to *peer) []courier.Ticket {
	x := p.Exchange(to.me())
	x.Offer()
	return x.Emit().Offers
}

// parcel returns a copy of the one that it has for b.
func (p *peer) parcel(b *peer) *courier.Parcel {
	x := p.Exchange(b.me())
	parcel := *x.Receive(&courier.Trade{Want: p.offers(b)}).Ship[0]
	parcel.Sealed, parcel.Signature = slices.Clone(parcel.Sealed), slices.Clone(parcel.Signature)
	return &parcel
}

// An outcome is what one side's offers over a connection have led to.
type outcome struct {
	shipped     int
	arrived     *courier.Parcel
	outnumbered []courier.Ticket
	open        bool
}

func hand(from, to *peer) (o outcome) {
	giver, taker := from.Exchange(to.me()), to.Exchange(from.me())
	giver.Offer()
	offers := giver.Emit()
	taker.Receive(&offers)
	for taker.Ready() {
		answer := taker.Emit()
		receipt := giver.Receive(&answer)
		o.outnumbered = append(o.outnumbered, receipt.Outnumbered...)
		for _, p := range receipt.Ship {
			o.shipped++
			o.arrived = taker.Receive(&courier.Trade{Parcel: p}).Arrived
		}
	}
	giver.Offer()
	o.open = giver.Open()
	return o
}

func TestACourierKeepsTheLatestParcelOfARouteAndTakesNoneTwice(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, k1, k2, b := newGroup(t)
		// The parcel with the serial number n has n letters.
		latest, delivered := map[*peer]int{}, map[*peer]bool{}
		for range 25 {
			from, to := []*peer{a, k1, k2}[rapid.IntRange(0, 2).Draw(t, "from")], []*peer{k1, k2, b}[rapid.IntRange(0, 2).Draw(t, "to")]
			if from == a && rapid.Bool().Draw(t, "write") {
				a.write("letter")
				latest[a]++
			}
			if from == to {
				to.restart()
				continue
			}
			o, has := hand(from, to), latest[from] > 0 && !delivered[from]
			require.False(t, o.open)
			switch {
			case has && to == b:
				var s link.Section
				frame, opened := b.Keys.Open(o.arrived.Sealed)
				require.True(t, opened)
				require.NoError(t, wire.Unmarshal(frame, &s))
				require.Len(t, s.Letters, latest[from])
				delivered[from] = from != a
				require.Zero(t, from.Carried(b.me()))
			case has && latest[from] > latest[to]:
				require.Equal(t, outcome{shipped: 1}, o)
				latest[to], delivered[to] = latest[from], false
				require.Equal(t, from.offers(b)[0].Size, to.Carried(b.me()))
			default:
				require.Zero(t, o)
			}
		}
	})
}

func TestAParcelThatIsChangedIsRefused(t *testing.T) {
	for name, change := range map[string]func(*courier.Parcel){
		"contents":  func(p *courier.Parcel) { p.Sealed[len(p.Sealed)-1]++ },
		"signature": func(p *courier.Parcel) { p.Signature[0]++ },
		"serial":    func(p *courier.Parcel) { p.Ticket.Serial++ },
		"size":      func(p *courier.Parcel) { p.Ticket.Size-- },
		"sender":    func(p *courier.Parcel) { p.Ticket.From = ident.PeerOf("k2") },
		"age":       func(p *courier.Parcel) { p.Age = -1 },
	} {
		a, k1, _, b := newGroup(t)
		a.write("letter")
		p := a.parcel(b)
		change(p)
		for _, taker := range []*peer{k1, b} {
			x := taker.Exchange(a.me())
			assert.Equal(t, courier.Receipt{Forged: p}, x.Receive(&courier.Trade{Parcel: p}), name)
			assert.False(t, x.Ready(), name)
			assert.Zero(t, taker.Carried(b.me()), name)
		}
	}
}

func TestAParcelIsCarriedOnlyByACourierWithRoomForIt(t *testing.T) {
	const ticket = 256
	for _, c := range []struct {
		courier bool
		spare   int
		carried bool
	}{{true, ticket, true}, {true, ticket - 1, false}, {false, ticket, false}} {
		a, k1, k2, b := newGroup(t)
		a.write("letter")
		p := a.parcel(b)
		k1.Directory.SetProfile(directory.Profile{Courier: c.courier, CourierBytes: p.Ticket.Size + c.spare})
		assert.Equal(t, !c.carried, hand(a, k1).open, "%+v", c)
		x := k1.Exchange(a.me())
		x.Receive(&courier.Trade{Parcel: p})
		assert.Equal(t, c.carried, k1.Carried(b.me()) > 0, "%+v", c)

		k1.restart()
		k2.write("letter")
		assert.Equal(t, outcome{open: true}, hand(k2, k1), "%+v", c)
	}
}

func TestAParcelAgesAcrossCouriersAndIsThenDropped(t *testing.T) {
	a, k1, k2, b := newGroup(t)
	a.write("letter")
	a.wait(10 * time.Minute)
	hand(a, k1)
	k1.wait(20 * time.Minute)
	empty := maps.Clone(k2.DB.Store.(memstore.Memory))
	hand(k1, k2)
	assert.Equal(t, 30*time.Minute, k2.parcel(b).Age)
	assert.Equal(t, k2.Clock.After(30*time.Minute), k2.Expire())
	k2.wait(30 * time.Minute)
	assert.Zero(t, k2.Expire())
	assert.Equal(t, empty, k2.DB.Store)
}

func TestTheParcelsOfARemovedPeerAreDroppedAndRefused(t *testing.T) {
	for _, id := range []string{"a", "b"} {
		a, k1, _, b := newGroup(t)
		a.write("letter")
		require.Equal(t, 1, hand(a, k1).shipped)
		_, err := k1.Directory.Remove(id)
		require.NoError(t, err)
		k1.Expire()
		assert.Zero(t, k1.Carried(b.me()), id)
		assert.Zero(t, hand(a, k1).shipped, id)
	}
}

func TestAParcelIsPackedAnewOnlyForNewsOrAge(t *testing.T) {
	a, k1, _, _ := newGroup(t)
	serial := func() uint64 { return a.offers(k1)[0].Serial }
	assert.Zero(t, a.pack())
	assert.Empty(t, a.offers(k1))
	a.write("one")
	a.toB.Post([]byte("two"))
	assert.Equal(t, a.Clock.After(250*time.Millisecond), a.pack())
	assert.EqualValues(t, 1, serial())
	for _, c := range []struct {
		pause  time.Duration
		serial uint64
	}{{250 * time.Millisecond, 2}, {retention/2 - 1, 2}, {1, 3}} {
		a.wait(c.pause)
		a.pack()
		assert.Equal(t, c.serial, serial())
	}
	a.toB.Connect(true)
	a.toB.Hear(&link.Section{})
	assert.Zero(t, a.pack())
	assert.Empty(t, a.offers(k1), "the receiver is in reach")
}

func TestEachParcelWithLettersIsAcknowledgedButNotForEver(t *testing.T) {
	a, k1, _, _ := newGroup(t)
	a.toB.Taken = link.Mark{Number: 1, Run: 1} // the second parcel only repeats this letter
	for serial := range uint64(2) {
		a.Unpacked(a.toB, &link.Section{Letters: make([]link.Letter, 1)})
		a.wait(time.Second)
		a.pack()
		assert.Equal(t, serial+1, a.offers(k1)[0].Serial)
	}
	a.wait(retention / 2)
	a.pack()
	assert.Empty(t, a.offers(k1))
}

func TestASenderLearnsOfParcelsThatItHasForgotten(t *testing.T) {
	a, k1, _, b := newGroup(t)
	a.write("one")
	a.write("two")
	hand(a, k1)
	a.restart()
	a.toB.Parcels = 0
	a.pack()
	assert.Equal(t, outcome{outnumbered: k1.offers(b)}, hand(a, k1))
}

func TestOffersAndParcelsGoAgainOnlyAfterALoss(t *testing.T) {
	a, k1, _, _ := newGroup(t)
	a.write("letter")
	x, want := a.Exchange(k1.me()), &courier.Trade{Want: a.offers(k1)}
	round := func() [2]int {
		x.Offer()
		return [2]int{len(x.Emit().Offers), len(x.Receive(want).Ship)}
	}
	assert.Equal(t, [2]int{1, 1}, round())
	assert.Equal(t, [2]int{0, 0}, round())
	x.Reconsider()
	assert.Equal(t, [2]int{1, 0}, round())
	x.Lost()
	assert.Equal(t, [2]int{1, 1}, round())
}

func TestNoMoreIsWantedOnceAWindowIsFull(t *testing.T) {
	a, k1, k2, b := newGroup(t)
	a.write(strings.Repeat("a", link.Window))
	k2.write(strings.Repeat("k", link.Window))
	x := b.Exchange(k1.me())
	x.Receive(&courier.Trade{Offers: append(a.offers(b), k2.offers(b)...)})
	assert.Equal(t, a.offers(b), x.Emit().Want)
}
